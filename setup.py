"""Finds the packages and builds the Cython modules. The rest is declared in pyproject.toml."""

import gc
import os
import subprocess
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

#: Top-level folders that are installed under `tflex`.
FOLDERS = ("engine", "grammar", "jobs", "storage")
#: Cython and mypy find a module by its path, so here the folders stand under their installed names.
AS_INSTALLED = Path("build/as-installed")

#: The inner loops. The other modules mostly call Python, and compile twice as fast at -O1.
HOT = (
    "agenda/",
    "chart/",
    "output/",
    "english/",
    "lexicon/",
    "replay",
    "logical_form",
    "stencils",
    "lattice",
    "ranking/",
    "interning",
    "unifier",
    "matching",
    "flat/formalism",
    "flat/value_tests",
    "flat/calls",
    "terms/coding",
    "learning",
    "network/",
    "typed/",
    "tandem/",
    "histories",
)
#: Reading these takes a third of the time of compiling a module, so it is done once.
COMMON_HEADERS = ("Python.h", "algorithm", "cmath", "deque", "ios", "mutex", "stdexcept", "vector")

#: These never run while a tandem's second thread does, so ThreadSanitizer need not build them.
ON_ONE_THREAD = (
    *("training/", "explain/", "network/", "output/", "input/", "compile/"),
    *("agenda/", "english/", "lexicon/"),
)

#: As GCC names them: `address,undefined` or `thread`.
SANITIZE = os.environ.get("TFLEX_SANITIZE")
if SANITIZE:
    SANITIZERS = [f"-fsanitize={SANITIZE}", "-fno-sanitize-recover=all"]
    FLAGS, LINK_FLAGS = [*SANITIZERS, "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS"], SANITIZERS
    LEVEL: str | None = "-O0"
else:
    FLAGS, LINK_FLAGS = ["-g0", "-fno-strict-aliasing"], []
    LEVEL = os.environ.get("TFLEX_OPTIMIZE")
FLAGS += ["-std=c++17", "-DPY_SSIZE_T_CLEAN", "-Wno-unused-function", "-ffp-contract=off"]
# This shortcut for calling bound methods is much code at every call, for next to no speed.
FLAGS += ["-DCYTHON_UNPACK_METHODS=0"]


class BuildWithCommonHeaders(build_ext):
    def build_extensions(self) -> None:
        header = Path(self.build_temp, "common.hpp")
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text("".join(f"#include <{name}>\n" for name in COMMON_HEADERS))
        includes = [f"-I{folder}" for folder in self.compiler.include_dirs]
        command = [*self.compiler.compiler_so_cxx, *includes, *FLAGS, LEVEL or "-O3", header]
        # If this fails, the compiler reads the header itself.
        subprocess.run([*command, "-o", f"{header}.gch"], capture_output=True)
        for module in self.extensions:
            module.extra_compile_args += ["-include", str(header)]
        super().build_extensions()


def link_folders() -> None:
    (AS_INSTALLED / "tflex").mkdir(parents=True, exist_ok=True)
    for folder in FOLDERS:
        link = AS_INSTALLED / "tflex" / folder
        if not link.is_symlink():  # another build may be reading through it
            link.symlink_to(Path("../../..", folder))


def extension(source: Path) -> Extension:
    level = LEVEL or ("-O3" if any(name in str(source) for name in HOT) else "-O1")
    return Extension(
        ".".join(["tflex", *source.with_suffix("").parts]),
        [str(source)],
        language="c++",
        include_dirs=[str(source.parent)],
        depends=list(map(str, source.parent.glob("*.hpp"))),
        extra_compile_args=[*FLAGS, level],
        extra_link_args=LINK_FLAGS,
    )


# Cython spends a quarter of its time looking for garbage, and finds little.
gc.disable()
link_folders()
sources = sorted(source for folder in FOLDERS for source in Path(folder).rglob("*.pyx"))
if SANITIZE == "thread":
    sources = [path for path in sources if not any(room in str(path) for room in ON_ONE_THREAD)]
rooms = find_packages(include=[f"{folder}*" for folder in FOLDERS])
setup(
    packages=[*find_packages(include=["tflex*"]), *[f"tflex.{room}" for room in rooms]],
    package_dir={"tflex": "tflex"} | {f"tflex.{folder}": folder for folder in FOLDERS},
    ext_modules=cythonize(
        list(map(extension, sources)),
        build_dir="build/cython",
        include_path=[str(AS_INSTALLED)],
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
            "emit_code_comments": False,
        },
    ),
    cmdclass={"build_ext": BuildWithCommonHeaders},
    options={"build_ext": {"parallel": os.cpu_count() or 1}},
)
