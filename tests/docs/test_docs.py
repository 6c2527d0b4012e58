"""The examples in the docs run."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tflex
from tests.support.quick_jobs import quick_job

ROOT = Path(__file__).parents[2]


def blocks(language):
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    found = re.findall(rf"```{language}\n(.*?)```", "".join(p.read_text() for p in pages), re.S)
    assert found
    return found


@pytest.mark.ray
def test_the_python_and_sql_examples(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    with (tmp_path / "examples" / "dialogues.csv").open("a") as corpus:
        print("odd-1,shop,customer,the of to the and of the", file=corpus)  # for fragments
    for code in blocks("python"):
        assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)
    job = tflex.Job.open(tmp_path / "job")
    script = "".join(blocks("sql")) + (ROOT / "examples" / "queries.sql").read_text()
    for query in filter(str.strip, script.split(";")):
        assert job.sql(query).fetchall(), query


@pytest.mark.ray
def test_the_readme_goes_from_a_transcript_to_a_concordance(tmp_path, command, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    run, find, *shown = blocks("console")[0].splitlines()
    assert command(*shlex.split(run.removeprefix("$ tflex "))).returncode == 0
    assert command(*shlex.split(find.removeprefix("$ tflex "))).stdout.splitlines() == shown
    assert len(shown) > 3


def test_each_example_of_a_pattern_finds_something(tmp_path, call):
    job = quick_job(ROOT / "examples" / "dialogues.csv", tmp_path / "job", "english")
    table = (ROOT / "docs" / "find.md").read_text().partition("## Results")[0]
    patterns = re.findall(r"\| `(\{.*)` \|$", table, re.M)
    assert len(patterns) > 5
    for pattern in patterns:
        assert call("find", job.path, pattern.replace("\\|", "|")).stdout, pattern


def test_the_readme_shows_a_real_result(command):
    shown = blocks("console")[1].split("\n")[3:5]
    assert command("parse", "we need an ambulance").stdout.split("\n")[2:4] == shown


def test_the_tfg_example(parser_for):
    parser = parser_for(blocks("lisp")[0], ".tfg")
    meaning = "(f v1 eat :agent v2 :theme v3) (v2 kim) (v3 fish)"
    assert parser.parse("kim eats fish").best.semantics == meaning
    assert parser.parse("fish eats kim").status == "fragments"
