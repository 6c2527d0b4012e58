"""The words of a text. What a token gives is worked out once, and remembered between utterances."""

import sys
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from tflex.grammar.lexicon.interface import EntryUse, PhraseMatch, Tags
from tflex.grammar.lexicon.leaves import Leaf, LexicalEdge
from tflex.grammar.lexicon.signs import SignLexicon
from tflex.grammar.notations.delphin.filters import Filters, Traits
from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.lexical_rules import LexicalParser, Origin
from tflex.grammar.notations.delphin.tokenizer import Tokenizer
from tflex.grammar.notations.delphin.tokens import Piece, Token, TokenMaker
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.quickcheck import QuickCheck

_MOST_BYTES = 120 << 20
_ITEM_BYTES, _WORD_BYTES, _TOKEN_BYTES, _STRING_BYTES = 400, 16, 300, 150


class Item:
    """An entry with the lexical rules that were applied to it."""

    __slots__ = ("derivation", "origin", "restricted", "traits")

    def __init__(
        self, origin: Origin, rules: tuple[int, ...], restricted: bytes, traits: Traits
    ) -> None:
        self.origin, self.restricted, self.traits = origin, restricted, traits
        self.derivation = (*reversed(rules), origin.entry)


class DelphinLexicon(SignLexicon):
    grammar: DelphinGrammar

    def __init__(self, grammar: DelphinGrammar) -> None:
        self.grammar = grammar
        self._tokenizer, self._token_maker = Tokenizer(grammar.header["repp"]), TokenMaker(grammar)
        self._parser, self._filters = LexicalParser(grammar), Filters(grammar)
        self._stems = lru_cache(1 << 12)(self._parser.spelling.stems)
        self._restricting = Copier(grammar.unifier, grammar.restrictor, (), grammar.last_string)
        #: The generic entries, which only tokens can choose among.
        self._generics = range(0)
        if grammar.settings["token-mapping"]:
            self._generics = range(grammar.first_entry, grammar.first_listed_entry)
        self._generic_check = QuickCheck(grammar.types, list(map(self._token_of, self._generics)))
        #: By first word.
        self._entries = defaultdict[str, list[int]](list)
        for entry in range(grammar.first_listed_entry, len(grammar.names)):
            self._entries[grammar.spelling(entry)[0].lower()].append(entry)
        self._found: dict[object, list[Item]] = {}
        self._graphs: dict[bytes, bytes] = {}
        #: By word.
        self.items: list[Item] = []
        self.word_tokens: list[tuple[Token, ...]] = []
        # The grammar's own strings do not count.
        self._bytes = -_STRING_BYTES * len(grammar.types.strings)

    def is_full(self) -> bool:
        strings = _STRING_BYTES * len(self.grammar.types.strings)
        return self._bytes + strings + _WORD_BYTES * len(self.items) > _MOST_BYTES

    def tokens(self, text: str, given: Sequence[str] | None) -> list[Piece]:
        if given is not None:
            return list(_given_pieces(text, given))
        found, pieces = self._tokenizer.tokens(text), []
        for at, (form, start, end) in enumerate(found):
            overlaps_previous = at > 0 and found[at - 1][2] > start
            overlaps_next = at + 1 < len(found) and end > found[at + 1][1]
            written = "" if overlaps_previous or overlaps_next else text[start:end].strip()
            pieces.append(Piece(written or form, form, start, end))
        return pieces

    def edges(self, tokens: list[Any]) -> tuple[list[LexicalEdge], list[str]]:
        lattice, last = self._token_maker.lattice(tokens)
        written = {(piece.start, piece.end): piece for piece in tokens}
        leaving = defaultdict[int, list[Token]](list)
        for token in lattice:
            leaving[token.first].append(token)
            self._bytes += _TOKEN_BYTES + len(token.graph) + len(token.plain_graph)
        edges: list[LexicalEdge] = []
        for token in lattice:
            for own, items in self._starting_at(token, leaving):
                forms = tuple(_as_written(token, written) for token in own)
                leaf = Leaf(forms, ("", *["fixed"] * (len(own) - 1)), 0, len(own))
                words = range(len(self.items), len(self.items) + len(items))
                edges += [(token.first, own[-1].last, leaf, word, 0.0) for word in words]
                self.items += items
                self.word_tokens += [own] * len(items)
        fillers, unknown = _fillers(lattice, last, edges, written)
        return edges + fillers, unknown

    def match_phrase(self, tokens: list[Any]) -> PhraseMatch:
        entries = self._entries.get(tokens[0].form.lower(), ())
        sizes = [len(self.grammar.spelling(entry)) for entry in entries]
        return PhraseMatch(len(tokens) in sizes, max(sizes, default=0) > len(tokens))

    def _starting_at(
        self, token: Token, leaving: dict[int, list[Token]]
    ) -> Iterator[tuple[tuple[Token, ...], list[Item]]]:
        form = token.form.lower()
        stems = self._stems(form)
        entries = [entry for stem in stems for entry in self._entries.get(stem, ())]
        if (items := self._found.get((form, token.plain_graph))) is None:
            origins = [Origin(e, None) for e in entries if len(self.grammar.spelling(e)) == 1]
            slots = self._generic_check.open_slots(token.plain_graph) if self._generics else 0
            generics = [entry for at, entry in enumerate(self._generics) if slots >> at & 1]
            origins += [Origin(entry, stem) for stem in stems for entry in generics]
            items = [item for origin in origins for item in self._items(origin, (token,))]
            self._found[form, token.plain_graph] = items
        if items:
            yield (token,), items
        for entry in entries:
            if len(spelled := self.grammar.spelling(entry)) > 1:
                for own in self._phrases((token,), spelled, leaving):
                    key = entry, *[(token.form, token.plain_graph) for token in own]
                    if (items := self._found.get(key)) is None:
                        items = self._found[key] = list(self._items(Origin(entry, None), own))
                    if items:
                        yield own, items

    def _phrases(
        self, begun: tuple[Token, ...], spelled: list[str], leaving: dict[int, list[Token]]
    ) -> Iterator[tuple[Token, ...]]:
        wanted = spelled[len(begun)].lower()
        for token in leaving.get(begun[-1].last, ()):
            if len(begun) + 1 == len(spelled):
                if wanted in self._stems(token.form.lower()):
                    yield (*begun, token)
            elif wanted == token.form.lower():
                yield from self._phrases((*begun, token), spelled, leaving)

    def _items(self, origin: Origin, tokens: tuple[Token, ...]) -> Iterator[Item]:
        forms = [token.form.lower() for token in (tokens[0], tokens[-1])[: len(tokens)]]
        ends, unifier = [(form, self._stems(form)) for form in forms], self.grammar.unifier
        graphs = [token.plain_graph for token in tokens]
        is_early = self.grammar.settings["process-chart-dependencies-before-lexical-parsing"]
        entry = self._parser.rebuilt(origin, (), graphs) if is_early else None
        for rules, graph in self._parser.signs(origin, graphs, ends):
            traits = self._filters.traits(graph, entry or graph)
            unifier.clear()
            restricted = self._restricting.graph(unifier.load(graph)) or b""
            self._bytes += _ITEM_BYTES
            if restricted not in self._graphs:
                self._bytes += sys.getsizeof(restricted)
            yield Item(origin, rules, self._graphs.setdefault(restricted, restricted), traits)

    def _token_of(self, generic: int) -> bytes | None:
        grammar = self.grammar
        path = grammar.item_path(grammar.settings["lexicon-tokens-path"], 0)
        node = grammar.unifier.follow(grammar.load_entry(generic), path)
        return None if node is None else grammar.copier.graph(node)

    def restricted_signs(self, edges: list[LexicalEdge]) -> list[bytes | None]:
        items = self.items
        words = [(start, end, w, items[w].traits) for start, end, _, w, _ in edges if w >= 0]
        usable = self._filters.usable(words, self.whole_sign)
        return [items[w].restricted if (s, e, w) in usable else None for s, e, _, w, _ in edges]

    def whole_sign(self, word: int) -> bytes | None:
        item, tokens = self.items[word], [token.graph for token in self.word_tokens[word]]
        *rules, _entry = item.derivation
        return self._parser.rebuilt(item.origin, rules[::-1], tokens)

    def identity(self, word: int) -> Hashable:
        return self.items[word], self.word_tokens[word]

    def derivation(self, word: int) -> tuple[int, ...]:
        return self.items[word].derivation

    def forms(self, word: int) -> list[str]:
        return [token.form for token in self.word_tokens[word]]

    def characters(self, word: int) -> tuple[int, int]:
        return self.word_tokens[word][0].start, self.word_tokens[word][-1].end

    def tags(self, words: list[str], uses: list[EntryUse], *_: object) -> list[Tags]:
        """A lemma is the entry's spelling. A generic entry has none."""
        found: list[Tags] = []
        while len(found) < len(words):
            entry, _category, size = uses[len(found)]
            is_listed = entry >= self.grammar.first_listed_entry
            lemmas = self.grammar.spelling(entry) if is_listed else [None] * size
            found += [Tags(lemma, None) for lemma in lemmas]
        return found


def _given_pieces(text: str, words: Sequence[str]) -> Iterator[Piece]:
    end = 0
    for word in words:
        start = max(text.find(word, end), end)
        end = start + len(word)
        yield Piece(word, word, start, end)


def _as_written(token: Token, pieces: dict[tuple[int, int], Piece]) -> str:
    piece = pieces.get((token.start, token.end))
    is_whole = piece is not None and len(piece.form) == len(token.form)
    return piece.written if piece and is_whole else token.form


def _fillers(
    lattice: list[Token], last: int, edges: list[LexicalEdge], pieces: dict[tuple[int, int], Piece]
) -> tuple[list[LexicalEdge], list[str]]:
    """Edges without a word, so that fragments always have a path; and the unknown forms."""
    spans = {edge[:2] for edge in edges}
    covered = {vertex for start, end in spans for vertex in range(start, end)}
    fillers: list[LexicalEdge] = []
    unknown: dict[str, None] = {}
    for token in lattice:
        if (token.first, token.last) not in spans:
            spans.add((token.first, token.last))
            form = _as_written(token, pieces)
            fillers.append(_wordless(token.first, token.last, form))
            if not covered.issuperset(range(token.first, token.last)):
                unknown[form] = None
    return fillers + _bridges(spans, last), list(unknown)


def _wordless(start: int, end: int, form: str) -> LexicalEdge:
    return start, end, Leaf((form,), ("",), 0, 1), -1, 0.0


def _bridges(spans: set[tuple[int, int]], last: int) -> list[LexicalEdge]:
    """Over the gaps that a rule leaves when it takes the only token away."""
    reached, found = {0}, []
    for start, end in sorted(spans):
        if start > max(reached):
            found.append((max(reached), start))
            reached.add(start)
        if start in reached:
            reached.add(end)
    if spans and max(reached) < last:
        found.append((max(reached), last))
    return [_wordless(start, end, "_") for start, end in found]
