"""Lexicons of templates: the bundled words, guesses, a user's words, VerbNet and WordNet."""

import os
import random
from pathlib import Path

import lemminflect
import pytest

import tflex
from tflex.grammar.lexicon.files import written_words
from tflex.grammar.lexicon.inflection import FORMS, inflected, possible_lemmas
from tflex.grammar.sources import read_sources

WORDNET = Path(os.environ.get("WNSEARCHDIR", "/usr/share/wordnet"))
GRAMMAR = """
(start s) (local lf) (clash 0.5) (sorts animate food)
(types (entity (animate person) (food fruit)))
(template noun base (n (sem ($ @sort=entity)) (lf (& (type @class=entity) (word @lemma)))))
(template noun plural (n (sem ($ @sort=entity)) (lf (& (type @class=entity) (word @lemma)))))
(template v-np past (v (wants ($ @object-is=entity)) (role @object=theme) (lf (& (word @lemma)))))
((s (lf (& ?lf (?role ?x)))) -s>
  (head (v (wants ?sem) (role ?role) (lf ?lf))) :obj (n (sem ?sem) (lf ?x)))
"""
WORDS = """
plum: noun class=fruit
child: noun class=person | forms plural=children
eat: v-np object=patient object-is=food | forms past=ate
"""
VERBNET = """<VNCLASS ID="gobble-39.3"><MEMBERS><MEMBER name="gulp"/><MEMBER name="eat"/></MEMBERS>
<FRAMES><FRAME><SYNTAX><NP value="Agent"/><VERB/><NP value="Meal"/></SYNTAX></FRAME></FRAMES>
</VNCLASS>"""


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


@pytest.fixture
def small(write):
    write("small/words.lex", WORDS)
    return write("small/rules.tfg", GRAMMAR).parent


def test_templates_are_filled_and_inflected(small):
    parser = tflex.Parser(small)
    best = parser.parse("Ate plums.").best
    assert best.semantics == "(v1 eat :patient v2) (v2 fruit/plum)"
    assert (best.heads, best.relations) == ([0, 1, 1], ["root", "obj", "punct"])
    assert parser.parse("eated childs").unknown_words == ["eated", "childs"]


def test_a_clash_of_sorts_costs_score(small):
    parser = tflex.Parser(small)
    scores = [parser.parse(text).best.score for text in ("ate plums", "ate children")]
    assert scores == pytest.approx([0, -0.693], abs=0.001)


def test_english_has_twenty_thousand_lemmas():
    words = written_words([s for s in read_sources("english") if s.path.suffix == ".lex"])
    common = [word for word, templates in words.items() if templates - {"name", "forms"}]
    assert len(common) >= 20_000


@pytest.mark.parametrize("verb", ["stop", "try", "tie", "bake", "watch", "play", "visit", "agree"])
def test_regular_inflection_agrees_with_lemminflect(verb):
    for form, tag in [("third", "VBZ"), ("past", "VBD"), ("gerund", "VBG")]:
        word = inflected(verb, form)
        assert word == lemminflect.getInflection(verb, tag)[0]
        assert any(lemma == verb and form in forms for lemma, forms in possible_lemmas(word))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("the blorf glarked a wug", "action/glark :tense past"),
        ("we saw two wugs", "entity/wug :plural +"),
        ("she left glarkly", "manner/glarkly"),
        ("it is a blorfous truck", "property/blorfous"),
        ("the blorfist called", "person/blorfist"),
        ("we refolded it", "/refold :tense past"),
        ("I met Xanthe Qwill", "/Xanthe_Qwill"),
    ],
)
def test_unknown_words_are_guessed_and_named(text, shown):
    result = tflex.Parser(model="none").parse(text)  # a model would guess the class from context
    assert result.status == "complete"
    assert result.unknown_words
    assert shown in result.best.semantics


def test_a_users_words_add_to_english_and_come_first(write):
    words = """# ours
    defib:verb class=treat object=patient
    zorp: v-to | forms past=zarp
    Strong Memorial: name class=building
    bus: noun class=device
    """
    parser = tflex.Parser(lexicon=write("ours.lex", words.replace("\n", "\r\n").encode("utf-16")))
    result = parser.parse("we zarp to defib him at strong memorial")
    assert (result.status, result.unknown_words) == ("complete", [])
    for shown in ("/zorp :tense past", "treat/defib", ":patient", "building/Strong_Memorial"):
        assert shown in result.best.semantics
    assert "device/bus" in parser.parse("the buses").best.semantics


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("yurt noun", "2:10: expected words, a colon"),
        ("yurt: nuon", "2:7: there is no template nuon; did you mean noun"),
        ("yurt: noun class=tent", "2:12: class cannot be tent; it is one of entity"),
        ("yurt: noun colour=red", "2:12: noun has no slot colour"),
        ("yurt: noun*0", "2:7: expected a score above 0"),
        ("yurt: noun |", "2:13: expected a template"),
        ("yurt,: noun", "2:1: expected a word"),
        ("yurt: forms plural=", "2:13: expected a value"),
    ],
)
def test_an_error_in_a_users_lexicon_names_its_place(small, write, line, message):
    with pytest.raises(tflex.GrammarError, match=rf"ours\.lex:{message}"):
        tflex.Parser(small, lexicon=write("ours.lex", f"fig: noun\n{line}\n"))


def test_the_command_line_takes_a_lexicon_and_verbnet(small, write, command):
    verbnet, words = write("verbnet/gobble.xml", VERBNET).parent, write("ours.lex", "fig: noun")
    options = ["--grammar", small, "--verbnet", verbnet, "--lexicon", words]
    printed = command("parse", *options, "gulped figs", "ate figs").stdout
    assert "(v1 gulp :meal v2) (v2 entity/fig)" in printed
    assert "(v1 eat :patient v2)" in printed  # the lexicon's own word stands


def test_unreadable_sources_are_named(small, write, tmp_path):
    with pytest.raises(tflex.GrammarError, match=r"missing\.lex: cannot read the lexicon"):
        tflex.Parser(small, lexicon=tmp_path / "missing.lex")
    with pytest.raises(tflex.GrammarError, match=r"cut\.xml: cannot read VerbNet"):
        tflex.Parser(small, verbnet=write("verbnet/cut.xml", VERBNET[:50]).parent)
    with pytest.raises(tflex.GrammarError, match=r"index\.noun: cannot read WordNet"):
        tflex.Parser(small, wordnet=tmp_path)
    with pytest.raises(tflex.OptionError, match="lexicon works with english"):
        tflex.Parser(write("plain.cfg", "S -> 'a'"), lexicon=small / "words.lex")


def test_wordnet_and_verbnet_give_words_that_english_lacks(english, shared):
    if not WORDNET.is_dir():
        pytest.skip(f"needs WordNet in {WORDNET}; WNSEARCHDIR names another place")
    text = "we saw two aardwolves"
    assert english.parse(text).unknown_words == ["aardwolves"]
    result = tflex.Parser(wordnet=WORDNET, verbnet=shared / "verbnet").parse(text)
    assert result.unknown_words == []
    assert "animal/aardwolf :plural +" in result.best.semantics


def test_the_full_forms_are_what_the_lemmas_and_their_inflections_give(english):
    words = english._engine.lexicon.words
    lemmas = random.Random(0).sample(sorted(set(words.dictionary.spellings())), 3000)
    # Most of these inflections do not exist, and the table must lack them.
    for spelling in {inflected(lemma, form) for lemma in lemmas for form in FORMS} | {"*ly"}:
        assert words.look_up(spelling) == words.dictionary.listed(spelling), spelling
    assert [lemma for lemma, *_ in words.look_up("leaves")] == ["leave", "leave", "leaf"]
