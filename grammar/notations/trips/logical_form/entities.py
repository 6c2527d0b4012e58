"""What the constituents of an analysis describe: things, events and speech acts."""

from collections.abc import Iterator
from dataclasses import dataclass

from tflex.grammar.notation import Extent
from tflex.grammar.notations.trips.logical_form.nodes import Nodes
from tflex.grammar.notations.trips.logical_form.values import EMPTY, Cell, Name, Value
from tflex.grammar.notations.trips.terms import ROLE
from tflex.grammar.terms.cells import CLOSED, ITEMS, SOFT
from tflex.grammar.terms.structures import ABSENT, CONJUNCTION

_PROPOSITIONS = ("prop", "speechact", "sa-seq")
#: These describe an entity from inside another's roles, as rules do for what has no word.
_IMPLICIT = ("*pro*", "*wh-term*", "*np*")
_SYNTACTIC_ROLES = ("lsubj", "lobj", "liobj", "lcomp", ABSENT)
_NAMES = ("ont::name", "ont::gname")
_SPECIFIERS = {
    **dict.fromkeys(["definite", "name", "gname", "direct", "number"], "the"),
    **dict.fromkeys(["wh", "what", "which", "whose", "*wh-term*"], "wh-term"),
    "indefinite": "a",
    "indefinite-plural": "indef-set",
    "definite-plural": "the-set",
    "wh-plural": "wh-term-set",
    "universal": "all-the",
    "*pro*": "impro",
    "prop": "f",
}


@dataclass(slots=True)
class Entity:
    specifier: str
    type: Value
    roles: list[tuple[str, Value]]
    #: Of the constituent that describes it.
    extent: Extent


def find_entities(nodes: Nodes, extents: list[Extent]) -> dict[Name, Entity]:
    """Each as the first constituent in preorder describes it, which has the most to say."""
    finder = _Finder(nodes, extents)
    next_piece = 0
    for step in finder.constituents:
        if step >= next_piece:
            next_piece = extents[step].next_step
            finder.add_piece(step)
    return finder.entities


class _Finder:
    def __init__(self, nodes: Nodes, extents: list[Extent]) -> None:
        self.nodes, self.extents = nodes, extents
        self.constituents = nodes.constituents()
        self.entities: dict[Name, Entity] = {}
        self.described: set[Name] = set()

    def add_piece(self, top: int) -> None:
        """A whole analysis or a fragment. One that does not describe its own head says nothing."""
        nodes, earlier = self.nodes, dict(self.entities)
        for step in self._steps_from(top):
            lf = nodes.get(self.constituents[step], "lf")
            if name := self._claim(lf):
                self._add_explicit(name, lf, step)
        head = nodes.value(self.constituents[top])
        is_described = isinstance(head, Name) and head in self.described
        if not is_described and nodes.category(self.constituents[top]) != "utt":
            self.entities = earlier

    def _steps_from(self, top: int) -> Iterator[int]:
        return filter(self.constituents.__contains__, range(top, self.extents[top].next_step))

    def _claim(self, description: Cell) -> Name | None:
        """Its variable, unless that has a description already."""
        name = self.nodes.value_of(description, "var")
        if not isinstance(name, Name) or name in self.described:
            return None
        self.described.add(name)
        return name

    def _add_explicit(self, name: Name, lf: Cell, step: int) -> None:
        nodes, constituent = self.nodes, self.constituents[step]
        category = nodes.category(lf)
        if category in _PROPOSITIONS:
            self.entities[name] = self._proposition(lf, category, step)
        elif category == "description":
            word = nodes.value(nodes.get(constituent, "lex", nodes.get(lf, "lex")))
            status = nodes.value_of(lf, "status")
            self.entities[name] = self._thing(lf, status, word, nodes.get(constituent, "sem"), step)
        self._add_inside(lf, step)

    def _add_inside(self, description: Cell, step: int) -> None:
        nodes = self.nodes
        for inner in self._implicit_in(description):
            if not (name := self._claim(inner)):
                continue
            status = nodes.value_of(inner, "status") or "*pro*"
            if status == "f":
                self.entities[name] = self._proposition(inner, "prop", step)
            else:
                word, vector = nodes.value_of(inner, "lex"), nodes.get(inner, "sem")
                self.entities[name] = self._thing(inner, status, word, vector, step)
            self._add_inside(inner, step)

    def _implicit_in(self, description: Cell) -> Iterator[Cell]:
        nodes, entered = self.nodes, set[Cell]()
        waiting = [nodes.get(description, feature) for feature in ("constraint", "class")]
        while waiting:
            cell = waiting.pop()
            if nodes.kind(cell) not in (CLOSED, ITEMS) or cell in entered:
                continue
            entered.add(cell)
            if nodes.category(cell) in _IMPLICIT:
                yield cell
            else:
                waiting += reversed(nodes.parts(cell))

    def _proposition(self, description: Cell, category: Value, step: int) -> Entity:
        """Its tense, modality and aspect are roles like the others."""
        nodes = self.nodes
        roles = self._roles(description, "constraint") + self._roles(description, "tma")
        kind = nodes.value_of(description, "class")
        return Entity(_specifier(category), kind, roles, self.extents[step])

    def _thing(
        self, description: Cell, status: Value, word: Value, vector: Cell, step: int
    ) -> Entity:
        nodes, roles = self.nodes, self._roles(description, "constraint")
        implied: tuple[str, Value] | None = None
        if status in _NAMES:
            words = word or self._input(step)
            implied = ("name-of", words if isinstance(words, list) else [words])
        elif status == "ont::number":
            number = nodes.value_of(description, "val")
            implied = None if number is None else ("number", number)
        elif status == "ont::pro" and all(role != "proform" for role, _ in roles):
            implied = ("proform", word or self._input(step))
        if implied and implied not in roles:
            roles.insert(0, implied)
        kind = nodes.value_of(description, "class")
        if kind is None and nodes.kind(vector) == SOFT:
            kind = "ont::any-sem"
        return Entity(_specifier(status), kind, roles, self.extents[step])

    def _input(self, top: int) -> list[Value]:
        """The words under a constituent, as their entries give them."""
        nodes, words = self.nodes, list[Value]()
        for step in self._steps_from(top):
            if self.extents[step].next_step == step + 2:  # an entry: its one daughter is a leaf
                entry = self.constituents[step]
                word = nodes.value(nodes.get(entry, "input") or nodes.get(entry, "lex"))
                words += word if isinstance(word, list) else [word]
        return words

    def _roles(self, description: Cell, feature: str) -> list[tuple[str, Value]]:
        nodes, roles = self.nodes, list[tuple[str, Value]]()
        conjunction = nodes.get(description, feature)
        if conjunction == EMPTY or nodes.category(conjunction) != CONJUNCTION:
            return roles
        for name, cell in nodes.pairs(conjunction):
            role: Value = name
            if name == ROLE:
                variable, cell = nodes.items(cell)
                role = nodes.value(variable)
            value = nodes.value(cell)
            if isinstance(role, str) and role not in _SYNTACTIC_ROLES and value is not None:
                pair = (role.rpartition(":")[2], value)
                if pair not in roles:
                    roles.append(pair)
        return roles


def _specifier(status: Value) -> str:
    name = status.removeprefix("ont::") if isinstance(status, str) else "unknown"
    return _SPECIFIERS.get(name, name)
