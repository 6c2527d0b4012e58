"""Real text through the tokenizer and the lattice of `english`."""

import decimal
import random

import pytest

import tflex
from tflex.grammar.lexicon.numbers import numbers_at


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("I can\u2019t, won't & cannot.", "I ca n\u2019t , wo n't & can not ."),
        ("\u201cWe're late,\u201d she said", "\u201c We 're late , \u201d she said"),
        ("Dr. Lee isn't in the U.S. now.", "Dr. Lee is n't in the U.S. now ."),
        ("it costs $1,200.50 at 10:30", "it costs $ 1,200.50 at 10:30"),
        (
            "see https://a.example/b?c=1, or me@a.example.",
            "see https://a.example/b?c=1 , or me@a.example .",
        ),
        ("[laughter] we th- uh left <noise>", "[laughter] we th- uh left <noise>"),
        ("im sure theyre gonna win", "i m sure they re gon na win"),
        ("we saw 'the boys' room'", "we saw ' the boys ' room '"),
        (
            "<b>\u0130stanbul's</b> cafe\u0301's open",
            "<b> \u0130stanbul 's </b> cafe\u0301 's open",
        ),
        ("WE NEED AN AMBULANCE!!!", "WE NEED AN AMBULANCE !!!"),
    ],
)
def test_real_text_is_split_and_parsed(english, text, words):
    result = english.parse(text)
    assert (result.status, result.words) == ("complete", words.split())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("its tail is long", "its tail is long"),
        ("its a long tail", "it s a long tail"),
        ("we were well", "we were well"),
        ("she lets us in", "she lets us in"),
        ("lets go home", "let s go home"),
    ],
)
def test_the_grammar_chooses_among_splits(english, text, words):
    assert english.parse(text).words == words.split()


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("\u200eWe\u200d need a \u202atruck\u202c.", "We need a truck."),
        (
            "I don\u00b4t know, she won`t say and it\u2018s late",
            "I don't know, she won't say and it's late",
        ),
        ("She's fixin' the car and we're goin home", "She's fixing the car and we're going home"),
        ("I was (laughs) so tired *sighs*", "I was so tired"),
        (
            "I love \u2764\ufe0f this place \U0001f468\u200d\U0001f373\U0001f60d",
            "I love this place",
        ),
        ("We don&#39;t sell fish &amp; chips&nbsp;now", "We don't sell fish & chips now"),
        ("Add \u00bd cup of milk", "Add 1/2 cup of milk"),
        ("We need \u00bd ton", "We need 1/2 ton"),
        ("The loans are short- or long-term", "The loans are short-term or long-term"),
    ],
)
def test_other_ways_to_type_a_text_mean_the_same(english, typed, plain):
    result = english.parse(typed)
    assert (result.status, result.best.semantics) == (
        "complete",
        english.parse(plain).best.semantics,
    )
    offsets = zip(result.best.char_starts, result.best.char_ends, strict=True)
    assert [typed[start:end] for start, end in offsets] == result.words


def test_a_phrase_of_the_lexicon_competes_with_its_words(english):
    assert "(adv kind of)" in english.parse("it is kind of big").best.tree
    assert "(n kind)" in english.parse("this kind of truck is big").best.tree


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("twenty-five", "25"),
        ("two hundred and five", "205"),
        ("one hundred and fifty five", "155"),
        ("two hundred fifty-five", "255"),
        ("two hundred and fifty thousand", "250000"),
        ("two thousand three hundred and ten", "2310"),
        ("123456789012345678901234567891", "123456789012345678901234567891"),
        ("a thousand", "1000"),
        ("2.5 million", "2500000"),
        ("three point one four", "3.14"),
        ("1,200", "1200"),
        ("1 1/2", "1+1/2"),
        ("2 \u00be", "2+3/4"),
    ],
)
def test_numbers_have_their_values(english, words, value):
    assert f":size {value})" in english.parse(f"we need {words} tons").best.semantics


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("between two hundred and five hundred people came", ":from 200 :to 500)"),
        ("between two hundred and five thousand people came", ":from 200 :to 5000)"),
        ("between a hundred and ten and two hundred people came", ":from 110 :to 200)"),
        ("we need three point five, two said", ":size 3.5)"),
        ("and at one point two men came in", ":size 2)"),
        ("it grew at one point five percent", ":size 1.5"),
    ],
)
def test_a_number_ends_where_it_should(english, text, shown):
    assert shown in english.parse(text).best.semantics


@pytest.mark.parametrize(
    "text",
    [
        "two hundred and five hundred",
        "a thousand and fifteen hundred",
        "one point two point three",
        "2.5 point five",
    ],
)
def test_two_numbers_are_not_added_up(text):
    words = text.split()
    assert max(end for end, _, _ in numbers_at(words, 0)) < len(words)


def test_a_programs_decimal_precision_does_not_round_numbers():
    with decimal.localcontext(prec=3):
        assert list(numbers_at(["1234.5", "million"], 0))[-1] == (2, "number", "1234500000")


def test_any_run_of_number_words_has_a_path(english):
    pieces = (
        "one one two fifty-five hundred thousand point point and a oh third 2.5 , uh at between"
    )
    dice = random.Random(2)
    texts = [" ".join(dice.choices(pieces.split(), k=dice.randint(2, 9))) for _ in range(400)]
    for text in ["one point " * 7 + "one", *texts]:
        assert "".join(english.parse(text).words) == text.replace(" ", "")


@pytest.mark.parametrize(
    "text",
    [
        "Où est la gare ?",
        "Das ist ein Test",
        "me gusta mucho la comida",
        "Привет, как дела?",
        "我们需要一辆救护车",
        "مرحبا بالعالم",
        "😀😀",
        "\x00\x01\x1b",
        "\ud800",
        "...",
        "x" + "'s" * 3000,
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_what_is_not_english_is_fragments_or_nothing(english, text):
    assert english.parse(text).status in ("fragments", "none")


def test_any_text_keeps_its_characters_and_its_words_make_one_tree(english):
    pieces = "the the a I I you know like uh , . ? - ( ' 's n't dont well is out of and that truck"
    pieces += (
        " saw New York Dr. 5 pm twenty one $ th- [noise] 😀 é 你 \x00 x-y a@b.org İ ﬁ ² * <name>"
        " &amp; &#39; &nbsp; &x; &#0; & ; ` goin' pre- (laughs)"
    )
    dice = random.Random(1)
    for _ in range(1500):
        chosen = dice.choices(pieces.split(), k=dice.randint(1, 9))
        result = english.parse(dice.choice([" ", " ", ""]).join(chosen))
        assert "".join(result.words) == "".join(chosen)
        heads = result.best.heads if result.best else [0]
        assert heads.count(0) == 1
        above = heads
        for _ in heads:
            above = [head and heads[head - 1] for head in above]
        assert not any(above), result.text


def test_no_result_depends_on_the_words_met_before(english):
    texts = ["the blorf glarked", "Kim saw 12 wugs", "we glark blorfs", "it was, like, twelve"]
    fresh = tflex.Parser("english")

    def results(parser, order):
        return {text: repr(parser.parse(text).analyses) for text in order}

    assert results(english, texts) == results(fresh, reversed(texts))
