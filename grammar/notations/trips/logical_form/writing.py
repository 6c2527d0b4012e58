"""Entities as terms: in lower case for the tables, and in the original's notation."""

from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.trips.lisp import is_string, printed
from tflex.grammar.notations.trips.logical_form.entities import Entity
from tflex.grammar.notations.trips.logical_form.values import Name, Value
from tflex.grammar.terms.logical_form import LogicalTerm
from tflex.grammar.terms.structures import Choice


def write_terms(entities: dict[Name, Entity], boundaries: list[int]) -> list[LogicalTerm]:
    writer = _Writer(entities)
    return [writer.term(name, entity, boundaries) for name, entity in entities.items()]


class _Writer:
    def __init__(self, entities: dict[Name, Entity]) -> None:
        self.entities = entities
        self.ids = {name: f"v{number}" for number, name in enumerate(entities, 1)}

    def term(self, name: Name, entity: Entity, boundaries: list[int]) -> LogicalTerm:
        kind, _, word = (_plain(entity.type) or "").partition("/")
        rows = [row for role, value in entity.roles for row in self._rows(role, value)]
        term = LogicalTerm(
            self.ids[name], entity.specifier, kind or None, word or None, rows, name.step
        )
        parts = [f"ONT::{entity.specifier.upper()}", self._lisp(name), self._lisp(entity.type)]
        parts += [f":{role.upper()} {self._lisp(value)}" for role, value in entity.roles]
        start, end = boundaries[entity.extent.start], boundaries[entity.extent.end]
        term.notation = f"({' '.join(parts)} :START {start} :END {end})"
        return term

    def _rows(self, role: str, value: Value) -> list[tuple[str, str, bool]]:
        """A list of terms has a row for each, and a variable without a term has none."""
        if isinstance(value, Name):
            return [(role, self.ids[value], True)] if value in self.entities else []
        if isinstance(value, list) and any(isinstance(item, Name) for item in value):
            return [row for item in value for row in self._rows(role, item)]
        return [(role, text, False)] if (text := _plain(value)) else []

    def _lisp(self, value: Value) -> str:
        if isinstance(value, Name):
            return "ONT::" + self.ids.setdefault(value, f"v{len(self.ids) + 1}").upper()
        if isinstance(value, str):
            return f'{value}"' if is_string(value) else printed(value)
        if isinstance(value, list):
            return f"({' '.join(map(self._lisp, value))})"
        if isinstance(value, Choice):  # the original names only one
            return self._lisp(min(value.atoms, key=str))
        return "()" if value is None else str(value)


def _plain(value: Value) -> str | None:
    if isinstance(value, list):
        texts = [text for text in map(_plain, value) if text]
        return "/".join(texts[1:]) if value[:1] == [SENSE] else " ".join(texts) or None
    if isinstance(value, Choice):
        return "|".join(sorted(str(_plain(atom)) for atom in value.atoms))
    if value is None or isinstance(value, Name):
        return None
    text = str(value).removeprefix("ont::").removeprefix("f::")
    return text[1:] if is_string(text) else text
