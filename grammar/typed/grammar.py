"""A grammar of signs, as the engine's typed formalism gets it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from tflex.grammar.typed.models import quoted
from tflex.grammar.typed.type_system import TypeSystem
from tflex.grammar.typed.unifier import Unifier

FeaturePath = tuple[int, ...]


class TypedRule(NamedTuple):
    #: Rules and lexical entries are numbered together, as the symbols that name them.
    number: int
    graph: bytes
    daughters: list[FeaturePath]
    must_span_all: bool


class Stretch(NamedTuple):
    """What a sign of an analysis covers: characters, and a step of its derivation if a word."""

    start: int
    end: int
    step: int


def list_items(unifier: Unifier, node: int | None, first: int, rest: int) -> Iterator[int]:
    """As far as the list goes. `first` and `rest` are its features."""
    while node is not None and (item := unifier.follow(node, [first])) is not None:
        yield item
        node = unifier.follow(node, [rest])


class TypedGrammar(ABC):
    types: TypeSystem
    unifier: Unifier
    #: Of the rules, and from `first_entry` on of the lexical entries.
    names: list[str]
    first_entry: int
    #: Those that the chart applies.
    rules: list[TypedRule]
    lexical_rules: list[TypedRule]
    roots: list[bytes]
    #: Features that a mother does not keep.
    deleted_daughters: list[int]
    #: Features that the chart does without. Unpacking puts them back.
    restrictor: list[int]
    #: No type or rule tells this string from later ones.
    last_string: int
    #: From a sign to the list of its predications, which are stamped as they come in.
    predications_path: FeaturePath
    first_feature: int
    rest_feature: int

    def items(self, unifier: Unifier, node: int | None) -> Iterator[int]:
        return list_items(unifier, node, self.first_feature, self.rest_feature)

    def word_labels(
        self, derivation: Sequence[int], forms: Sequence[str]
    ) -> tuple[list[str], list[str]]:
        """As models have a word: its rules and its type, and then what that type stands over."""
        return list(map(self.label, derivation)), [quoted(forms), self.names[derivation[-1]]]

    @abstractmethod
    def label(self, number: int) -> str:
        """As models have it: a rule's name, or an entry's lexical type."""

    @abstractmethod
    def load_entry(self, number: int) -> int:
        """Into `unifier`, which is cleared."""

    @abstractmethod
    def accepts(self, sign: bytes) -> bool:
        """A last test of a sign that unifies with a root."""

    @abstractmethod
    def meaning(self, signs: Sequence[bytes], stamps: Mapping[int, Stretch]) -> tuple[str, Any]:
        """The text and the terms of a whole analysis, or of its fragments."""
