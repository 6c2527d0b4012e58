"""A grammar's files -> a compiled grammar, which `grammar.py` opens."""

import json
from array import array
from itertools import accumulate
from typing import Any

from tflex.errors import GrammarError
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.signs import FIRST_RULE, NamedRule, without_backbone
from tflex.grammar.notations.delphin import spelling, tagger, tokenizer, vpm
from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.mapping import Mapper
from tflex.grammar.notations.delphin.settings import path_of, settings_of, unused_settings
from tflex.grammar.notations.delphin.tdl.definitions import (
    IDIOM_RULE,
    MAPPING_STATUSES,
    STRING,
    Definition,
    Definitions,
)
from tflex.grammar.notations.delphin.tdl.expansion import Expander
from tflex.grammar.notations.delphin.tdl.roots import with_alternatives
from tflex.grammar.sources import Source

_OTHER_RULES = (*MAPPING_STATUSES, IDIOM_RULE)
_HEAD_DAUGHTERS = ("HD-DTR", "HEAD-DTR")
_OTHER_STRING = "\0"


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
        for part in (part for definition in tested for part in definition.parts):
            for text in [value for _, kind, value in part.statements if kind == STRING]:
                self.types.string(text)
        self.last_string = self.types.string(_OTHER_STRING)
        self.settings = settings_of(files, self.types)
        self.args, self.first, self.rest = path_of("ARGS FIRST REST", self.types)
        self.graphs = array("I")

    def compiled(self) -> CompiledGrammar:
        files, expander, definitions = self.files, self.expander, self.definitions
        spanning = self._spanning_only()
        shapes = [self._shape(rule) for rule in self.rules]
        words = [self._word(entry) for entry in self.entries]
        numbers = {rule.name: FIRST_RULE + at for at, rule in enumerate(self.rules)}
        header: dict[str, Any] = {
            "settings": self.settings,
            "rules": [
                (self._stored(rule), arity, rule.status == "lex-rule", rule.name in spanning)
                for rule, (arity, _) in zip(self.rules, shapes, strict=True)
            ],
            "roots": self._by_name(
                [each for root in self.roots for each in with_alternatives(root, expander)]
            ),
            "non-idiom-roots": self._by_name(self.non_idiom_roots),
            **{status: self._by_name(definitions.with_status(status)) for status in _OTHER_RULES},
            "n_generic": len(definitions.with_status("generic-lex-entry")),
            "spellings": [spelled for spelled, _ in words],
            "affixes": spelling.read_rules(definitions, numbers),
            "repp": tokenizer.read_modules(files),
            "vpm": vpm.read(files),
        }
        tagger_header, arrays = tagger.read_model(files)
        descriptions = [expander.statements(entry) for entry in self.entries]
        files.stop_at_faults()
        places = [
            self._put(graph) if len(graph) > 8 else -1
            for _, graph in sorted(expander.constraints.items())
        ]
        header |= {
            "tagger": tagger_header,
            "types": [self.types.names, self.types.features, self.types.strings],
            "features": list(zip(expander.introducers, expander.defaults, strict=True)),
            "last_string": self.last_string,
        }
        arrays |= {
            "header": json.dumps(header).encode(),
            "first_subtype": expander.first_subtype.tobytes(),
            "subtypes": expander.subtypes.tobytes(),
            "graphs": self.graphs.tobytes(),
            "constraints": array("i", places).tobytes(),
            "statements": b"".join(descriptions),
            "first_statement": array("i", accumulate(map(len, descriptions), initial=0)).tobytes(),
            "lexical_types": array("i", [type for _, type in words]).tobytes(),
        }
        heads = [head for _, head in shapes] + [0] * len(words)
        named = [
            NamedRule(defined.name, self._path(defined), defined.parts[0].line, head)
            for defined, head in zip(self.rules + self.entries, heads, strict=True)
        ]
        problems = [*unused_settings(self.config), *files.problems]
        compiled = without_backbone("delphin", named, arrays, problems)
        self._check_mapping(DelphinGrammar(compiled))
        return compiled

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
        self.graphs.frombytes(graph)
        return len(self.graphs) - len(graph) // 4

    def _stored(self, definition: Definition) -> tuple[int, int]:
        return self._put(self.expander.graph(definition)), len(self.graphs)

    def _by_name(self, definitions: list[Definition]) -> dict[str, tuple[int, int]]:
        return {definition.name: self._stored(definition) for definition in definitions}

    def _items(self, root: int, path: list[int]) -> list[int]:
        node, found = self.unifier.follow(root, path), []
        while node is not None and (item := self.unifier.follow(node, [self.first])) is not None:
            found.append(item)
            node = self.unifier.follow(node, [self.rest])
        return found

    def _shape(self, rule: Definition) -> tuple[int, int]:
        """Its number of daughters, and which is the head."""
        if (root := self.expander.instance(rule)) is None or not self.expander.copier.graph(root):
            return 0, 0
        daughters = self._items(root, [self.args])
        if not daughters or (rule.status == "lex-rule" and len(daughters) > 1):
            wanted = "one daughter" if rule.status == "lex-rule" else "daughters"
            self.files.fault(self.definitions.place(rule), f"{rule.name} needs {wanted} in ARGS")
        heads = [self.unifier.follow(root, path_of(name, self.types)) for name in _HEAD_DAUGHTERS]
        return len(daughters), next((at for at, d in enumerate(daughters) if d in heads), 0)

    def _word(self, entry: Definition) -> tuple[list[str], int]:
        """Its spelling and its lexical type."""
        if (root := self.expander.instance(entry)) is None:
            return [], 0
        if not self.expander.copier.graph(root):
            self.expander.graph(entry)  # which says why
            return [], 0
        items = self._items(root, self.settings["orth-path"])
        texts = [self.types.text(self.unifier.type_of(item)) for item in items]
        if entry.status == "lex-entry" and (not texts or None in texts):
            cause = f"{entry.name} has no list of strings at {self.config.value('orth-path')}"
            self.files.fault(self.definitions.place(entry), cause)
        return [text or "" for text in texts], self.unifier.type_of(root)

    def _check_mapping(self, grammar: DelphinGrammar) -> None:
        for status in MAPPING_STATUSES:
            try:
                Mapper(grammar, status).compile_patterns()
            except GrammarError as error:
                rule = self.definitions.instances[status, error.args[0]]
                self.files.fault(self.definitions.place(rule), f"{rule.name} {error.args[1]}")
        self.files.stop_at_faults()
