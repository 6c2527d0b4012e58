"""The command line, short of starting Ray."""

import doctest
import importlib
import json
import subprocess
import sys

import pytest


def test_parse_prints_the_tree_and_the_meaning(command):
    done = command("parse", "we need an ambulance")
    assert done.returncode == 0
    assert "(np (det an) (n1 (n ambulance)))" in done.stdout
    assert "desire/need" in done.stdout


def test_parse_reads_standard_input_and_no_parse_is_no_failure(command):
    done = command("parse", "--json", stdin="\ufeffokay\r\n\nzzz\n")
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert [(row["text"], row["status"]) for row in rows] == [
        ("okay", "complete"),
        ("", "none"),
        ("zzz", "none"),
    ]


def test_parse_imports_neither_ray_nor_the_database():
    script = "import sys, tflex.cli; tflex.cli.main(['parse', 'okay']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "tflex.engine.chart.chart" in loaded
    assert not {"ray", "duckdb", "pyarrow", "matplotlib", "jinja2", "nltk"} & set(loaded)


def test_a_closed_pipe_ends_quietly():
    script = 'yes okay | head -n 100000 | "$0" -m tflex parse | head -n 1'
    done = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("# okay\n", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("parse --grammar missing.cfg a", "missing.cfg: no such grammar"),
        ("parse --beam -1 a", "beam must be"),
        ("parse --beam wide a", "--beam: invalid int value"),
        ("parse --time-limit nan a", "time-limit must be"),
        ("parse --algorithm cky a", "one of: left-corner"),
        ("run missing.txt --out job", "missing.txt: cannot read the corpus"),
        ("run corpus.txt --out job --workers 0", "workers must be"),
        ("run corpus.txt --out job --grammar missing.cfg", "no such grammar"),
        ("run corpus.txt --out .", "holds something else"),
        ("run corpus.txt --out corpus.txt", "holds something else"),
        ("run corpus.txt --out corpus.txt/job", "cannot write"),
        ("status .", "not a job folder"),
        ("resume job", "no such folder"),
        ("sql job --format xml", "invalid choice"),
        ("", "COMMAND"),
    ],
)
def test_a_wrong_call_is_one_line_and_changes_nothing(
    command, write, tmp_path, monkeypatch, arguments, cause
):
    corpus = write("corpus.txt", "okay\n")
    monkeypatch.chdir(tmp_path)
    done = command(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert (list(tmp_path.iterdir()), corpus.read_text()) == ([corpus], "okay\n")


@pytest.mark.parametrize(
    "name",
    [
        "tflex",
        "benchmarks.trips.forms",
        "tflex.drawing",
        "tflex.parser",
        "tflex.tools.wording",
        "tflex.trees",
        "tflex.engine.input.paths",
        "tflex.grammar.terms.expressions",
        "tflex.grammar.lexicon.inflection",
        "tflex.grammar.lexicon.numbers",
        "tflex.engine.network.pretrained",
        "tflex.grammar.notations.nltk.printing",
        "tflex.grammar.notations.tfg.printing",
        "tflex.grammar.notations.trips.morphology",
    ],
)
def test_the_examples_in_docstrings(name):
    failed, tried = doctest.testmod(importlib.import_module(name))
    assert failed == 0 < tried


def test_an_option_may_stand_between_arguments(command):
    assert command("parse", "hello", "--beam", 1, "bye").stdout.count("# complete") == 2
    assert command("parse", "hello", "--bean", 1).returncode == 2


def test_ctrl_c_during_the_imports_is_quiet():
    script = """if True:
        import runpy, signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def interrupt(event, arguments):
            if event == "import" and arguments[0].startswith("tflex.engine"):
                signal.raise_signal(signal.SIGINT)
        sys.addaudithook(interrupt)
        runpy.run_module("tflex", run_name="__main__")"""
    done = subprocess.run([sys.executable, "-c", script, "parse", "okay"], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
