"""The variable property mapping: what an MRS says of a variable, from its feature structure.

PyDelphin's matches by equality alone, where ACE's follows the grammar's types.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.typed.type_system import TypeSystem

_FORWARD, _BACKWARD = ("<>", ">>", "==", "=>"), ("<<", "<=")
_OPERATORS = (":", *_FORWARD, *_BACKWARD)


class _Rule(NamedTuple):
    patterns: list[str]
    #: Whether a type must equal its pattern, and may not be a subtype.
    is_exact: bool
    values: list[str]


class _Section(NamedTuple):
    #: In the sign, and in the MRS.
    features: list[str]
    properties: list[str]
    rules: list[_Rule]


def read(files: GrammarFiles) -> list[_Section] | None:
    """The first section is for the variable's sort, which has no name on either side."""
    if not (named := files.config.files("variable-property-mapping")):
        return None
    sections = [_Section([""], [""], [])]
    for number, line in enumerate(files.read(named[0]).split("\n"), 1):
        if not (words := line.partition(";")[0].split()):
            continue
        at = next((at for at, word in enumerate(words) if word in _OPERATORS), 0)
        left, operator, right = words[:at], words[at], words[at + 1 :]
        section = sections[-1]
        if left and right and operator == ":":
            sections.append(_Section([feature.upper() for feature in left], right, []))
        elif len(left) != len(section.features) or len(right) != len(section.properties):
            cause = "expected a value for each of the section's features, around an operator"
            files.fault(files.place(named[0].name, number), cause)
        elif operator in _FORWARD:
            patterns = [pattern.lower() for pattern in left]
            section.rules.append(_Rule(patterns, operator.startswith("="), right))
    return sections


class Vpm:
    def __init__(self, stored: list[Any], types: TypeSystem) -> None:
        """`stored` is what `read` returned, after its way through JSON."""
        self._sort_section, *self._sections = [
            _Section(features, properties, [_Rule(*rule) for rule in rules])
            for features, properties, rules in stored
        ]
        self._types = types

    def apply(self, sort: int, types: Mapping[str, int]) -> tuple[str, list[tuple[str, str]]]:
        """From the types of a variable and of its paths, its sort and its properties."""
        mapped_sort = dict(self._mapped(self._sort_section, [sort], sort))
        properties: list[tuple[str, str]] = []
        for section in self._sections:
            properties += self._mapped(section, list(map(types.get, section.features)), sort)
        return mapped_sort.get("", self._types.name(sort)), properties

    def _mapped(
        self, section: _Section, types: list[int | None], sort: int
    ) -> Iterator[tuple[str, str]]:
        """The properties that its first matching rule gives. A `*` passes a type on."""
        for rule in section.rules:
            pairs = zip(rule.patterns, types, strict=True)
            if all(self._matches(pattern, type, sort, rule.is_exact) for pattern, type in pairs):
                for at, (name, value) in enumerate(
                    zip(section.properties, rule.values, strict=True)
                ):
                    type = types[at] if at < len(types) else None
                    if value == "*" and type is not None:
                        yield name, self._types.name(type)
                    elif not value.startswith(("*", "!", "[")):
                        yield name, value
                return

    def _matches(self, pattern: str, value: int | None, sort: int, is_exact: bool) -> bool:
        if pattern.startswith("["):
            return self._matches(pattern[1:-1], sort, sort, False)
        if value is None or pattern in ("*", "!"):
            return pattern == ("!" if value is None else "*")
        if pattern == self._types.name(value).lower():
            return True
        general = self._types.numbers.get(pattern)
        return not is_exact and general is not None and self._types.subsumes(general, value)
