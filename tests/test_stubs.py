"""Each `.pyi` stub against the compiled module that it describes."""

import ast
import importlib
import re

import pytest

from tests.support.lint_imports import FOLDERS, ROOT

STUBS = sorted(stub for folder in FOLDERS for stub in (ROOT / folder).rglob("*.pyi"))


def parameters_in_source(source, name):
    """Return the parameters' names, for each function of that name that Python can call."""
    pattern = rf"^\s*(?:def|cpdef(?: [\w\[\]]+)?) {name}\(((?:[^()]|\([^()]*\))*)\)"
    return [
        [
            re.findall(r"\w+", parameter.partition("=")[0].replace(" not None", ""))[-1]
            for parameter in re.sub(r"\([^()]*\)", "", written).split(",")
            if parameter.strip(" \n*/")
        ]
        for written in re.findall(pattern, source.replace("__cinit__", "__init__"), re.M | re.S)
    ]


def mismatches(body, actual, source):
    for node in body:
        name = node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", None)
        if name is None:
            continue
        if not hasattr(actual, name):
            yield f"{actual.__name__} has no {name}"
        elif isinstance(node, ast.ClassDef):
            own = getattr(actual, name)
            inherited = {base.__name__ for base in own.__mro__} | {"NamedTuple"}
            yield from (f"{name} is no {b.id}" for b in node.bases if b.id not in inherited)
            yield from mismatches(node.body, own, source)
        elif isinstance(node, ast.FunctionDef) and "property" not in ast.unparse(node):
            stated = [
                a.arg for a in (*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs)
            ]
            if stated not in (written := parameters_in_source(source, name)):
                yield f"{name} takes {written}, not {stated}"


@pytest.mark.parametrize("stub", STUBS, ids=lambda stub: str(stub.relative_to(ROOT)))
def test_a_stub_says_what_its_module_has(stub):
    name = ".".join(["tflex", *stub.relative_to(ROOT).with_suffix("").parts])
    module, source = importlib.import_module(name), stub.with_suffix(".pyx").read_text()
    assert list(mismatches(ast.parse(stub.read_text()).body, module, source)) == []


@pytest.mark.parametrize(
    "wrong",
    [
        "def find_words(text, tokens): ...",
        "def as_written(text): ...",
        "def gone(): ...",
        "GONE: int",
    ],
)
def test_a_wrong_stub_is_caught(wrong):
    module = importlib.import_module("tflex.engine.output.offsets")
    source = (ROOT / "engine/output/offsets.pyx").read_text()
    assert len(list(mismatches(ast.parse(wrong).body, module, source))) == 1
