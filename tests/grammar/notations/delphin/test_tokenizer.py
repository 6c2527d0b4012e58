"""REPP: its modules, the characters that each token stands for, and its faults."""

import random

import pytest
from delphin.repp import REPP

import tflex
from tests.support.typed import predicates
from tflex.grammar.notations.delphin.tokenizer import Tokenizer

MAIN, CONFIG = "rpp/main.rpp", "ace/config.tdl"


def written(rules, text):
    return [(form, text[start:end]) for form, start, end in Tokenizer({"": rules}).tokens(text)]


def test_only_the_modules_that_are_listed_apply(toy):
    both = toy({CONFIG: ('"../rpp/ampersand.rpp"', "../rpp/ampersand.rpp ../rpp/shouting.rpp")})
    neither = toy({CONFIG: ('preprocessor-modules := "../rpp/ampersand.rpp".', "")})
    unknown = [parser.parse("Kim&Sandy *sleep*").unknown_words for parser in (both, toy(), neither)]
    assert unknown == [[], ["*sleep*"], ["Kim&Sandy", "*sleep*"]]


def test_an_included_file_applies_in_its_place(toy):
    parser = toy({MAIN: "<more/rules.rpp", "rpp/more/rules.rpp": "!with\tin"})
    assert "(in w/)" in parser.parse("dogs w/cats").best.tree


def test_predications_have_the_characters_of_the_text(toy):
    text = "  Kim&Sandy  slept w/guinea pigs?!"
    found = {name: text[start:end] for name, start, end in predicates(toy().parse(text).best)}
    assert found["_and_c"] == "Kim&Sandy"
    assert (found["_sleep_v"], found["_with_p"]) == ("slept", "w/")
    assert found["_guinea+pig_n"] == "guinea pigs"


@pytest.mark.parametrize(
    ("rule", "text", "expected"),
    [
        ("!(\\w)'s\t\\1 's", "Kim's dog", [("Kim", "Kim"), ("'s", "'s")]),
        ("!(\\w)-+(\\w)\t\\1\\2", "a--b dog", [("ab", "a--b")]),
        ("!<b>(\\w+)</b>\t\\1", "<b>big</b> dog", [("big", "big")]),
        ("!(\\w+), (\\w+)\t\\2 \\1", "b, a dog", [("a", "a"), ("b", "b")]),
        ("! \\d+ \t NUMBER ", "a 42 dog", [("a", "a"), ("NUMBER", "42")]),
        ("!won't\twill not", "won't dog", [("will", "won't"), ("not", "won't")]),
        ("!^\tthe ", "dog", [("the", "")]),
        ("!(x)?(y)\t\\1\\2!", "y dog", [("y!", "y")]),
        ("=a-b\n!-\t - ", "a-b c-d dog", [("a-b", "a-b"), ("c", "c"), ("-", "-"), ("d", "d")]),
    ],
)
def test_a_rule_moves_no_later_token(rule, text, expected):
    assert written(rule, text) == [*expected, ("dog", "dog")]


def test_random_rules_give_pydelphins_forms_and_keep_the_letters_in_place():
    """The rules touch only marks, so the letters of a token are those of its span."""
    rules = [
        "!(\\w)-\t\\1 - ",
        "!-(\\w)\t\\1",
        "!\\.+\t…",
        "!(\\w),(\\w)\t\\1 \\2",
        "!,\t",
        "!…\t . ",
    ]
    for chooser in map(random.Random, range(300)):
        own = "\n".join(chooser.choices(rules, k=4))
        text = "".join(chooser.choices("abcd -.,", k=20))
        found = written(own, text)
        assert [form for form, _ in found] == [
            t.form for t in REPP.from_string(own).tokenize(text).tokens
        ]
        for form, span in found:
            assert list(filter(str.isalpha, form)) == list(filter(str.isalpha, span))


@pytest.mark.parametrize("text", ["Kim\nsleeps", "Kim sleeps.\r\n", "Kim\u2028sleeps\r"])
def test_a_line_break_is_a_space(toy, text):
    assert predicates(toy().parse(text).best)[-1] == ("_sleep_v", 4, 10)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("#2\n!Kim\tKimKim\n#\n>2", "never end: !Kim"),
        ("#2\n!^(?=Kim|imK|mKi)(.)(..)\t\\2\\1\n#\n>2", "never end"),
        ("!(x)?Kim\t\\1", "cannot apply"),
    ],
)
def test_rules_that_never_end_cost_one_utterance(toy, rules, message):
    parser = toy({MAIN: rules})
    result = parser.parse("Kim sleeps")
    assert (result.status, result.limit_hit) == ("error", "chart")
    assert message in result.error
    assert parser.parse("Sandy sleeps").status == "complete"


def test_a_group_that_calls_itself_is_an_error_of_the_utterance(toy):
    assert "calls itself" in toy({MAIN: "#2\n>2\n#\n>2"}).parse("Kim sleeps").error


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("!(a\tb", "not REPP: missing )"),
        ("!a b", "not REPP: Invalid rewrite rule"),
        ("what", "not REPP: Invalid declaration"),
        (":[a", "not REPP: unterminated character set"),
        ("!(a)\t\\2", "the pattern has no group for \\2"),
        (">7", "the group 7 is not defined"),
        ("#", "ends a group that was not begun"),
        ("<ampersand.rpp", "includes itself"),
        ("<absent.rpp", "cannot read"),
    ],
)
def test_a_bad_line_is_named(toy, line, cause):
    with pytest.raises(tflex.GrammarError) as caught:
        toy({"rpp/ampersand.rpp": line})
    assert f"ampersand.rpp:2: {cause}" in str(caught.value)
