"""Reading a TRIPS checkout into rules, and the data that its words are built from."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tflex.errors import GrammarError
from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.trips import ontology, wordnet
from tflex.grammar.notations.trips.language import Language
from tflex.grammar.notations.trips.lexicon import definitions_in
from tflex.grammar.notations.trips.lisp import UNREADABLE, File, UnsupportedError, cause, read_file
from tflex.grammar.notations.trips.rules import RuleReader
from tflex.grammar.notations.trips.senses import Template
from tflex.grammar.sources import TRIPS_FILES, WORDNET_FOLDER, Source
from tflex.grammar.terms.rules import Grammar, Rule
from tflex.grammar.terms.structures import CONJUNCTION, Record

_CLASH_SCORE = math.log(0.9)
_CUTOFF = 0.12
_LENGTH_BOOST = 0.8
_FRAGMENTS = ("np", "advbl", "adjp")
# These say nothing that changes a parse.
_IGNORED = ("in-package", "addlexicalcat")
_ONTOLOGY_FEATURES = "add-ontology-hierarchical-features"
_SYNTAX_FEATURES = "add-syntax-hierarchical-features"
_FOOT_FEATURE, _DEFAULT_SCORE = "define-foot-feature", "set-default-rule-probability"
_PREDICATE_DEFINITION = re.compile(r"(?im)^\(define-predicate\s+['`](?:w::)?([^\s()]+)")


def read(sources: list[Source]) -> Grammar:
    return _CheckoutReader(sources).grammar()


class _CheckoutReader:
    def __init__(self, sources: list[Source]) -> None:
        self.sources = sources
        self.problems: list[str] = []

    def _sources(self, role: str) -> list[Source]:
        prefixes = tuple(name.partition("*")[0] for name in TRIPS_FILES[role])
        return [source for source in self.sources if source.name.startswith(prefixes)]

    def _forms(self, role: str, *keywords: str) -> Iterator[tuple[File, list[Any]]]:
        for file in map(read_file, self._sources(role)):
            for form in file.forms:
                keyword = form[0] if isinstance(form, list) and form else form
                if keyword in keywords and len(form) > 1:
                    yield file, form
                elif keyword not in _IGNORED:
                    self.problems.append(f"{file.place(form)}: {keyword} is not supported here")

    @contextmanager
    def _reporting(self, place: str) -> Iterator[None]:
        try:
            yield
        except UNREADABLE as error:
            self.problems.append(f"{place}: {cause(error)}")

    def grammar(self) -> Grammar:
        subtypes: dict[str, list[str]] = {}
        data = self._language_data(subtypes)
        language = Language(data)
        if any(source.name.startswith(WORDNET_FOLDER) for source in self.sources):
            data["wordnet"] = self._wordnet(language)
        for name, parent in language.ontology.parents.items():
            subtypes.setdefault(parent, []).append(name)
        rules, samples = self._rules(language), self._samples(language)
        if not rules:
            raise GrammarError(f"{self._sources('rules')[0].path}: no rule could be read")
        called = {str(d.category) for r in rules for d in r.daughters if isinstance(d, Record)}
        start = Record("utt", closed=True)
        return Grammar(
            "trips",
            rules,
            Rule(start, (start,), "", 0),
            semantics="lf",
            gathers_semantics=True,
            subtypes=subtypes,
            fragments=_FRAGMENTS,
            implicit_subtypes=False,
            predicates=frozenset(called & language.predicates.keys()),
            collectors=frozenset([CONJUNCTION]),
            clash_score=_CLASH_SCORE,
            category_clash_score=2 * _CLASH_SCORE,
            clash_scores_by_category={"f::time": 3 * _CLASH_SCORE},
            typed_list=SENSE,
            filters_rules=True,
            cutoff=_CUTOFF,
            length_boost=_LENGTH_BOOST,
            open_lexicon=data,
            sample_entries=samples,
            problems=self.problems + language.lexicon.problems,
        )

    def _language_data(self, subtypes: dict[str, list[str]]) -> dict[str, Any]:
        """Each form is tried here, where its place is known, so `Language` gets none that fail."""
        features = self._read_hierarchies(subtypes)
        return {
            "ontology_features": features[_ONTOLOGY_FEATURES],
            "syntax_features": features[_SYNTAX_FEATURES],
            "wordnet": None,
            "syntax_types": list(subtypes),
            "ontology": self._ontology(),
            "templates": self._templates(),
            "words": self._words(),
        }

    def _read_hierarchies(self, subtypes: dict[str, list[str]]) -> dict[str, list[str]]:
        """Add the syntax's types to `subtypes`. It gives the hierarchical features, by keyword."""
        features: dict[str, list[str]] = {_ONTOLOGY_FEATURES: [], _SYNTAX_FEATURES: []}
        for file, form in self._forms("hierarchies", "add-syntax-to-type-hierarchy", *features):
            with self._reporting(file.place(form)):
                if form[0] in features:
                    features[form[0]] += dict.fromkeys(form[1])
                else:
                    _add_types(subtypes, *form[1])
        return features

    def _ontology(self) -> list[Any]:
        trial, forms = ontology.Ontology([]), []
        for file, form in self._forms("ontology", *ontology.FORMS):
            with self._reporting(file.place(form)):
                trial.define(form)
                forms.append(_without_remarks(form))
        return forms

    def _templates(self) -> list[Any]:
        templates = []
        for file, form in self._forms("templates", "define-templates"):
            for template in form[1] if isinstance(form[1], list) else [form]:
                with self._reporting(file.place(template)):
                    Template.read(template)
                    templates.append(template)
        return templates

    def _words(self) -> list[Any]:
        words = []
        for file, form in self._forms("words", "define-words"):
            with self._reporting(file.place(form)):
                words += [
                    [file.place(definition), category, template, _without_remarks(definition)]
                    for category, template, definition in definitions_in(form)
                ]
        return words

    def _wordnet(self, language: Language) -> Any:
        stopped = self._sense_keys("/stoplist.txt") - self._sense_keys("/golist.txt")
        files = [s for s in self.sources if s.name.startswith(WORDNET_FOLDER)]
        return wordnet.digest(files, language.ontology.definitions, stopped)

    def _sense_keys(self, file: str) -> set[str]:
        texts = [source.text() for source in self.sources if source.name.endswith(file)]
        return {line.partition(";")[0].strip() for text in texts for line in text.split("\n")}

    def _rules(self, language: Language) -> list[Rule]:
        defined = {
            name.lower()
            for source in self._sources("procedures")
            for name in _PREDICATE_DEFINITION.findall(source.text())
        }
        reader = RuleReader(language.hierarchies, defined | language.predicates.keys())
        unsupported = defined - language.predicates.keys()
        forms = list(self._forms("rules", "augment-grammar", _FOOT_FEATURE, _DEFAULT_SCORE))
        reader.foot_features = [str(form[1]) for _, form in forms if form[0] == _FOOT_FEATURE]
        rules: list[Rule] = []
        for file, (keyword, argument, *_) in forms:
            if keyword == _DEFAULT_SCORE:
                reader.default_score = argument
            elif keyword == "augment-grammar":
                with self._reporting(file.place(argument)):
                    rules += self._group_of_rules(reader, file, argument, unsupported)
        return rules

    def _group_of_rules(
        self, reader: RuleReader, file: File, group: list[Any], unsupported: set[str]
    ) -> list[Rule]:
        """A group opens with the head features of its rules."""
        declared = group[0][1:] if isinstance(group[0], list) else []
        reader.head_features = {head: names for head, *names in reversed(declared)}
        rules = []
        for form in group[1:]:
            with self._reporting(f"{file.place(form)}: rule left out"):
                rule = reader.rule(form, file.source.path.name, file.line(form))
                _check_predicates(rule, unsupported)
                rules.append(rule)
        return rules

    def _samples(self, language: Language) -> list[Rule]:
        """Every sense is built once, to count the faulty; one of each shape is kept."""
        shapes: dict[str, Rule] = {}
        for entry in [*language.lexicon.check(), *language.lexicon.entries("one")]:
            shape = f"{entry.category}{entry.features.get('template')}{list(entry.features)}"
            if shape not in shapes:
                with self._reporting(entry.place):
                    shapes[shape] = language.rule("", entry)
        return [*shapes.values(), *[rule for rule, _ in language.entries("two")[0]]]


def _add_types(subtypes: dict[str, list[str]], name: str, *below: list[Any]) -> None:
    if not all(isinstance(kind, str) for kind in [name, *[subtree[0] for subtree in below]]):
        raise UnsupportedError("a type's name is a symbol")
    for subtree in below:
        # A name has one place in our hierarchy; its first is kept.
        if not any(subtree[0] in names for names in subtypes.values()):
            subtypes.setdefault(name, []).append(subtree[0])
        _add_types(subtypes, *subtree)


def _check_predicates(rule: Rule, unsupported: set[str]) -> None:
    for daughter in rule.daughters:
        if isinstance(daughter, Record) and daughter.category in unsupported:
            raise UnsupportedError(f"the predicate {daughter.category} is not supported")


def _without_remarks(form: Any) -> Any:
    if not isinstance(form, list):
        return form
    remarks = (["meta-data"], ["example"])
    return [_without_remarks(f) for f in form if not (isinstance(f, list) and f[:1] in remarks)]
