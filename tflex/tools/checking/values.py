"""Which atoms each feature of each rule's mother can have, and so which rules can never apply.

Beginning with the lexicon, a rule is taken to apply once each daughter has a mother that it does
not clash with, and the daughters can agree on their variables. That is repeated until nothing
changes. Whatever is no atom counts as anything, so no rule is called dead that is not.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from tflex.grammar.notation import FlatNotation
from tflex.grammar.notations import notation_called
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.rules import Grammar, Rule
from tflex.grammar.terms.structures import ABSENT, Choice, Record, Term, Variable
from tflex.tools.checking.categories import Categories, pattern_of

#: Sets of atoms are bit sets. A negative one has all but a few.
ANYTHING = -1
_DEEPEST, _MOST_SHOWN = 3, 6
Path = tuple[str, ...]


@dataclass
class _Constituent:
    """What a mother or a daughter says itself."""

    category: str | None
    atoms: dict[Path, int] = field(default_factory=dict)
    variables: dict[Path, str] = field(default_factory=dict)
    #: The value of the features that it does not name.
    default: int = ANYTHING


@dataclass
class _Production:
    rule: Rule
    mother: _Constituent
    daughters: list[_Constituent]
    #: Why it does not apply, so far.
    cause: str = ""


class _Mothers:
    """Those of one category, by the atoms that they can have. Sets of them are bit sets too."""

    def __init__(self) -> None:
        self.all = 0
        self._by_atoms: dict[Path, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self._naming: dict[Path, int] = defaultdict(int)
        self._open = 0  # those whose other features can be anything, and are not absent

    def add(self, number: int, atoms: dict[Path, int], is_open: bool) -> None:
        self.all |= (bit := 1 << number)
        self._open |= bit if is_open else 0
        for path, values in atoms.items():
            self._by_atoms[path][values] |= bit
            self._naming[path] |= bit

    def groups(self, path: Path, absent: int) -> list[tuple[int, int]]:
        """Atoms, and the mothers that can have them there."""
        silent = self.all & ~self._naming[path]
        rest = [(ANYTHING, silent & self._open), (absent, silent & ~self._open)]
        return [*self._by_atoms[path].items(), *rest]


class Values:
    def __init__(self, grammar: Grammar, categories: Categories) -> None:
        self._vocabulary = Vocabulary(grammar.subtypes, grammar.implicit_subtypes)
        notation = notation_called(grammar.notation)
        assert issubclass(notation, FlatNotation)
        self._show = notation.show
        self._absent = self._atoms(ABSENT)
        self._productions = [
            _Production(
                rule,
                self._read(rule, None if rule is grammar.start else pattern_of(rule, rule.mother)),
                [self._read(rule, pattern) for _, pattern in categories.needed(rule)],
            )
            for rule in [*grammar.rules, grammar.start]
        ]
        self._start = self._productions[-1]
        self._mothers: dict[str | None, _Mothers] = defaultdict(_Mothers)
        self._names = {d.category for p in self._productions for d in p.daughters}
        self._known: dict[tuple[int, str | None], tuple[int, dict[Path, int]]] = {}
        for name in categories.open:
            self._mothers[name].add(0, {}, True)

    def _atoms(self, term: Term) -> int:
        if isinstance(term, Choice):
            ranges = self._vocabulary.ranges(term._replace(negated=False))
            atoms = sum((2 << last) - (1 << first) for first, last in ranges)
            return ~atoms if term.negated else atoms
        if isinstance(term, tuple):
            return ANYTHING
        exact = not self._vocabulary.implicit_subtypes
        return ANYTHING if term is None else self._atoms(Choice(frozenset([term]), False, exact))

    def _read(self, rule: Rule, record: Record | None) -> _Constituent:
        if record is None:
            return _Constituent(None)
        found = _Constituent(rule.category_of(record))
        found.default = self._absent if record.closed else ANYTHING
        stack: list[tuple[Path, Record]] = [((), record)]
        for path, outer in stack:
            for name, value in outer.features:
                where, known = (*path, name), rule.resolved(value)
                if name.startswith("*"):
                    continue
                found.atoms[where] = found.atoms.get(where, ANYTHING) & self._atoms(known)
                if isinstance(value, Variable):
                    found.variables[where] = value.name
                # A closed record within another may be a pattern, which reads its gaps otherwise.
                is_open = isinstance(known, Record) and not (known.closed or known.soft)
                if is_open and isinstance(known, Record) and len(where) < _DEEPEST:
                    stack.append((where, known))
        return found

    def dead_rules(self) -> Iterator[tuple[Rule, str]]:
        """Each with the cause."""
        users: dict[str | None, list[int]] = defaultdict(list)
        for at, production in enumerate(self._productions):
            for daughter in production.daughters:
                users[daughter.category].append(at)
        agenda = set(range(len(self._productions)))
        while agenda:
            changed = {name for at in sorted(agenda) for name in self._try(at)}
            agenda = {at for name in changed for at in users[name]}
        return ((p.rule, p.cause) for p in self._productions if p.cause)

    def _try(self, at: int) -> Iterator[str | None]:
        """Gives the categories that have gained something."""
        production, bound = self._productions[at], dict[str, int]()
        production.cause = next(
            filter(None, (self._match(daughter, bound) for daughter in production.daughters)), ""
        )
        if production.cause or production is self._start:
            return
        mother = production.mother
        atoms = {
            path: values & bound.get(mother.variables.get(path, ""), ANYTHING)
            for path, values in mother.atoms.items()
        }
        for name in self._names if mother.category is None else [mother.category]:
            mothers = self._mothers[name]
            number, earlier = self._known.get((at, name), (mothers.all.bit_length(), None))
            if atoms != earlier:
                self._known[at, name] = number, atoms
                mothers.add(number, atoms, mother.default == ANYTHING)
                yield name

    def _match(self, daughter: _Constituent, bound: dict[str, int]) -> str:
        """Narrows the variables in `bound`. Gives the cause if nothing can match."""
        mothers, name = self._mothers[daughter.category], daughter.category
        fitting, asked = mothers.all, list[str]()
        if not fitting:
            return f"no {name} is ever made"
        for path, wanted in daughter.atoms.items():
            wanted &= bound.get(daughter.variables.get(path, ""), ANYTHING)
            if wanted == ANYTHING:
                continue
            groups = mothers.groups(path, self._absent)
            having = 0
            for atoms, group in groups:
                having |= group if atoms & wanted else 0
            if not fitting & having:
                there = self._text(self._union(groups, fitting if having else mothers.all))
                others = f" with {', '.join(asked)}" if having else ""
                feature = ".".join(path)
                return (
                    f"it needs {feature}={self._text(wanted)}, but every {name}{others} has {there}"
                )
            if fitting & ~having:
                asked.append(f"{'.'.join(path)}={self._text(wanted)}")
            fitting &= having
        for path, variable in daughter.variables.items():
            found = self._union(mothers.groups(path, self._absent), fitting) & daughter.atoms[path]
            if not (both := found & bound.get(variable, ANYTHING)):
                return f"no {name} has one value in all the places of {variable}"
            bound[variable] = both
        return ""

    @staticmethod
    def _union(groups: list[tuple[int, int]], mothers: int) -> int:
        found = 0
        for atoms, group in groups:
            found |= atoms if group & mothers else 0
        return found

    def _text(self, atoms: int) -> str:
        if atoms < 0:
            return f"anything but {self._text(~atoms)}"
        names: list[str] = []
        while atoms and len(names) < _MOST_SHOWN:
            atom = self._vocabulary.atoms[(atoms & -atoms).bit_length() - 1]
            names.append("-+"[atom] if isinstance(atom, bool) else self._show(atom))
            atoms &= atoms - 1
        return " or ".join([*names, "..."] if atoms else names) or "nothing"
