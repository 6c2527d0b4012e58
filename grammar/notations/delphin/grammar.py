"""A compiled grammar, opened: its types, rules and entries."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.signs import FIRST_RULE
from tflex.grammar.notations.delphin.idioms import Idioms
from tflex.grammar.notations.delphin.mrs_reader import MrsReader
from tflex.grammar.terms.logical_form import LogicalTerm
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.grammar import FeaturePath, Stretch, TypedGrammar, TypedRule
from tflex.grammar.typed.type_system import TypeSystem
from tflex.grammar.typed.unifier import Unifier


class DelphinGrammar(TypedGrammar):
    def __init__(self, compiled: CompiledGrammar) -> None:
        self.compiled, self.names = compiled, compiled.symbols
        self.header: dict[str, Any] = json.loads(bytes(self.array("header", "B")))
        self.settings: dict[str, Any] = self.header["settings"]
        self._graphs = self.array("graphs")
        self.types = types = self._type_system()
        self.first_feature, self.rest_feature = self.feature("FIRST"), self.feature("REST")
        self.last_string = self.header["last_string"]
        self.deleted_daughters = self.settings["deleted-daughters"]
        self.restrictor = self.settings["parsing-packing-restrictor"]
        if self.settings["token-mapping"]:  # signs would differ by tokens that no rule looks at
            self.restrictor = self.restrictor + types.features_of(self.settings["token-type"])
        self.predications_path = (*self.settings["semantics-path"], *self.settings["mrs-rels-list"])
        self.roots = list(self.graphs("roots").values())
        self.rules, self.lexical_rules = [], list[TypedRule]()
        for number, (place, arity, is_lexical, must_span_all) in enumerate(self.header["rules"]):
            daughters = [self.item_path([self.feature("ARGS")], at) for at in range(arity)]
            rule = TypedRule(FIRST_RULE + number, self._graph(*place), daughters, must_span_all)
            (self.lexical_rules if is_lexical else self.rules).append(rule)
        self.first_entry = FIRST_RULE + len(self.header["rules"])
        #: The generic entries come before this one.
        self.first_listed_entry: int = self.first_entry + self.header["n_generic"]
        self._statements = self.array("statements")
        self._first_statement = self.array("first_statement")
        self._lexical_types = self.array("lexical_types")
        self.unifier = Unifier(types)
        self.copier = Copier(self.unifier)

    def _type_system(self) -> TypeSystem:
        names, features, strings = self.header.pop("types")
        hierarchy = self.array("first_subtype"), self.array("subtypes")
        types = TypeSystem(names, features, strings, *hierarchy)
        for feature, (introducer, default) in enumerate(self.header["features"]):
            types.set_feature(feature, introducer, default)
        types.set_constraints(self._graphs, self.array("constraints"))
        return types

    def array(self, name: str, format: Any = "i") -> "memoryview[Any]":
        return memoryview(self.compiled.arrays[f"delphin/{name}"]).cast(format)

    def feature(self, name: str) -> int:
        return self.types.feature_numbers.get(name, -1)

    def item_path(self, to_list: Sequence[int], index: int) -> FeaturePath:
        return (*to_list, *[self.rest_feature] * index, self.first_feature)

    def text_at(self, node: int, path: Sequence[int]) -> str:
        """The string there, in `unifier`; empty if there is none."""
        value = self.unifier.follow(node, path)
        return "" if value is None else self.types.text(self.unifier.type_of(value)) or ""

    def graphs(self, kind: str) -> dict[str, bytes]:
        """Instances by name."""
        return {name: self._graph(*place) for name, place in self.header[kind].items()}

    def _graph(self, first: int, last: int) -> bytes:
        return self._graphs[first:last].tobytes()

    def load_entry(self, number: int) -> int:
        at = number - self.first_entry
        self.unifier.clear()
        root = self.unifier.new()
        first, last = self._first_statement[at : at + 2]
        self.unifier.describe(root, self._statements[first:last])
        return root

    def spelling(self, entry: int) -> list[str]:
        spelled: list[str] = self.header["spellings"][entry - self.first_entry]
        return spelled

    def label(self, number: int) -> str:
        if number < self.first_entry:
            return self.names[number]
        return self.types.names[int(self._lexical_types[number - self.first_entry])]

    @cached_property
    def _mrs_reader(self) -> MrsReader:
        return MrsReader(self)

    @cached_property
    def _idioms(self) -> Idioms:
        return Idioms(self, self._mrs_reader)

    def accepts(self, sign: bytes) -> bool:
        return not self.header["non-idiom-roots"] or self._idioms.accepts(sign)

    def meaning(
        self, signs: Sequence[bytes], stamps: Mapping[int, Stretch]
    ) -> tuple[str, list[LogicalTerm]]:
        return self._mrs_reader.meaning(signs, stamps)
