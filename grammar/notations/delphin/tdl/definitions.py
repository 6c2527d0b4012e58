"""Reading TDL, through PyDelphin, into descriptions that a unifier can carry out."""

import re
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from delphin import tdl
from delphin.exceptions import PyDelphinException

from tflex.grammar.ace_config import Mention, beside
from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.notations.delphin.mapping_rules import PATTERN_MARK
from tflex.grammar.notations.delphin.tdl.dialect import as_written, standardized

TYPE, IDIOM_RULE = "type", "idiom-rule"
MAPPING_STATUSES = ("token-mapping-rule", "lexical-filtering-rule")
_SIGN_STATUSES = ("rule", "lex-rule", "lex-entry", "generic-lex-entry", "instance")
_STATUSES = (TYPE, *_SIGN_STATUSES, *MAPPING_STATUSES)
#: What a statement says of a node: it has this feature, type or string, or is that other node.
FEATURE, NAMED, STRING, SAME = range(4)
Statement = tuple[int, int, Any]
TOP = "*top*"
#: A symbol such as 'this, which is a string to ACE and a type to PyDelphin.
_MAY_BE_MISREAD = re.compile(r"(?m)^[^;\"\n]*[A-Z<,]\s+'[^\s']+\s*[],>]")
_ESCAPE = re.compile(r"\\(.)")


@dataclass
class Part:
    """A definition or an addendum. Its root is node 0, and each feature's value the next one."""

    file: str
    line: int
    statements: list[Statement] = field(default_factory=list)

    def at_root(self, kind: int) -> list[str]:
        return [value for node, own, value in self.statements if node == 0 and own == kind]

    def paths(self) -> list[tuple[str, ...]]:
        """By node."""
        paths: list[tuple[str, ...]] = [()]
        for node, kind, name in self.statements:
            if kind == FEATURE:
                paths.append((*paths[node], name))
        return paths


@dataclass
class Definition:
    name: str
    #: TYPE, or an instance's status.
    status: str
    parts: list[Part]
    #: Of a spelling rule: "prefix" or "suffix", and its pairs of patterns.
    affix: tuple[str, list[tuple[str, str]]] | None = None


class Definitions:
    """A later definition takes the place of an earlier one, as in ACE."""

    def __init__(self, files: GrammarFiles) -> None:
        self.files, config = files, files.config
        self.types: dict[str, Definition] = {}
        self.instances: dict[tuple[str, str], Definition] = {}
        self.letter_sets: dict[str, str] = {}
        self._addenda: list[Definition] = []
        self._replaced: dict[str, list[tuple[Definition, Definition]]] = {}  # by the later's file
        self._lists = {
            kind: config.value(f"{kind}-type", kind).lower()
            for kind in ("list", "null", "diff-list")
        }
        for file in config.files("grammar-top", ".tdl") + config.type_files:
            self._read(file, TYPE, ())
        for file in config.files("idiom-rules"):
            self._read(file, IDIOM_RULE, ())
        files.stop_at_faults()
        self._list_replaced()
        self._attach_addenda()

    def _list_replaced(self) -> None:
        for (old, new), *others in self._replaced.values():
            cause = f"{old.name} is defined again at {self.place(new)}"
            names = ", ".join(dict.fromkeys(other.name for other, _ in others))
            also = f"; in that file also {names}" if others else ""
            self.files.leave_out(self.place(old), cause + also)

    def _attach_addenda(self) -> None:
        for addendum in self._addenda:
            if owner := self._table(addendum).get(self._key(addendum)):
                owner.parts += addendum.parts
            else:
                cause = f"adds to {addendum.name}, which is not defined"
                self.files.fault(self.place(addendum), cause)

    def place(self, defined: Definition | Part) -> str:
        part = defined.parts[0] if isinstance(defined, Definition) else defined
        return self.files.place(part.file, part.line)

    def with_status(self, *statuses: str) -> list[Definition]:
        return [d for status in statuses for d in self.instances.values() if d.status == status]

    def _table(self, definition: Definition) -> dict[Any, Definition]:
        return self.types if definition.status == TYPE else self.instances

    def _key(self, definition: Definition) -> object:
        name, status = definition.name, definition.status
        return name if status == TYPE else (status, name)

    def _read(self, file: Mention, status: str, including: tuple[str, ...]) -> None:
        if file.name in including:
            self.files.fault(self.files.place(file.named_in, file.line), "includes itself")
            return
        statuses = [status]
        for event, found, line in self._events(file):
            if event == "BeginEnvironment":
                statuses.append(getattr(found, "status", TYPE).lower())
                if statuses[-1] not in _STATUSES:
                    cause = f"instances with the status {statuses[-1]} are not used in parsing"
                    self.files.leave_out(self.files.place(file.name, line), cause)
            elif event == "EndEnvironment":
                statuses.pop()
            elif event == "FileInclude":
                included = Mention(beside(file.name, found.value, ".tdl"), file.name, line)
                self._read(included, statuses[-1], (*including, file.name))
            elif event in ("LetterSet", "WildCard"):
                self.letter_sets[found.var] = found.characters
            elif isinstance(found, tdl.TypeDefinition):
                self._add(found, statuses[-1], Part(file.name, line))

    def _events(self, file: Mention) -> list[tuple[str, Any, int]]:
        text = self.files.read(file)
        if not _MAY_BE_MISREAD.search(text):  # most files need no rewriting
            events, fault = _parsed(text)
            if not fault:
                return events
        events, fault = _parsed(standardized(text, self.files.config.value("top-type", TOP)))
        if fault:
            line, cause = fault
            self.files.fault(self.files.place(file.name, line), cause)
        return events

    def _add(self, found: Any, status: str, part: Part) -> None:
        _Describer(part.statements, self._lists).describe(0, found.conjunction)
        if status != "instance":  # no type, rule or word is a string: it is old-style documentation
            part.statements[:] = [said for said in part.statements if said[:2] != (0, STRING)]
        definition = Definition(as_written(str(found.identifier)).lower(), status, [part])
        if isinstance(found, tdl.LexicalRuleDefinition):
            definition.affix = (found.affix_type, found.patterns)
            if status != "lex-rule":
                cause = f"the affix of {definition.name} is not used, as its status is not lex-rule"
                self.files.leave_out(self.place(definition), cause)
        if isinstance(found, tdl.TypeAddendum):
            self._addenda.append(definition)
            return
        table, key = self._table(definition), self._key(definition)
        if key in table:
            self._replaced.setdefault(part.file, []).append((table[key], definition))
        table[key] = definition


def _parsed(text: str) -> tuple[list[tuple[str, Any, int]], tuple[int, str] | None]:
    """PyDelphin's events, up to the line and the cause of any fault."""
    events: list[tuple[str, Any, int]] = []
    # PyDelphin reads only from disk, and a job holds its own copy of the grammar.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "file.tdl").write_text(text, "utf-8")
        try:
            for event in tdl.iterparse(Path(folder, "file.tdl")):
                events.append(event)
        except (PyDelphinException, AssertionError, IndexError, TypeError) as error:
            cause = getattr(error, "message", None) or "TDL's syntax does not allow this"
            line = events[-1][2] if events else 1
            if "end of input" in cause:
                line = text.rstrip().count("\n") + 1
            return events, (getattr(error, "lineno", None) or line, cause)
    return events, None


class _Describer:
    def __init__(self, statements: list[Statement], lists: dict[str, str]) -> None:
        self.say, self.lists, self.n_nodes = statements.append, lists, 1
        self.tags: dict[object, int] = {}

    def describe(self, node: int, term: Any) -> None:
        if isinstance(term, tdl.TypeIdentifier):
            self.say((node, NAMED, as_written(str(term)).lower()))
        elif isinstance(term, tdl.String):
            self.say((node, STRING, _ESCAPE.sub(r"\1", str(term))))
        elif isinstance(term, tdl.Conjunction):
            for conjunct in term.terms:
                self.describe(node, conjunct)
        elif isinstance(term, tdl.Coreference):
            tag = term.identifier.lower() if term.identifier else id(term)
            if self.tags.setdefault(tag, node) != node:
                self.say((node, SAME, self.tags[tag]))
        elif isinstance(term, tdl.Regex):
            self.say((node, STRING, PATTERN_MARK + str(term)))
        elif term is None:  # the end of a closed list
            self.say((node, NAMED, self.lists["null"]))
        else:
            self._describe_features(node, term)

    def _describe_features(self, node: int, avm: Any) -> None:
        # `features` would hide an empty list, or the kind of a list, within a dotted path.
        values = avm._avm
        if isinstance(avm, tdl.DiffList):
            self.say((node, NAMED, self.lists["diff-list"]))
        elif isinstance(avm, tdl.ConsList) and not values:
            self.say((node, NAMED, self.lists["null" if values is None else "list"]))
        for feature, value in (values or {}).items():
            self.say((node, FEATURE, as_written(feature)))
            self.n_nodes += 1
            self.describe(self.n_nodes - 1, value)
