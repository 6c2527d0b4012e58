"""Grammars in the wild: what ACE accepts beyond TDL, and how it applies roots."""

import re
import subprocess
import sys

import pytest

import tflex
from tests.support.typed import TOY, predicates
from tflex.grammar.notations.delphin.tdl import definitions

REX = '[ ORTH < "Rex" >, KEYREL.CARG "Rex" ]'


@pytest.mark.parametrize(
    "entry",
    [
        'rex := name & [ ORTH < "Rex" >, KEYREL [ CARG "Rex", ; more?\n ], ].',
        'rex := name & [ , ORTH < "Rex" >,, KEYREL.CARG "Rex" ].',
        f'rex := name & "An old note,\n on two lines." {REX}.',
        f'rex := name & "An old note." & {REX}.',
        f'rex := name """A note.""" & {REX} """Another.""" """And more.""".',
        f'rex := name & {REX}.\nrex :+ """Only a note.""" """And more.""".',
        "rex := name & [ ORTH < 'Rex >, KEYREL.CARG 'Rex ].",
        f"#| one #| in another |# x := y. |# rex := name & {REX}.",
        f"rex := {REX} & name.",
    ],
)
def test_entries_that_ace_reads(toy, entry):
    parser = toy({"lexicon.tdl": entry})
    assert parser.problems == []
    assert 'CARG: "Rex"' in parser.parse("Rex sleeps").best.semantics


def test_names_with_any_characters_and_an_instance_without_a_type(toy):
    edits = {
        "types.tdl": "o'name/2 := name.\n_a/b_v_rel := string.",
        "lexicon.tdl": 'a.m.$(1)! := o\'name/2 & [ ORTH < "Rex" > ].\n'
        'x := intransitive & [ ORTH < "x" >, KEYREL.PRED _a/b_v_rel ].',
        "toy.tdl": ("root := phrase & [", "root := ["),
    }
    best = toy(edits).parse("Rex xed").best
    assert "(a.m.$-LRB-1-RRB-! Rex)" in best.tree
    assert ("_a/b_v", 4, 7) in predicates(best)


def test_the_rewriting_changes_nothing_in_standard_tdl(toy, monkeypatch):
    text, config = "Kim&Sandy saw 3 blorfs w/cafés?!", "ace/with-mapping.tdl"
    usual = toy(config=config).parse(text)
    monkeypatch.setattr(definitions, "_MAY_BE_MISREAD", re.compile(""))
    found = toy({"types.tdl": "; not from the cache"}, config).parse(text)
    assert (found.best.tree, found.best.semantics) == (usual.best.tree, usual.best.semantics)


def test_a_fault_after_rewritten_text_keeps_its_line(toy):
    line = (TOY / "types.tdl").read_text("utf-8").count("\n") + 4
    with pytest.raises(tflex.GrammarError, match=f"types.tdl:{line}: the type q is not defined"):
        toy({"types.tdl": 'p := np & "two\nlines" [ HEAD noun, #| \n |# ].\nr := q.'})


def test_a_roots_feature_does_not_rule_out_the_types_that_lack_it(toy):
    def parses(value):
        parser = toy(
            {
                "types.tdl": "verb :+ [ MAIN bool ].\nverb-stem :+ [ SYNSEM.HEAD.MAIN + ].",
                "toy.tdl": ("HEAD clausal", f"HEAD clausal & [ MAIN {value} ]"),
            }
        )
        return [parser.parse(text).n_parses for text in ("Kim sleeps", "the dog", "the")]

    assert (parses("+"), parses("-")) == ([1, 1, 0], [0, 1, 0])


def test_a_root_that_is_not_defined_is_listed_while_another_is(toy):
    parser = toy({"ace/config.tdl": "parsing-roots := root absent."})
    assert parser.problems[0].endswith("the instance absent is not defined")
    assert parser.parse("Kim sleeps").n_parses == 1


def test_quick_check_instances_in_the_configuration_are_no_settings(toy):
    block = ':begin :instance.\nqc := *top* & [ A "0" ].\n:include "../pet/qc".\n:end :instance.'
    assert toy({"ace/config.tdl": block}).problems == []


def test_a_files_redefinitions_take_one_line(toy):
    again = "\n".join(f'{name} := name & [ ORTH < "X" > ].' for name in ("kim", "sandy", "dog"))
    (problem,) = toy({"lexicon.tdl": again}).problems
    assert re.search("kim is defined again at .*; in that file also sandy, dog$", problem)


def test_a_pattern_with_a_bracket_in_a_set_loads_quietly(toy, caplog):
    parser = toy({"ace/config.tdl": "preprocessor := a.rpp.", "ace/a.rpp": "![?[\\]]\t\n:[ ]+"})
    assert (parser.parse("Kim [sleeps]?").n_parses, caplog.messages) == (1, [])


def test_a_folder_of_several_grammars_names_them(write):
    folder = write("shared.tdl", "a := b.").parent
    (folder / "one/ace").mkdir(parents=True)
    (folder / "one/ace/config.tdl").touch()
    with pytest.raises(tflex.GrammarError, match=r"below it are .*one/ace/config\.tdl"):
        tflex.Parser(folder)


def test_nltk_can_be_imported_after_a_grammar_has_been_used():
    program = f"import tflex; print(tflex.Parser({str(TOY)!r}).parse('Kim sleeps').to_nltk())"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stderr, "(kim Kim)" in done.stdout) == ("", True)
