"""From the tokenizer's forms to the lattice of tokens that words are looked up in."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.mapping import Arc, Mapper
from tflex.grammar.notations.delphin.tagger import Tagger
from tflex.grammar.typed.copying import Copier

_PLACES = ("token-id-path", "token-from-path", "token-to-path")


class Piece(NamedTuple):
    """Of a text, by the tokenizer."""

    written: str
    form: str
    start: int
    end: int


class Token(NamedTuple):
    #: Vertices of the lattice.
    first: int
    last: int
    form: str
    #: Characters of the text.
    start: int
    end: int
    #: Empty without token mapping.
    graph: bytes
    #: Without its place in the text, so that what follows from it holds anywhere.
    plain_graph: bytes


class TokenMaker:
    def __init__(self, grammar: DelphinGrammar) -> None:
        self._grammar, self._settings, self._unifier = grammar, grammar.settings, grammar.unifier
        self._maps = self._settings["token-mapping"]
        if self._maps:
            self._mapper = Mapper(grammar, "token-mapping-rule")
            self._tagger = Tagger(grammar) if grammar.header["tagger"] else None
            places = [f for key in _PLACES for f in self._settings[key][-1:] if f >= 0]
            self._plain_copier = Copier(
                self._unifier, places + self._settings["parsing-packing-restrictor"]
            )

    def lattice(self, pieces: list[Piece]) -> tuple[list[Token], int]:
        """The tokens, and the last vertex."""
        if not self._maps:
            tokens = [Token(at, at + 1, *piece[1:], b"", b"") for at, piece in enumerate(pieces)]
            return tokens, len(pieces)
        tags = self._tagger.tags([piece.form for piece in pieces]) if self._tagger else []
        graphs = [self._graph(at, piece, tags[at : at + 1]) for at, piece in enumerate(pieces)]
        arcs = [Arc(at, at + 1, g, self._mapper.open_slots(g)) for at, g in enumerate(graphs)]
        arcs = self._mapper.apply(arcs, len(pieces), lambda arc: arc.graph)
        numbers = _in_order(arcs, len(pieces))
        return [self._token(arc, numbers) for arc in arcs], len(numbers) - 1

    def _graph(self, number: int, piece: Piece, tags: list[str]) -> bytes:
        unifier, settings, grammar = self._unifier, self._settings, self._grammar
        unifier.clear()
        root = unifier.new(settings["token-type"])
        strings = [
            (settings["token-form-path"], piece.form),
            (settings["token-from-path"], str(piece.start)),
            (settings["token-to-path"], str(piece.end)),
        ]
        values = [(path, grammar.types.string(text)) for path, text in strings if path]
        for key, items in (
            ("token-postags-path", tags),
            ("token-posprobs-path", ["1.0"] * len(tags)),
        ):
            if path := settings[key]:
                values += [(grammar.item_path(path, 0), grammar.types.string(i)) for i in items]
                values.append(
                    ([*path, *[grammar.rest_feature] * len(items)], settings["null-type"])
                )
        ids = [*settings["token-id-path"], grammar.feature("LIST")]
        if ids[:-1]:
            values.append((grammar.item_path(ids, 0), grammar.types.string(str(number))))
        for path, type in values:
            if (node := self._enter(root, path)) >= 0 and not unifier.constrain(node, type):
                raise EndlessLexiconError("the token type does not allow a token's values")
        ends = [*ids, grammar.rest_feature], [*ids[:-1], grammar.feature("LAST")]
        if ids[:-1] and min(nodes := [self._enter(root, path) for path in ends]) >= 0:
            unifier.unify(*nodes)
        return grammar.copier.graph(root) or b""

    def _enter(self, node: int, path: Any) -> int:
        for feature in path:
            node = self._unifier.enter(node, feature) if min(node, feature) >= 0 else -1
        return node

    def _token(self, arc: Arc, numbers: dict[int, int]) -> Token:
        unifier = self._unifier
        unifier.clear()
        root = unifier.load(arc.graph)
        keys = ("token-form-path", "token-from-path", "token-to-path")
        nodes = [unifier.follow(root, self._settings[key]) for key in keys]
        form, *place = [
            (n is not None and unifier.types.text(unifier.type_of(n))) or "" for n in nodes
        ]
        start, end = (int(text) if text.isdecimal() else -1 for text in place)
        plain = self._plain_copier.graph(root) or b""
        return Token(numbers[arc.start], numbers[arc.end], form, start, end, arc.graph, plain)


def _in_order(arcs: list[Arc], end: int) -> dict[int, int]:
    """New numbers for the vertices, such that every arc leads forward."""
    used = sorted({0, end, *[arc.start for arc in arcs], *[arc.end for arc in arcs]})
    sorter = TopologicalSorter[int]()
    originals = [vertex for vertex in used if vertex <= end]
    pairs = [*pairwise(originals), *[(a.start, a.end) for a in arcs]]
    for before, after in pairs + [pair for v in used if v > end for pair in ((0, v), (v, end))]:
        sorter.add(after, before)
    try:
        return {vertex: at for at, vertex in enumerate(sorter.static_order())} or {0: 0}
    except CycleError:
        raise EndlessLexiconError("token mapping has made a loop in the lattice") from None
