"""The part of the import direction that import-linter cannot see."""

import re
from pathlib import Path

import tflex

PACKAGE = Path(tflex.__file__).parent
ENGINE = re.compile(r"tflex\.(engine|grammar|errors)\b")


def imports(room, pattern):
    texts = [file.read_text() for file in (PACKAGE / room).rglob(pattern)]
    return set(re.findall(r"(?m)^\s*(?:from|c?import) ((?:tflex|ray)\b[\w.]*)", "\n".join(texts)))


def test_cython_imports_the_engine_and_the_grammar_only():
    names = imports("engine", "*.p[yx][xd]")
    assert "tflex.engine.unifier" in names
    assert [name for name in names if not ENGINE.match(name)] == []
    assert {name.split(".")[1] for name in imports("grammar", "*.p[yx][xd]")} == {"grammar"}


def test_the_rooms_do_not_import_the_public_api():
    public = "|".join(tflex.__all__)
    for room in ("grammar", "engine", "storage", "jobs"):
        for file in (PACKAGE / room).rglob("*.py"):
            pattern = rf"(?m)^\s*(import tflex$|from tflex import .*\b({public})\b)"
            assert not re.search(pattern, file.read_text()), file
