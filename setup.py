"""Builds the Cython modules. Everything else is declared in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = bool(os.environ.get("TFLEX_SANITIZE"))
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
DEBUG = [*SANITIZERS, "-O0", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"]
FAST = [os.environ.get("TFLEX_OPTIMIZE", "-O3"), "-g0", "-fno-strict-aliasing"]
CORES = os.cpu_count() or 1

extensions = [
    Extension(
        f"tflex.{source.parent.name}.{source.stem}",
        [str(source)],
        language="c++",
        extra_compile_args=["-std=c++17", *(DEBUG if SANITIZE else FAST)],
        extra_link_args=SANITIZERS if SANITIZE else [],
    )
    for source in sorted(Path("tflex").glob("*/*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": CORES}},
)
