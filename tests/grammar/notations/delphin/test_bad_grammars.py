"""Faults in a grammar's files: each is named with its place, or listed as left out."""

import codecs
import re
import subprocess
import sys

import pytest

import tflex
from tests.support.typed import TOY, edited_toy

CONFIG = "ace/config.tdl"


def first_added(name):
    """The place of a line that is added to this file."""
    return f"{name}:{(TOY / name).read_text('utf-8').count(chr(10)) + 1}"


def faults(toy, edits):
    with pytest.raises(tflex.GrammarError) as caught:
        toy(edits)
    return re.sub(r"/\S*/toy\d+/", "", str(caught.value)).split("\n")


@pytest.mark.parametrize(
    ("name", "added", "cause"),
    [
        (
            "lexicon.tdl",
            "x := noun-stm.",
            "the type noun-stm is not defined; did you mean noun-stem?",
        ),
        ("types.tdl", "p := np & [ HEAD nuon ].", "the type nuon is not defined"),
        ("types.tdl", "p := q. q := p.", "p is its own supertype: p < q < p"),
        ("types.tdl", "p := *top* & [ P p ].", "the constraint of p contains itself"),
        ("types.tdl", "p := cons & #x & [ FIRST #x ].", "p has a cycle"),
        ("types.tdl", "p := np & [ HEAD verb ].", "at HEAD, noun clashes with verb"),
        ("types.tdl", "p := intransitive & transitive.", "cannot be met: at SYNSEM.COMPS"),
        ("types.tdl", "p := np & [ HEAD.NUMB plural ].", "the feature NUMB; did you mean NUM?"),
        ("types.tdl", "absent :+ [ P bool ].", "adds to absent, which is not defined"),
        ("rules.tdl", "r := unary & [ INFLECTED - ].", "at INFLECTED, + clashes with -"),
        ("rules.tdl", "r := phrase.", "r needs daughters in ARGS"),
        ("lexical-rules.tdl", "r := binary.", "r needs one daughter in ARGS"),
        ("lexical-rules.tdl", "r := %suffix (!z s) inflection.", "letter set !z is not defined"),
        ("lexicon.tdl", "x := name.", "x has no list of strings at ORTH"),
        ("lexicon.tdl", 'x := name & [ ORTH "x" ].', "the constraint of x cannot be met"),
        ("lexicon.tdl", "x := name & [ FIRST + ].", "cons, which introduces the feature FIRST"),
        ("toy.tdl", ':include "absent".', "cannot read absent.tdl: No such file"),
        ("toy.tdl", ':include "toy".', "includes itself"),
        ("toy.tdl", ":end :type.", "expected"),
        ("types.tdl", "p := np & [ HEAD noun .", "expected: , or ]"),
        ("types.tdl", "p := np", "unexpected end of input"),
        ("types.tdl", 'p := np & [ HEAD "open ].', "TDL's syntax does not allow this"),
        ("types.tdl", "#| open", "unterminated block comment"),
        ("toy.vpm", "a b <> c", "expected a value for each of the section's features"),
        (CONFIG, "orth-path := STEM.", "orth-path must be a path of the grammar's features"),
        (CONFIG, "parsing-roots := absent.", "the instance absent is not defined"),
        (CONFIG, "semarg-type := absent.", "semarg-type must be a type of the grammar"),
        (CONFIG, "ortho-max-rules := many.", "must be a whole number"),
        (CONFIG, "chart-dependencies := ORTH.", "the paths must come in pairs"),
        (CONFIG, "a := b\nc := d.", "with a full stop at its end"),
        (CONFIG, "preprocessor := absent.rpp.", "cannot read ace/absent.rpp"),
        (CONFIG, ':include "config".', "includes itself"),
    ],
)
def test_a_fault_has_its_file_and_line(toy, name, added, cause):
    (fault,) = faults(toy, {name: added})
    assert fault.startswith(f"{first_added(name)}: ")
    assert cause in fault


def test_a_feature_that_is_introduced_twice_has_both_places(toy):
    (fault,) = faults(toy, {"types.tdl": "p := *top* & [ NUM number ]."})
    assert "the feature NUM is introduced twice" in fault
    assert set(re.findall(r"types.tdl:\d+", fault)) == {first_added("types.tdl"), "types.tdl:22"}


@pytest.mark.parametrize(
    "line",
    ["p{} := absent{}.", "p{} := np & [ HEAD verb ]. ; {}", ':include "absent{}". ; {}'],
    ids=["types", "constraints", "files"],
)
def test_the_first_few_faults_come_together(toy, line):
    for count, shown in (3, 3), (20, 8):
        found = faults(toy, {"types.tdl": "\n".join(line.format(n, n) for n in range(count))})
        assert len({fault.split(": ")[0] for fault in found if "types.tdl:" in fault}) == shown


def test_syntax_errors_of_several_files_come_together(toy):
    found = faults(toy, {"types.tdl": "p := := .", "rules.tdl": "r := ]."})
    assert [f.split(": ")[0] for f in found] == [first_added("types.tdl"), first_added("rules.tdl")]


def test_a_fault_is_not_repeated_for_what_follows_from_it(toy):
    assert (
        len(faults(toy, {"types.tdl": ("\nsign := *top* &", "\nsign := *top* & [ ORTH bool ] &")}))
        == 1
    )
    assert len(faults(toy, {"types.tdl": ("\nnp := ", "\nnoun-phrase := ")})) == 1


@pytest.mark.parametrize(
    ("name", "added", "cause"),
    [
        (CONFIG, "colour := blue.", "the setting colour is not supported"),
        (CONFIG, "generation-roots := root.", "generation or transfer: generation-roots"),
        (CONFIG, "quickcheck-code := absent.txt.", "change no reading: quickcheck-code"),
        (CONFIG, "invent-ltop := maybe.", "invent-ltop is neither yes nor no"),
        (CONFIG, "spanning-only-rules := fragment fragmnt.", "that are not defined: fragmnt"),
        (CONFIG, "mrs-hcons-list := HCON LIST.", "features that no type introduces: HCON"),
        (CONFIG, 'chart-dependencies := "NEED" "ORTH".', "features that no type introduces: NEED"),
        ("toy.tdl", ":begin :instance :status rules. :end :instance.", "the status rules are not"),
        ("irregular.tab", "geese PLURAL goose", "rules that are not defined: plural"),
        ("irregular.tab", "geese goose", "expected a form, a rule and a stem"),
        ("lexicon.tdl", 'x := %suffix (* s) marker & [ ORTH < "x" > ].', "the affix of x is not"),
    ],
)
def test_what_is_left_out_is_listed(toy, name, added, cause):
    parser = toy({name: added})
    (problem,) = parser.problems
    assert f"/{first_added(name)}: " in problem
    assert cause in problem
    assert parser.parse("Kim sleeps").status == "complete"


def test_a_copy_of_a_grammar_names_its_own_files(tmp_path):
    for folder in (tmp_path / "first", tmp_path / "second"):
        (problem,) = tflex.Parser(edited_toy(folder, {CONFIG: "colour := blue."})).problems
        assert problem.startswith(str(folder))


def test_a_later_definition_wins_and_is_listed(toy):
    parser = toy({"lexicon.tdl": 'kim := name & [ ORTH < "Kimberly" > ].'})
    assert "lexicon.tdl:4: kim is defined again at" in parser.problems[0]
    assert [parser.parse(name).n_parses for name in ("Kim", "Kimberly")] == [0, 1]


def test_a_grammar_may_have_types_that_are_named_like_added_ones(toy):
    own = "".join(f"glbtype{number} := *top* & [ G{number} bool ].\n" for number in range(60))
    assert toy({"types.tdl": own}).parse("Kim saw dogs with cats").n_parses == 2


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r").rstrip("\r").encode("cp1252"),
    ],
)
def test_files_as_other_systems_save_them(tmp_path, save):
    folder = edited_toy(tmp_path / "toy")
    for file in folder.rglob("*.*"):
        file.write_bytes(save(file.read_text("utf-8")))
    parsers = tflex.Parser(TOY), tflex.Parser(folder)
    usual, found = (parser.parse("Kim&Sandy saw ponies w/cafés?!") for parser in parsers)
    assert (found.status, parsers[1].problems) == ("complete", [])
    assert (found.best.tree, found.best.semantics) == (usual.best.tree, usual.best.semantics)


def test_the_command_shows_faults_and_what_is_left_out(command, tmp_path):
    broken = edited_toy(tmp_path / "broken", {"types.tdl": "p := q.\nr := s."})
    done = command("parse", "--grammar", broken, "Kim sleeps")
    assert (done.returncode, done.stdout, done.stderr.count("is not defined")) == (2, "", 2)
    odd = edited_toy(tmp_path / "odd", {CONFIG: "colour := blue."})
    done = command("parse", "--grammar", odd, "Kim sleeps")
    assert (done.returncode, "(kim Kim)" in done.stdout) == (0, True)
    assert "the setting colour is not supported" in done.stderr


def test_tdl_that_is_no_configuration(call, write):
    for path in (TOY / "toy.tdl", TOY / "lexicon.tdl", write("types.tdl", "a := b.").parent):
        done = call("parse", "--grammar", path, "Kim sleeps")
        assert (done.returncode, "ace/config.tdl" in done.stderr) == (2, True)


@pytest.mark.parametrize("module", ["delphin", "regex"])
def test_without_pydelphin_it_says_what_to_install(module):
    program = (
        f"import sys; sys.modules[{module!r}] = None; import tflex.cli as c; sys.exit(c.main())"
    )
    arguments = [sys.executable, "-c", program, "parse", "--grammar", TOY, "Kim sleeps"]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert 'pip install ".[delphin]"' in done.stderr
