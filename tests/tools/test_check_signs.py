"""`tflex check` with a typed grammar."""

import json

from tests.support.typed import TOY, edited_toy


def findings(call, grammar):
    found = json.loads(call("check", grammar, "--json").stdout)["findings"]
    return {(finding["kind"], finding["subject"]): finding for finding in found}


def test_a_sound_grammar_passes_with_its_suite(call, write):
    suite = write("suite.txt", "2: Kim saw the dog with a telescope\n* the dogs barks\nKim sleeps")
    done = call("check", TOY, "--strict", "--suite", suite)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Suite: 3 of 3 as expected.")
    assert "Nothing looks wrong." in done.stdout


def test_a_dead_rule_has_its_place_its_path_and_the_two_types(call, tmp_path):
    rule = 'dead := unary & [ ARGS < name & [ KEYREL.CARG "Lee" ] > ].'
    grammar = edited_toy(tmp_path / "toy", {"rules.tdl": rule})
    finding = findings(call, grammar)["never_applies", "dead"]
    assert finding["place"].endswith(
        f"rules.tdl:{(grammar / 'rules.tdl').read_text().count(chr(10))}"
    )
    assert finding["cause"].endswith('"Kim" clashes with "Lee" at KEYREL.CARG')
    assert call("check", grammar, "--strict").returncode == 1


def test_only_a_setting_that_may_matter_is_a_fault(call, tmp_path):
    harmless = edited_toy(tmp_path / "a", {"ace/config.tdl": "generation-roots := root."})
    done = call("check", harmless, "--strict")
    assert (done.returncode, "generation-roots" in done.stdout) == (0, True)
    unknown = edited_toy(tmp_path / "b", {"ace/config.tdl": "parse-backwards := yes."})
    done = call("check", unknown, "--strict")
    assert (done.returncode, "parse-backwards is not supported" in done.stdout) == (1, True)
