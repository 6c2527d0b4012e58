"""A grammar's files -> a compiled grammar, which `grammar.py` opens."""

import json
from array import array
from itertools import accumulate
from typing import Any, NamedTuple

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.signs import FIRST_RULE, NamedRule, without_backbone
from tflex.grammar.notations.delphin import spelling, tagger, tokenizer, vpm
from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.mapping import Mapper
from tflex.grammar.notations.delphin.mapping_rules import MappingRuleError
from tflex.grammar.notations.delphin.settings import path_of, settings_of, unused_settings
from tflex.grammar.notations.delphin.tdl.definitions import (
    IDIOM_RULE,
    MAPPING_STATUSES,
    STRING,
    Definition,
    Definitions,
)
from tflex.grammar.notations.delphin.tdl.expansion import EMPTY_GRAPH, Expander
from tflex.grammar.notations.delphin.tdl.roots import with_alternatives
from tflex.grammar.sources import Source
from tflex.grammar.typed.grammar import list_items

_OTHER_RULES = (*MAPPING_STATUSES, IDIOM_RULE)
_HEAD_DAUGHTERS = ("HD-DTR", "HEAD-DTR")
_OTHER_STRING = "\0"


class _Shape(NamedTuple):
    """Of a rule."""

    arity: int
    head: int


class _Word(NamedTuple):
    spelling: list[str]
    lexical_type: int


def compile_sources(sources: list[Source]) -> CompiledGrammar:
    return _Compiler(GrammarFiles(sources)).compiled()


class _Compiler:
    def __init__(self, files: GrammarFiles) -> None:
        self.files, self.config = files, files.config
        self.definitions = definitions = Definitions(files)
        self.rules = definitions.with_status("rule", "lex-rule")
        self.entries = definitions.with_status("generic-lex-entry", "lex-entry")
        self.roots = self._named("parsing-roots", "instance")
        self.non_idiom_roots = self._named("non-idiom-root", "instance")
        if not self.config.values("parsing-roots"):
            files.fault(self.config.place("parsing-roots"), "parsing-roots names no instance")
        tested = self.rules + self.roots
        others = self.non_idiom_roots + definitions.with_status(*_OTHER_RULES)
        self.expander = Expander(definitions, tested + others + self.entries)
        self.types, self.unifier = self.expander.types, self.expander.unifier
        self.last_string = self._number_strings(tested)
        self.settings = settings_of(files, self.types)
        self.args, self.first, self.rest = path_of("ARGS FIRST REST", self.types)
        self.graphs = array("I")

    def compiled(self) -> CompiledGrammar:
        shapes = [self._shape(rule) for rule in self.rules]
        words = [self._word(entry) for entry in self.entries]
        header = self._instance_header(shapes) | self._text_header(words)
        header["tagger"], arrays = tagger.read_model(self.files)
        arrays |= self._entry_arrays(words)
        self.files.stop_at_faults()
        # The types come last, since the steps above add strings and graphs.
        header |= self._type_header()
        arrays |= self._type_arrays()
        arrays["header"] = json.dumps(header).encode()
        problems = [*unused_settings(self.config), *self.files.problems]
        compiled = without_backbone("delphin", self._named_rules(shapes), arrays, problems)
        self._check_mapping(DelphinGrammar(compiled))
        return compiled

    def _number_strings(self, tested: list[Definition]) -> int:
        """Number those that rules and roots can tell apart. Returns the one for all others."""
        for definition in tested:
            for part in definition.parts:
                for _, kind, value in part.statements:
                    if kind == STRING:
                        self.types.string(value)
        return self.types.string(_OTHER_STRING)

    def _instance_header(self, shapes: list[_Shape]) -> dict[str, Any]:
        """Where the graphs of rules and roots are stored."""
        spanning = self._spanning_only()
        rules = [
            (self._stored(rule), shape.arity, rule.status == "lex-rule", rule.name in spanning)
            for rule, shape in zip(self.rules, shapes, strict=True)
        ]
        roots = [each for root in self.roots for each in with_alternatives(root, self.expander)]
        header: dict[str, Any] = {
            "settings": self.settings,
            "rules": rules,
            "roots": self._by_name(roots),
            "non-idiom-roots": self._by_name(self.non_idiom_roots),
        }
        for status in _OTHER_RULES:
            header[status] = self._by_name(self.definitions.with_status(status))
        return header

    def _text_header(self, words: list[_Word]) -> dict[str, Any]:
        """What leads from a text to entries, and from a sign to its MRS."""
        numbers = {rule.name: FIRST_RULE + at for at, rule in enumerate(self.rules)}
        return {
            "n_generic": len(self.definitions.with_status("generic-lex-entry")),
            "spellings": [word.spelling for word in words],
            "affixes": spelling.read_rules(self.definitions, numbers),
            "repp": tokenizer.read_modules(self.files),
            "vpm": vpm.read(self.files),
        }

    def _entry_arrays(self, words: list[_Word]) -> dict[str, bytes]:
        """An entry is stored as its description, which is far smaller than its graph."""
        descriptions = [self.expander.statements(entry) for entry in self.entries]
        return {
            "statements": b"".join(descriptions),
            "first_statement": array("i", accumulate(map(len, descriptions), initial=0)).tobytes(),
            "lexical_types": array("i", [word.lexical_type for word in words]).tobytes(),
        }

    def _type_header(self) -> dict[str, Any]:
        return {
            "types": [self.types.names, self.types.features, self.types.strings],
            "features": list(zip(self.expander.introducers, self.expander.defaults, strict=True)),
            "last_string": self.last_string,
        }

    def _type_arrays(self) -> dict[str, bytes]:
        places = [
            self._put(graph) if len(graph) > len(EMPTY_GRAPH) else -1
            for _, graph in sorted(self.expander.constraints.items())
        ]
        return {
            "first_subtype": self.expander.first_subtype.tobytes(),
            "subtypes": self.expander.subtypes.tobytes(),
            "graphs": self.graphs.tobytes(),
            "constraints": array("i", places).tobytes(),
        }

    def _named_rules(self, shapes: list[_Shape]) -> list[NamedRule]:
        heads = [shape.head for shape in shapes] + [0] * len(self.entries)
        return [
            NamedRule(defined.name, self._path(defined), defined.parts[0].line, head)
            for defined, head in zip(self.rules + self.entries, heads, strict=True)
        ]

    def _path(self, definition: Definition) -> str:
        return str(self.files.sources[definition.parts[0].file].path)

    def _spanning_only(self) -> set[str]:
        names = {name.lower() for name in self.config.values("spanning-only-rules")}
        if unknown := sorted(names - {rule.name for rule in self.rules}):
            cause = f"spanning-only-rules that are not defined: {', '.join(unknown)}"
            self.files.leave_out(self.config.place("spanning-only-rules"), cause)
        return names

    def _named(self, key: str, status: str) -> list[Definition]:
        """Those that are defined. It is a fault only if none is."""
        instances = self.definitions.instances
        named = {name: instances.get((status, name.lower())) for name in self.config.values(key)}
        found = [definition for definition in named.values() if definition]
        for name in [name for name, definition in named.items() if not definition]:
            note = self.files.leave_out if found else self.files.fault
            note(self.config.place(key), f"the instance {name} is not defined")
        return found

    def _put(self, graph: bytes) -> int:
        """Returns its first cell."""
        first = len(self.graphs)
        self.graphs.frombytes(graph)
        return first

    def _stored(self, definition: Definition) -> tuple[int, int]:
        return self._put(self.expander.graph(definition)), len(self.graphs)

    def _by_name(self, definitions: list[Definition]) -> dict[str, tuple[int, int]]:
        return {definition.name: self._stored(definition) for definition in definitions}

    def _items(self, root: int, path: list[int]) -> list[int]:
        node = self.unifier.follow(root, path)
        return list(list_items(self.unifier, node, self.first, self.rest))

    def _shape(self, rule: Definition) -> _Shape:
        if (root := self.expander.instance(rule)) is None or not self.expander.copier.graph(root):
            return _Shape(0, 0)
        daughters = self._items(root, [self.args])
        if not daughters or (rule.status == "lex-rule" and len(daughters) > 1):
            wanted = "one daughter" if rule.status == "lex-rule" else "daughters"
            self.files.fault(self.definitions.place(rule), f"{rule.name} needs {wanted} in ARGS")
        heads = [self.unifier.follow(root, path_of(name, self.types)) for name in _HEAD_DAUGHTERS]
        head = next((at for at, daughter in enumerate(daughters) if daughter in heads), 0)
        return _Shape(len(daughters), head)

    def _word(self, entry: Definition) -> _Word:
        if (root := self.expander.instance(entry)) is None:
            return _Word([], 0)
        if not self.expander.copier.graph(root):
            self.expander.graph(entry)  # which says why
            return _Word([], 0)
        items = self._items(root, self.settings["orth-path"])
        texts = [self.types.text(self.unifier.type_of(item)) for item in items]
        if entry.status == "lex-entry" and (not texts or None in texts):
            cause = f"{entry.name} has no list of strings at {self.config.value('orth-path')}"
            self.files.fault(self.definitions.place(entry), cause)
        return _Word([text or "" for text in texts], self.unifier.type_of(root))

    def _check_mapping(self, grammar: DelphinGrammar) -> None:
        for status in MAPPING_STATUSES:
            try:
                Mapper(grammar, status).compile_patterns()
            except MappingRuleError as error:
                rule = self.definitions.instances[status, error.rule]
                self.files.fault(self.definitions.place(rule), str(error))
        self.files.stop_at_faults()
