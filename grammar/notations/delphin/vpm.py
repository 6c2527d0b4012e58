"""The variable property mapping: what an MRS says of a variable, from its feature structure.

PyDelphin's matches by equality alone, where ACE's follows the grammar's types.
"""

from collections.abc import Mapping
from typing import Any

from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.typed.type_system import TypeSystem

_FORWARD, _BACKWARD = ("<>", ">>", "==", "=>"), ("<<", "<=")
#: Its features on either side, and its rules: values, whether they must be equal, and values.
Section = tuple[list[str], list[str], list[tuple[list[str], bool, list[str]]]]


def read(files: GrammarFiles) -> list[Section] | None:
    """The first section is for the variable's type."""
    for file in files.config.files("variable-property-mapping"):
        sections: list[Section] = [([""], [""], [])]
        for number, line in enumerate(files.read(file).split("\n"), 1):
            words = line.partition(";")[0].split()
            at = next((at for at, w in enumerate(words) if w in (":", *_FORWARD, *_BACKWARD)), 0)
            left, right = words[:at], words[at + 1 :]
            if left and right and words[at] == ":":
                sections.append(([feature.upper() for feature in left], right, []))
            elif words and (len(left), len(right)) != tuple(map(len, sections[-1][:2])):
                cause = "expected a value for each of the section's features, around an operator"
                files.fault(files.place(file.name, number), cause)
            elif words and words[at] in _FORWARD:
                sections[-1][2].append(([v.lower() for v in left], words[at][0] == "=", right))
        return sections
    return None


class Vpm:
    def __init__(self, sections: list[Any], types: TypeSystem) -> None:
        self._sections: list[Section] = sections
        self._types = types

    def apply(self, sort: int, values: Mapping[str, int]) -> tuple[str, list[tuple[str, str]]]:
        """From the types of a variable and of its paths, its sort and its properties."""
        found = []
        for at, (features, names, rules) in enumerate(self._sections):
            own = [values.get(feature) for feature in features] if at else [sort]
            for wanted, is_exact, given in rules:
                pairs = zip(wanted, own, strict=True)
                if all(self._matches(pattern, value, sort, is_exact) for pattern, value in pairs):
                    for name, new, old in zip(
                        names, given, own + [None] * len(names), strict=False
                    ):
                        if new == "*" and old is not None:
                            found.append((name, self._types.name(old)))
                        elif new[0] not in "*![":
                            found.append((name, new))
                    break
        if found and not found[0][0]:
            return found[0][1], found[1:]
        return self._types.name(sort), found

    def _matches(self, pattern: str, value: int | None, sort: int, is_exact: bool) -> bool:
        if pattern.startswith("["):
            return self._matches(pattern[1:-1], sort, sort, False)
        if value is None or pattern in ("*", "!"):
            return pattern == ("!" if value is None else "*")
        if pattern == self._types.name(value).lower():
            return True
        general = self._types.numbers.get(pattern)
        return not is_exact and general is not None and self._types.subsumes(general, value)
