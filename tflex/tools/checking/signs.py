"""What may be wrong with a grammar of signs. What stops it from loading has been said by then."""

from collections.abc import Iterator

from tflex.engine.core.tables import Tables
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.lexicon.signs import SignLexicon
from tflex.grammar.notations import notation_of
from tflex.grammar.typed.clashes import TypeClash, clash_of
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.grammar import FeaturePath, TypedGrammar
from tflex.tools.checking.findings import Finding, Survey, left_out


def survey_signs(compiled: CompiledGrammar) -> Survey:
    tables = Tables(compiled)
    lexicon = notation_of(compiled).lexicon(tables, False)
    assert isinstance(lexicon, SignLexicon)
    grammar = lexicon.grammar
    sizes = {
        "types": len(grammar.types.names),
        "features": len(grammar.types.features),
        "rules": len(grammar.rules),
        "lexical_rules": len(grammar.lexical_rules),
        "lexical_entries": len(grammar.names) - grammar.first_entry,
    }
    dead = [
        Finding(kind, tables.place(number), grammar.names[number], cause)
        for kind, number, cause in _Fits(grammar).faults()
    ]
    return Survey(sizes, [], [*left_out(compiled.problems), *dead])


class _Fits:
    """Which signs may fill which daughters, each taken alone."""

    def __init__(self, grammar: TypedGrammar) -> None:
        self._grammar, self._unifier = grammar, grammar.unifier
        self._rules = grammar.rules + grammar.lexical_rules
        copier = Copier(self._unifier, (), grammar.deleted_daughters)
        #: The rules' mothers and one entry of each lexical type, by their numbers.
        self._signs: dict[int, bytes] = {}
        for rule in self._rules:
            self._unifier.clear()
            self._signs[rule.number] = copier.graph(self._unifier.load(rule.graph)) or rule.graph
        self._copier = copier
        self._entries = range(grammar.first_entry, len(grammar.names))
        first_of_type = {grammar.label(entry): entry for entry in reversed(self._entries)}
        self._signs |= {entry: self._sign(entry) for entry in first_of_type.values()}

    def _sign(self, number: int) -> bytes:
        return (
            self._signs.get(number) or self._copier.graph(self._grammar.load_entry(number)) or b""
        )

    def _clash(self, graph: bytes, path: FeaturePath, sign: bytes) -> TypeClash | None:
        self._unifier.clear()
        slot = self._unifier.follow(self._unifier.load(graph), path)
        assert slot is not None
        return clash_of(self._unifier, slot, sign)

    def _nearest(self, tries: Iterator[tuple[str, TypeClash | None]]) -> str | None:
        """None as soon as one fits; else the try that got deepest."""
        deepest = None
        for name, clash in tries:
            if not clash:
                return None
            if not deepest or clash.depth > deepest[1].depth:
                deepest = name, clash
        if not deepest:
            return ""
        name, (path, expected, found, _) = deepest
        return f"; with {name}, {found} clashes with {expected} at {path or 'the top'}"

    def faults(self) -> Iterator[tuple[str, int, str]]:
        """Each as its kind, the number of the rule or entry, and the cause."""
        yield from self._unfilled_daughters()
        yield from self._unused_signs()

    def _unfilled_daughters(self) -> Iterator[tuple[str, int, str]]:
        names = self._grammar.names
        # One entry of each lexical type comes first, which is nearly always enough.
        numbers = [*self._signs, *[entry for entry in self._entries if entry not in self._signs]]
        for rule in self._rules:
            for at, path in enumerate(rule.daughters, 1):
                others = (number for number in numbers if number != rule.number)
                tries = ((names[n], self._clash(rule.graph, path, self._sign(n))) for n in others)
                if (nearest := self._nearest(tries)) is not None:
                    cause = f"no rule or entry gives its daughter {at}{nearest}"
                    yield "never_applies", rule.number, cause

    def _unused_signs(self) -> Iterator[tuple[str, int, str]]:
        slots = [("a root", root, ()) for root in self._grammar.roots] + [
            (self._grammar.names[rule.number], rule.graph, path)
            for rule in self._rules
            for path in rule.daughters
        ]
        for number, sign in self._signs.items():
            tries = ((name, self._clash(graph, path, sign)) for name, graph, path in slots)
            if (nearest := self._nearest(tries)) is not None:
                yield "never_used", number, f"no rule or root takes it{nearest}"
