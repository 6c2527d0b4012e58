"""The TRIPS lexicon. Entries are large and most are never needed, so each is built on demand."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from tflex.grammar.notations.trips import morphology
from tflex.grammar.notations.trips.lisp import (
    UNREADABLE,
    UnsupportedError,
    cause,
    clauses,
    features,
    keywords,
)
from tflex.grammar.notations.trips.numbers import number_entry
from tflex.grammar.notations.trips.ontology import Ontology
from tflex.grammar.notations.trips.senses import Sense, Template, describe, noun_prepositions

_ANY_AGREEMENT = ["?", "agr@form", "1s", "2s", "3s", "1p", "2p", "3p"]
_FORM_FEATURES: dict[str, dict[str, Any]] = {
    ":12s123pbase": {
        "vform": ["?", "vform@form", "base", "pres"],
        "agr": ["?", "agr@form", "1s", "2s", "1p", "2p", "3p"],
    },
    ":3s": {"vform": "pres", "agr": "3s"},
    ":ing": {"vform": "ing", "agr": _ANY_AGREEMENT},
    ":past": {"vform": "past", "agr": _ANY_AGREEMENT},
    ":pastpart": {"vform": "pastpart", "agr": _ANY_AGREEMENT},
    morphology.PAST_OR_PARTICIPLE: {
        "vform": ["?", "vform@form", "past", "pastpart"],
        "agr": _ANY_AGREEMENT,
    },
    ":er": {"comparative": "+"},
    ":est": {"comparative": "superl"},
}
_NUMBERS = {":sing": "3s", ":plur": "3p", ":noms": "3p", ":agentnoms": "3p"}
_DEGREES = {
    ":er": ("compar", "ont::more-val", "ont::less-val"),
    ":est": ("superl", "ont::max-val", "ont::min-val"),
}
FEATURELESS = "no-features-templ"
_ADVERB_TEMPLATE = "pred-s-or-adjp-templ"
#: Words that the original spells otherwise in the feature `input`.
_AS_INPUT = {"do": "do-"}
_VAGUE_TYPES = ("ont::referential-sem", "ont::property-val")
_VAGUE_PENALTY = 0.95


class Entry(NamedTuple):
    category: str
    features: dict[str, Any]
    score: float
    place: str
    lemma: str | None = None


class Lexeme(NamedTuple):
    words: list[str]
    particle: str | None
    features: dict[str, Any]
    senses: list[Sense]
    place: str


class WordDefinitions:
    """`definitions` are (place, category, default template, one word's form) lists."""

    def __init__(
        self, definitions: list[list[Any]], templates: list[list[Any]], ontology: Ontology
    ) -> None:
        self.ontology = ontology
        self.templates = {form[0]: Template.read(form) for form in reversed(templates)}
        self.lexemes: list[Lexeme] = []
        #: What could not be read, as "file:line: cause".
        self.problems: list[str] = []
        #: By its words, joined by spaces: each form's name and its lexeme.
        self.forms: dict[str, list[tuple[str, Lexeme]]] = {}
        #: The forms that a parse may pass over, such as a comma.
        self.skippable: set[str] = set()
        self._particles: set[str] = set()
        self._phrase_starts: set[str] = set()
        for place, category, template, form in definitions:
            try:
                self._define(place, category, template, form)
            except UNREADABLE as error:
                self.problems.append(f"{place}: {cause(error)}")
        for word in sorted(self._particles):
            known = [s.category for _, lexeme in self.forms.get(word, []) for s in lexeme.senses]
            if "part" not in known:
                self.lexemes.append(Lexeme([word], None, {}, [Sense("part", FEATURELESS)], word))
                self.add(self.lexemes[-1])

    def _define(self, place: str, category: str, template: Any, form: Any) -> None:
        if not isinstance(form, list) or not form or not form[0]:
            raise UnsupportedError("a word's definition starts with the word")
        spelled, parts = form[0], clauses(form[1:])
        particle = None
        if isinstance(spelled, list) and len(spelled) == 2 and isinstance(spelled[1], list):
            spelled, particle = spelled[0], str(spelled[1][0])
            self._particles.add(particle)
        words = morphology.as_words(spelled)
        lemma = "-".join([*words, particle] if particle else words)
        senses = []
        for sense in parts.get("senses", []):
            try:
                senses.append(Sense.read(sense, category, template, lemma))
            except UNREADABLE as error:
                self.problems.append(f"{place}: {lemma}: {cause(error)}")
        lexeme = Lexeme(words, particle, features(parts.get("wordfeats", [])), senses, place)
        self.lexemes.append(lexeme)
        self.add(lexeme)
        if short := parts.get("abbrev"):
            marked = [replace(sense, syntax=sense.syntax | {"abbrev": "+"}) for sense in senses]
            self.add(Lexeme(morphology.as_words(short), None, {}, marked, place))

    def add(self, lexeme: Lexeme) -> None:
        """Index a lexeme's forms. Its senses may inflect differently.

        Entries come in the order in which the original queues them, which settles its ties.
        """
        groups: dict[str, tuple[list[Any], list[Sense]]] = {}
        for sense in lexeme.senses:
            template = self.templates.get(sense.template)
            morph = (
                lexeme.features.get("morph")
                or sense.syntax.get("morph")
                or (template and template.morph)
                or [":forms", [morphology.DEFAULT_PARADIGMS.get(sense.category, "-none")]]
            )
            groups.setdefault(str(morph), (morph, []))[1].append(sense)
        for morph, senses in reversed(groups.values()):
            if len(groups) == 1:
                senses.reverse()
            self._add_forms(lexeme._replace(senses=senses), morph)

    def _add_forms(self, lexeme: Lexeme, morph: list[Any]) -> None:
        marks = [lexeme.features, *[sense.syntax for sense in lexeme.senses]]
        is_skippable = any(mark.get("skip") == "+" for mark in marks)
        for form, words in morphology.word_forms(lexeme.words, morph):
            self.forms.setdefault(" ".join(words), []).append((form, lexeme))
            self._phrase_starts.add(words[0])
            if is_skippable:
                self.skippable.add(" ".join(words))

    def begins_a_phrase(self, word: str) -> bool:
        return word in self._phrase_starts

    def entries(self, text: str) -> Iterator[Entry]:
        """The entries of a word, or of several with spaces between them."""
        for form, lexeme in self.forms.get(text, []):
            for sense in lexeme.senses:
                try:
                    yield self.entry(text.split(), form, lexeme, sense)
                except UNREADABLE:
                    continue  # `check` has counted it
        if number := number_entry(text):
            score, described = number
            yield Entry("number", described, score, text, text)

    def check(self) -> Iterator[Entry]:
        """Build one entry of every sense, and note in `problems` those that fail."""
        for lexeme in self.lexemes:
            for sense in lexeme.senses:
                try:
                    yield self.entry(lexeme.words, ":none", lexeme, sense)
                except UNREADABLE as error:
                    self.problems.append(f"{lexeme.place}: {sense.lemma}: {cause(error)}")

    def entry(self, words: list[str], form: str, lexeme: Lexeme, sense: Sense) -> Entry:
        # A noun or an adverb that is made from another word is a lemma of its own.
        is_derived = "nom" in form or form in (":ly", ":ings")
        lemma = None if is_derived else " ".join(lexeme.words).replace("^", "'")
        given = _FORM_FEATURES.get(form, {}) | lexeme.features
        if sense.category == "v" and not sense.syntax:
            sense = replace(sense, syntax=noun_prepositions(lexeme.features.get("morph", [])))
        if lexeme.particle:
            given["part"] = ["%", "part", ["lex", lexeme.particle]]
        if "nom" in form:
            sense = _nominalised(sense, lexeme, words, "agent" in form)
            given = {}
        elif form == ":ly":
            sense = replace(
                sense, category="adv", lemma=words[0], template=_ADVERB_TEMPLATE, parameters=[]
            )
        elif form == ":ings":
            syntax = sense.syntax | {"agr": "3p"}
            sense = replace(sense, category="n", lemma=words[0], syntax=syntax)
        elif form in _DEGREES:
            sense = self._compared(sense, form, given)
        if form in _NUMBERS:
            given["agr"] = _NUMBERS[form]
        found = describe(sense, self._template(sense), self.ontology, given)
        found.setdefault("lex", words if len(words) > 1 else words[0])
        found["input"] = sense.lemma if len(words) > 1 else _AS_INPUT.get(words[0], words[0])
        is_vague = sense.type in _VAGUE_TYPES and sense.category != "pro" and found["lex"] != "one"
        score = sense.score * (_VAGUE_PENALTY if is_vague else 1)
        return Entry(sense.category, found, score, lexeme.place, lemma)

    def _template(self, sense: Sense) -> Template:
        if sense.template not in self.templates:
            raise UnsupportedError(f"no template is called {sense.template}")
        return self.templates[sense.template]

    def _compared(self, sense: Sense, form: str, given: dict[str, Any]) -> Sense:
        template = self._template(sense)
        name, more, less = _DEGREES[form]
        inherited = {f: value for f, value in template.syntax.items() if f != "subcat"}
        direction = (inherited | given).get("comp-op")
        has_complement = any(argument[0] == "subcat" for argument in template.arguments)
        vector = self.ontology.type(str(sense.type)).vector
        return replace(
            sense,
            type=less if direction in ("less", "ont::less") else more,
            template=f"{name}{'-twosubcats' if has_complement else ''}-templ",
            syntax=inherited | sense.syntax | {"functn": vector.required.get("f::scale", "-")},
            figure_of=sense.type,
        )


def _nominalised(verb: Sense, lexeme: Lexeme, words: list[str], is_agent: bool) -> Sense:
    syntax = {"sort": "pred", "mass": "count", "nom-of": lexeme.words}
    marks = noun_prepositions(lexeme.features.get("morph", []))
    agent = {"agent-nom": "+"} if is_agent else {}
    return Sense(
        "n",
        verb.template,
        verb.parameters[:1],
        verb.type,
        "-".join(words),
        None,
        syntax | marks | agent,
    )


def definitions_in(form: list[Any]) -> Iterator[tuple[str, Any, Any]]:
    """The category, default template and definition of each word in a `define-words` form."""
    arguments = keywords(form[1:])
    for definition in arguments.get(":words", []):
        yield str(arguments.get(":pos")), arguments.get(":templ"), definition
