"""From the tokenizer's forms to the lattice of tokens that words are looked up in."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.mapping import Mapper
from tflex.grammar.notations.delphin.mapping_lattice import Arc
from tflex.grammar.notations.delphin.tagger import Tagger
from tflex.grammar.typed.copying import Copier

_TEXTS = ("token-form-path", "token-from-path", "token-to-path")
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
        unifier = self._unifier
        unifier.clear()
        root = unifier.new(self._settings["token-type"])
        for path, type in self._values(number, piece, tags):
            if (node := self._enter(root, path)) >= 0 and not unifier.constrain(node, type):
                raise EndlessLexiconError("the token type does not allow a token's values")
        if ids := self._settings["token-id-path"]:  # a difference list, which ends after one item
            feature = self._grammar.feature
            rest = self._enter(root, [*ids, feature("LIST"), feature("REST")])
            last = self._enter(root, [*ids, feature("LAST")])
            if rest >= 0 and last >= 0:
                unifier.unify(rest, last)
        return self._grammar.copier.graph(root) or b""

    def _values(
        self, number: int, piece: Piece, tags: list[str]
    ) -> Iterator[tuple[Sequence[int], int]]:
        """A token's paths, each with its type. `tags` has one or none."""
        grammar, settings, string = self._grammar, self._settings, self._grammar.types.string
        for key, text in zip(_TEXTS, (piece.form, str(piece.start), str(piece.end)), strict=True):
            if settings[key]:
                yield settings[key], string(text)
        lists = {"token-postags-path": tags, "token-posprobs-path": ["1.0"] * len(tags)}
        for key, items in lists.items():
            if path := settings[key]:
                for at, item in enumerate(items):
                    yield grammar.item_path(path, at), string(item)
                yield [*path, *[grammar.rest_feature] * len(items)], settings["null-type"]
        if ids := settings["token-id-path"]:
            yield grammar.item_path([*ids, grammar.feature("LIST")], 0), string(str(number))

    def _enter(self, node: int, path: Sequence[int]) -> int:
        for feature in path:
            node = self._unifier.enter(node, feature) if min(node, feature) >= 0 else -1
        return node

    def _token(self, arc: Arc, numbers: dict[int, int]) -> Token:
        unifier = self._unifier
        unifier.clear()
        root = unifier.load(arc.graph)
        form, *place = [self._grammar.text_at(root, self._settings[key]) for key in _TEXTS]
        start, end = (int(text) if text.isdecimal() else -1 for text in place)
        plain = self._plain_copier.graph(root) or b""
        return Token(numbers[arc.start], numbers[arc.end], form, start, end, arc.graph, plain)


def _in_order(arcs: list[Arc], end: int) -> dict[int, int]:
    """New numbers for the vertices, such that every arc leads forward."""
    used = sorted({0, end, *[arc.start for arc in arcs], *[arc.end for arc in arcs]})
    sorter = TopologicalSorter[int]()
    originals = [vertex for vertex in used if vertex <= end]
    pairs = [*pairwise(originals), *[(arc.start, arc.end) for arc in arcs]]
    for added in used[len(originals) :]:
        pairs += [(0, added), (added, end)]
    for before, after in pairs:
        sorter.add(after, before)
    try:
        return {vertex: at for at, vertex in enumerate(sorter.static_order())} or {0: 0}
    except CycleError:
        raise EndlessLexiconError("token mapping has made a loop in the lattice") from None
