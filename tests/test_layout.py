"""The rooms stay small, say what they are for, and are held to their imports."""

import ast
import shutil

import pytest

from tests.support.lint_imports import FOLDERS, ROOT, lint_imports

PACKAGES = [file.parent for folder in FOLDERS for file in (ROOT / folder).rglob("__init__.py")]
TEST_FOLDERS = [file.parent for file in (ROOT / "tests").rglob("__init__.py")]


def test_no_folder_has_more_than_twenty_modules():
    sizes = {
        folder: len({file.stem for file in folder.glob("*.p[yx]*")})
        for folder in PACKAGES + TEST_FOLDERS
    }
    assert len(sizes) > 30
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_each_package_says_what_it_holds():
    openings = {p: ast.get_docstring(ast.parse((p / "__init__.py").read_text())) for p in PACKAGES}
    assert [package for package, opening in openings.items() if not opening] == []


@pytest.mark.parametrize(
    ("file", "line", "contract"),
    [
        ("chart/chart.pxd", "from tflex.engine.ranking.kbest cimport KBest", "rooms in order"),
        ("search/base.pyx", "cimport tflex.engine.unification.flat.unifier", "door alone"),
        ("parser.py", "from tflex.grammar.notations import notation_of", "no file format"),
    ],
)
def test_a_wrong_import_breaks_its_contract(tmp_path, file, line, contract):
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.so"))
    with (tmp_path / "engine" / file).open("a") as opened:
        print(line, file=opened)
    assert f"{contract} BROKEN" in lint_imports(tmp_path).stdout
