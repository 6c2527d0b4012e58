"""Which of the parser's words are which gold words, as the CoNLL 2018 scorer decides it.

Both are laid over the sentence's characters, and words that cover the same ones are the same word.
Within a multiword token, the longest common subsequence of their forms decides. The scorer insists
on the very same characters; here letter case and quotes may differ, and words may be left out.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from itertools import accumulate, pairwise

from tflex.storage.treebanks import GoldSentence, Token
from tflex.tools.spans import Span

_PLAIN_QUOTES = str.maketrans("\u2018\u2019`\u201c\u201d", "'''\"\"")


def folded(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    return "".join(text.split()).casefold().translate(_PLAIN_QUOTES).replace("''", '"')


def written_tokens(gold: GoldSentence) -> list[Token]:
    """The sentence as it is written: its multiword tokens, and the words between them."""
    tokens, starting = list[Token](), {token.start: token for token in gold.tokens}
    while (at := tokens[-1].end if tokens else 0) < len(gold.words):
        tokens.append(starting.get(at) or Token(at, at + 1, gold.words[at]))
    return tokens


class Alignment:
    def __init__(self, gold: GoldSentence, words: Sequence[str]) -> None:
        forms, gold_forms = list(map(folded, words)), list(map(folded, gold.words))
        #: For each of the parser's words, the index of the same gold word.
        self.pairs: Sequence[int | None]
        #: For each, the gold words that it covers; a half stands for a place within a word.
        self.spans: Sequence[tuple[float, float] | None]
        if forms == gold_forms:
            self.pairs = range(len(forms))
            self.spans = [(at, at + 1) for at in self.pairs]
            return
        tokens = written_tokens(gold)
        written = [folded(token.form) for token in tokens]
        edges = [0, *accumulate(map(len, written))]
        found = _locate(forms, "".join(written), set(edges))
        pairs = _pairs(tokens, edges, found, forms, gold_forms)
        places = [*_places(tokens, written), len(gold.words)]
        self.pairs = [pairs.get(at) for at in range(len(forms))]
        self.spans = [
            (pair, pair + 1) if pair is not None else span and (places[span[0]], places[span[1]])
            for pair, span in zip(self.pairs, found, strict=True)
        ]


def _pairs(
    tokens: list[Token],
    edges: list[int],
    found: list[Span | None],
    forms: list[str],
    gold_forms: list[str],
) -> dict[int, int]:
    """The gold word by the parser's. `edges` bound the tokens, and `found` has our spans."""
    by_span = {span: at for at, span in enumerate(found)}
    pairs: dict[int, int] = {}
    for token, (start, end) in zip(tokens, pairwise(edges), strict=True):
        if token.end - token.start > 1:
            inside = [at for at, s in enumerate(found) if s and start <= s[0] and s[1] <= end]
            common = _common([forms[at] for at in inside], gold_forms[token.start : token.end])
            pairs |= {inside[ours]: token.start + theirs for ours, theirs in common}
        elif (start, end) in by_span:
            pairs[by_span[start, end]] = token.start
    return pairs


def _places(tokens: list[Token], written: list[str]) -> list[float]:
    """For each character, the gold words before it; and a half more within a token."""
    return [
        token.start + 0.5 if at else token.start
        for token, form in zip(tokens, written, strict=True)
        for at in range(len(form))
    ]


def _locate(forms: list[str], text: str, edges: set[int]) -> list[Span | None]:
    """Each form's span in the text. Only punctuation or whole tokens may lie between two."""
    spans: list[Span | None] = []
    end = 0
    for form in forms:
        start = text.find(form, end) if form else -1
        if start > end and any(map(str.isalnum, text[end:start])):
            while start >= 0 and not {start, start + len(form)} <= edges:
                start = text.find(form, start + 1)
        if start >= 0:
            end = start + len(form)
        spans.append((start, end) if start >= 0 else None)
    return spans


def _common(ours: list[str], theirs: list[str]) -> list[tuple[int, int]]:
    """A longest common subsequence, as pairs of indexes."""
    best = [[list[tuple[int, int]]()] * (len(theirs) + 1) for _ in range(len(ours) + 1)]
    for i in reversed(range(len(ours))):
        for j in reversed(range(len(theirs))):
            if ours[i] == theirs[j]:
                best[i][j] = [(i, j), *best[i + 1][j + 1]]
            else:
                best[i][j] = max(best[i][j + 1], best[i + 1][j], key=len)
    return best[0][0]
