"""`tflex parse --explain` with a typed grammar."""

import json

import pytest

from tests.support.typed import TOY, edited_toy


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "a dogs bark",
            'rules.tdl:2  specifier_head\n    cannot make a phrase of "a dogs": after "a" it needs'
            ' SYNSEM.CONT.HOOK.INDEX.NUM=singular, but dog "dogs" has'
            " SYNSEM.CONT.HOOK.INDEX.NUM=plural",
        ),
        ("Kim zzz", 'the lexicon lacks "zzz"'),
        ("sleeps Kim", "nor is there one if the words do without any one feature"),
        ("Kim spills the dog", "fails the check of idioms"),
        ("Kim sleeps", "rules.tdl:2  specifier_head"),
    ],
)
def test_the_cause_is_named(call, text, message):
    assert message in call("parse", "--explain", "--grammar", TOY, text).stdout


def test_a_clash_with_the_root_is_named(call, tmp_path):
    past = "past-root := sign & [ SYNSEM.CONT.HOOK.INDEX.TENSE past ]."
    edits = {
        "toy.tdl": f":begin :instance.\n{past}\n:end :instance.",
        "ace/config.tdl": ("parsing-roots := root", "parsing-roots := past-root"),
    }
    grammar = edited_toy(tmp_path / "toy", edits)
    shown = call("parse", "--explain", "--grammar", grammar, "Kim sleeps").stdout
    assert "HOOK.INDEX.TENSE=present, but the start needs past" in shown


def test_explaining_changes_no_result(call):
    def results(*flags):
        texts = ["the dogs barks", "Kim saw the dog with a telescope"]
        lines = call("parse", "--json", "--grammar", TOY, *flags, *texts).stdout.splitlines()
        return [[r[key] for key in ("status", "n_parses", "tree")] for r in map(json.loads, lines)]

    assert results("--explain") == results()
    assert [status for status, _, _ in results()] == ["fragments", "complete"]
