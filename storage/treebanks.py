"""Gold sentences from CoNLL-U, Penn-style trees, and partly bracketed sentences."""

from __future__ import annotations

import functools
import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.encodings import find_encoding

Lines = Iterable[tuple[int, str]]

_CONLLU_FIELDS = 10
_NUMBER = re.compile(r"[0-9]{1,9}")
_WORD_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_EMPTY_NODE = re.compile(r"[0-9]+\.[0-9]+")

_PENN_PIECE = re.compile(r"[()]|[^\s()]+")
_PENN_START = re.compile(r"\*x\*|\(\s*(\(|$|[^\s()]+\s*(\(|$|[^\s()]+\s*\)\s*$))")
_PENN_SPELLINGS = {
    "-LRB-": "(",
    "-RRB-": ")",
    "-LSB-": "[",
    "-RSB-": "]",
    "-LCB-": "{",
    "-RCB-": "}",
    "\\/": "/",
    "\\*": "*",
    "``": '"',
    "''": '"',
}
_PENN_SPELLING = re.compile("|".join(map(re.escape, _PENN_SPELLINGS)))
_FUNCTION_TAGS = re.compile(r"(?<=.)[-=].*")
_EMPTY_ELEMENT = "-NONE-"
_WRAPPERS = ("", "ROOT", "TOP")

# Only capitals right after the bracket are a label, so that "[the man]" and "[I see]" are words.
_BRACKETED_PIECE = re.compile(
    r"\[(?P<label>(?![IA]\s)[A-Z][A-Z0-9$_=-]*(?=\s+[^\s\]]))?|\]|(?P<word>(?:\\[][]|[^][\s])+)"
)


class Bracket(NamedTuple):
    """It covers `words[start:end]`."""

    start: int
    end: int
    label: str | None = None


class Token(NamedTuple):
    """How `words[start:end]` are written together, as "du" is for "de le"."""

    start: int
    end: int
    form: str


@dataclass(frozen=True)
class GoldSentence:
    """What the treebank does not give is None."""

    #: "file:line", of its first line.
    place: str
    id: str | None
    words: list[str]
    #: Universal tags from CoNLL-U, preterminals from trees.
    tags: list[str] | None = None
    #: Counted from 1; 0 for the root.
    heads: list[int] | None = None
    #: With their subtypes, as in "nmod:poss".
    relations: list[str] | None = None
    #: In preorder, without preterminals, a ROOT or TOP around the tree, and function tags.
    brackets: list[Bracket] | None = None
    #: Whether there may be constituents that `brackets` leaves out.
    is_partial: bool = False
    tokens: tuple[Token, ...] = ()


def read_treebank(
    path: str | os.PathLike[str], encoding: str | None = None
) -> Iterator[GoldSentence]:
    """The notation is told by the suffix, else by the first sentence. The file may be gzipped."""
    name = os.fspath(path)
    try:
        data = Path(name).read_bytes()  # once, since it may be a pipe
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise CorpusError(f"{name}: cannot read the treebank: {cause}") from None
    opener = functools.partial(io.BytesIO, data)
    encoding = find_encoding(name, opener, encoding)

    def lines() -> Lines:
        for number, line in enumerate(io.TextIOWrapper(opener(), encoding), 1):
            yield number, line.lstrip("\ufeff").strip()

    first = next((line for _, line in lines() if line and not line.startswith("#")), None)
    if first is None:
        raise CorpusError(f"{name}: the treebank has no sentences")
    return _reader_for(name, first)(name, lines())


def _reader_for(name: str, first: str) -> Callable[[str, Lines], Iterator[GoldSentence]]:
    suffix = Path(name.lower().removesuffix(".gz")).suffix
    if suffix == ".conllu" or re.match(r"1(-[0-9]+)?\t.*\t", first):
        return _read_conllu
    if suffix in (".ptb", ".mrg", ".penn") or _PENN_START.match(first):
        return _read_penn
    return _read_bracketed


def _read_conllu(name: str, lines: Lines) -> Iterator[GoldSentence]:
    for is_sentence, block in groupby(lines, lambda line: bool(line[1])):
        if is_sentence and (sentence := _conllu_sentence(name, list(block))):
            yield sentence


def _conllu_sentence(name: str, lines: list[tuple[int, str]]) -> GoldSentence | None:
    given_id = None
    rows: list[list[str]] = []
    places: list[str] = []
    tokens: list[Token] = []
    for number, line in lines:
        if line.startswith("#"):
            key, _, value = line[1:].partition("=")
            given_id = value.strip() if key.strip() == "sent_id" else given_id
            continue
        place, fields = f"{name}:{number}", [field.strip() for field in line.split("\t")]
        if len(fields) != _CONLLU_FIELDS:
            raise CorpusError(
                f"{place}: {len(fields)} fields, where CoNLL-U has {_CONLLU_FIELDS} between tabs"
            )
        if not fields[1]:
            raise CorpusError(f"{place}: the word is empty")
        if fields[0] == str(len(rows) + 1):
            rows.append(fields)
            places.append(place)
        elif span := _WORD_RANGE.fullmatch(fields[0]):
            start, end = int(span[1]) - 1, int(span[2])
            if not (tokens[-1].end if tokens else 0) <= start == len(rows) < end:
                raise CorpusError(f"{place}: the range {span[0]} is not that of the next words")
            tokens.append(Token(start, end, fields[1]))
        elif not _EMPTY_NODE.fullmatch(fields[0]):
            raise CorpusError(f"{place}: expected word {len(rows) + 1}, not {fields[0]!r}")
    if tokens and tokens[-1].end > len(rows):
        raise CorpusError(f"{name}:{lines[-1][0]}: the sentence ends before word {tokens[-1].end}")
    if not rows:
        return None
    tags, heads, relations = (
        [row[at] for row in rows] if any(row[at] != "_" for row in rows) else None
        for at in (3, 6, 7)
    )
    return GoldSentence(
        f"{name}:{lines[0][0]}",
        given_id,
        [row[1] for row in rows],
        tags,
        _tree_of_heads(heads, places) if heads else None,
        relations,
        tokens=tuple(tokens),
    )


def _tree_of_heads(written: list[str], places: list[str]) -> list[int]:
    for head, place in zip(written, places, strict=True):
        if not _NUMBER.fullmatch(head) or int(head) > len(written):
            raise CorpusError(f"{place}: the head must be 0 to {len(written)}, not {head!r}")
    heads = list(map(int, written))
    roots = [place for head, place in zip(heads, places, strict=True) if head == 0]
    if len(roots) > 1:
        raise CorpusError(f"{roots[1]}: a second root in one sentence")
    rooted = {0}
    for word in range(1, len(heads) + 1):
        path = set()
        while word not in rooted:
            if word in path:
                raise CorpusError(f"{places[word - 1]}: the heads form a cycle through this word")
            path.add(word)
            word = heads[word - 1]
        rooted |= path
    return heads


@dataclass
class _PennNode:
    start: int
    label: str | None = None  # until the piece after the bracket is seen
    n_words: int = 0
    n_nodes: int = 0


def _read_penn(name: str, lines: Lines) -> Iterator[GoldSentence]:
    for place, pieces in _penn_trees(name, lines):
        if (sentence := _penn_sentence(place, pieces)).words:
            yield sentence


def _penn_trees(name: str, lines: Lines) -> Iterator[tuple[str, list[str]]]:
    pieces: list[str] = []
    depth = first = 0
    for number, line in lines:
        if not depth and line.startswith(("#", "*x*")):
            continue
        for piece in _PENN_PIECE.findall(line):
            if not depth and piece != "(":
                raise CorpusError(f"{name}:{number}: {piece!r} stands outside any tree")
            first = first if depth else number
            depth += (piece == "(") - (piece == ")")
            pieces.append(piece)
            if not depth:
                yield f"{name}:{first}", pieces
                pieces = []
    if depth:
        raise CorpusError(f"{name}:{first}: the tree that starts here lacks a ')'")


def _penn_sentence(place: str, pieces: list[str]) -> GoldSentence:
    words: list[str] = []
    tags: list[str] = []
    brackets: list[Bracket] = []
    opened: list[_PennNode] = []
    for piece in pieces:
        if piece == "(":
            if opened:
                opened[-1].label = opened[-1].label or ""
                opened[-1].n_nodes += 1
            opened.append(_PennNode(len(words)))
        elif piece == ")":
            node = opened.pop()
            if (node.n_words, node.n_nodes) == (1, 0):
                if node.label != _EMPTY_ELEMENT:
                    tags[-1] = node.label or "_"
            elif node.start < len(words) and (opened or node.label not in _WRAPPERS):
                label = _FUNCTION_TAGS.sub("", node.label or "") or None
                brackets.append(Bracket(node.start, len(words), label))
        elif opened[-1].label is None:
            opened[-1].label = piece
        else:
            opened[-1].n_words += 1
            if opened[-1].label != _EMPTY_ELEMENT:
                words.append(_PENN_SPELLING.sub(lambda found: _PENN_SPELLINGS[found[0]], piece))
                tags.append("_")
    has_tags = any(tag != "_" for tag in tags)
    return GoldSentence(place, None, words, tags if has_tags else None, brackets=_sorted(brackets))


def _read_bracketed(name: str, lines: Lines) -> Iterator[GoldSentence]:
    for number, line in lines:
        if line and not line.startswith("#"):
            yield _bracketed_sentence(f"{name}:{number}", line)


def _bracketed_sentence(place: str, line: str) -> GoldSentence:
    words: list[str] = []
    brackets: list[Bracket] = []
    opened: list[tuple[int, re.Match[str]]] = []
    for piece in _BRACKETED_PIECE.finditer(line):
        if piece["word"]:
            words.append(re.sub(r"\\([][])", r"\1", piece["word"]))
        elif piece[0] != "]":
            opened.append((len(words), piece))
        elif not opened:
            raise CorpusError(f"{place}: the ']' in column {piece.end()} closes nothing")
        else:
            start, opening = opened.pop()
            if start == len(words):
                raise CorpusError(f"{place}: the '[' in column {opening.start() + 1} has no words")
            brackets.append(Bracket(start, len(words), opening["label"]))
    if opened:
        raise CorpusError(f"{place}: the '[' in column {opened[-1][1].start() + 1} is not closed")
    return GoldSentence(place, None, words, brackets=_sorted(brackets), is_partial=True)


def _sorted(in_postorder: list[Bracket]) -> list[Bracket]:
    return sorted(in_postorder, key=lambda bracket: (-bracket.start, bracket.end))[::-1]
