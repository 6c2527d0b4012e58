"""Each feature of the TRIPS notation, on a small grammar of our own."""

import math
import os
import random
import re

import pytest

import tflex
from tests.support.trips_checkout import FILES, WORDNET, write_folder
from tflex.grammar import cache
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("trips"), FILES)


@pytest.fixture(scope="module", params=["left-corner", "best-first"])
def parser(checkout, request):
    parser = tflex.Parser(checkout, algorithm=request.param)
    assert parser.problems == []
    return parser


def chance(parser, text):
    result = parser.parse(text)
    assert result.status == "complete"
    return math.exp(result.best.score)


@pytest.mark.parametrize(
    ("accepted", "rejected"),
    [
        pytest.param("the pony naps", "the pony nap", id="head features"),
        pytest.param("the porter pushes the cart", "the porter pushes", id="variable daughter"),
        pytest.param("the pony naps", "the pony naps the cart", id="empty variable daughter"),
        pytest.param("the ox leans on the cart", "the ox leans by the cart", id="parameter"),
        pytest.param("the porter drives", "the porter drives on the cart", id="optional daughter"),
        pytest.param("the porter drives the cart", "the porter driven", id="hierarchy"),
        pytest.param("which pony napped", "which pony napping", id="one of"),
        pytest.param("which cart the ox pushes", "which cart the ox pushing", id="none of"),
        pytest.param("which cart the ox pushes", "which cart the ox naps", id="gap"),
        pytest.param("which cart the ox pushes", "the cart the ox pushes", id="foot feature"),
        pytest.param("the ponies napped", "the ponys naped", id="regular forms"),
        pytest.param("the oxen drove", "the oxen drived", id="irregular forms"),
        pytest.param("the ox pushes the hay wagons", "the ox pushes the wagon hay", id="phrase"),
        pytest.param("twelve oxen nap", "one oxen nap", id="number word and predicate"),
        pytest.param("250 oxen nap", "250 ox naps", id="digits"),
        pytest.param("The pony isn\u2019t", "the ponies isn't", id="contractions"),
        pytest.param("the pony, naps", "the pony; naps", id="skipped punctuation"),
    ],
)
def test_what_the_notation_decides(parser, accepted, rejected):
    assert parser.parse(accepted).status == "complete"
    assert parser.parse(rejected).status == "fragments"


def test_the_tree_has_the_words_as_they_were_written(parser):
    assert "n\u2019t" in parser.parse("The pony isn\u2019t").best.tree


def test_an_accent_stays_with_its_letter(parser):
    assert parser.parse("the cafe\u0301s nap").unknown_words == ["cafe\u0301s"]


def test_an_ordinal_ending_is_known_in_capitals_too(checkout):
    language = notation_of(cache.load(read_sources(checkout))).language
    assert language.split("21ST") == [("21", "21"), ("ST", "punc-ordinal")]


@pytest.mark.parametrize("word", ["??", "?!", "?x"])
def test_a_word_that_looks_like_a_variable_does_not_stand_for_any_word(checkout, word):
    parser = tflex.Parser(checkout, pretokenized=True)
    assert parser.parse("the pony is n't").status == "complete"
    assert parser.parse(f"the pony is {word}").status == "fragments"


def test_a_word_in_quotes_is_a_symbol_in_the_originals_notation(checkout):
    terms = tflex.Parser(checkout, pretokenized=True).parse('the "yak" naps').best.terms
    assert terms[-1].word == '"yak"'
    assert '|"YAK"|' in terms[-1].notation


def test_the_logical_form_has_speech_act_types_and_inherited_roles(parser):
    assert parser.parse("the porter pushes 3 carts").best.semantics == (
        "(speechact v1 tell :content v2) (f v2 push :agent v3 :affected v4)"
        " (the v3 person/porter) (a v4 cart :size 3)"
    )


def test_a_foot_feature_rises_from_any_daughter(parser):
    assert parser.parse("the ox leans on which cart").best.terms[0].type == "ask"
    assert parser.parse("the ox leans on the cart").best.terms[0].type == "tell"


def test_scores_of_rules_senses_and_clashes_multiply(parser):
    plain = chance(parser, "the oxen nap")
    assert plain == pytest.approx(0.99**4)  # three words and a unary rule
    assert chance(parser, "two oxen nap") == pytest.approx(plain / 0.99 * 0.5)
    assert chance(parser, "the carts nap") == pytest.approx(plain * 0.9)
    assert chance(parser, "the oxen, nap") == pytest.approx(plain * 0.95)


def test_sense_preferences_order_the_analyses(checkout):
    result = tflex.Parser(checkout, n_best=2, cutoff=0).parse("the ox pushes the porter")
    assert [analysis.terms[-1].type for analysis in result.analyses] == ["person", "cart"]
    assert result.analyses[1].score - result.best.score == pytest.approx(math.log(0.9 / 0.99))


def test_wordnet_gives_unknown_words_a_type_and_its_frames(checkout, tmp_path):
    text = "the geese shoved the cart"
    without = tflex.Parser(checkout).parse(text)
    assert (without.status, without.unknown_words) == ("fragments", ["geese", "shoved"])
    result = tflex.Parser(checkout, wordnet=write_folder(tmp_path, WORDNET)).parse(text)
    assert result.unknown_words == []
    assert [term.type for term in result.best.terms] == ["tell", "push", "beast", "cart"]


def test_damaged_or_missing_wordnet_files_are_named(checkout, tmp_path):
    with pytest.raises(tflex.GrammarError, match=r"index\.noun: cannot read WordNet"):
        tflex.Parser(checkout, wordnet=tmp_path)
    write_folder(tmp_path, WORDNET, index="emu n 1 0 1 0 99999999\n")
    with pytest.raises(tflex.GrammarError, match=r"index\.noun:4:1: names a synset that"):
        tflex.Parser(checkout, wordnet=tmp_path)


def test_a_folder_that_is_no_checkout_says_what_was_looked_for(tmp_path):
    write_folder(tmp_path, {name: text for name, text in FILES.items() if "time" not in name})
    with pytest.raises(tflex.GrammarError, match=r"no src/Parser/Grammar/time-grammar\.lisp"):
        tflex.Parser(tmp_path)


def test_what_is_not_supported_is_reported_and_never_succeeds(tmp_path, command):
    write_folder(
        tmp_path,
        FILES,
        adverbial="\n(augment-grammar '((headfeatures)\n ((utt) -luck> (art) (toss-a-coin))))"
        "\n(defun helper ())",
        words="(define-words :pos n :words ((yak (senses ((lf-parent ont::yak) (templ t))))))",
    )
    assert tflex.Parser(tmp_path).problems == [
        "adverbial-grammar.lisp:4: defun is not supported here",
        "adverbial-grammar.lisp:3: rule left out: the predicate toss-a-coin is not supported",
        "words.lisp:22: yak: no template is called t",
    ]
    done = command("parse", "--grammar", tmp_path, "the")
    assert "left out of the grammar (3)" in done.stderr
    assert "# fragments" in done.stdout


def test_an_unclosed_form_is_an_error_with_its_place(tmp_path):
    with pytest.raises(tflex.GrammarError, match=r"adverbial-grammar\.lisp:2:1: expected a '\)'"):
        tflex.Parser(write_folder(tmp_path, FILES, adverbial="\n(augment-grammar '("))


def test_a_damaged_checkout_gives_problems_or_an_error_and_no_crash(tmp_path):
    piece = re.compile(r"\([^()]*\)|[^\s()]+")
    reported = 0
    for seed in range(int(os.environ.get("TFLEX_SEEDS", 200))):
        rng = random.Random(seed)
        (name,) = rng.choices(list(FILES), [len(text) for text in FILES.values()])
        found = rng.choice(list(piece.finditer(FILES[name])))
        new = rng.choice(["", "()", "7", "x", "?x", '"x"', "(x)", "((x))", "(? x)", "(%)", "-1"])
        text = FILES[name][: found.start()] + new + FILES[name][found.end() :]
        try:
            parser = tflex.Parser(write_folder(tmp_path, FILES | {name: text}))
        except tflex.GrammarError as error:
            assert ".lisp" in str(error)
            continue
        assert all(re.match(r"\S+\.lisp:\d+: ", problem) for problem in parser.problems), seed
        reported += bool(parser.problems)
        parser.parse("which 2 oxen, drove the hay wagon lean on the porter pushes")
    assert reported > 40
