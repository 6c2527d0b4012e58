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
from itertools import accumulate, compress
from pathlib import Path
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.conllu import DEPREL, FORM, HEAD, UPOS, sentences
from tflex.storage.formats.conllu import Token as Token
from tflex.storage.formats.encodings import find_encoding
from tflex.storage.formats.expansion import Allowance
from tflex.storage.formats.signatures import kinds_of
from tflex.trees import escaped, read_tree

Lines = Iterable[tuple[int, str]]

_NUMBER = re.compile(r"[0-9]{1,9}")
_PENN_PIECE = re.compile(r"[()]|[^\s()]+")
_DEPTH_CHANGES = {"(": 1, ")": -1}
_PENN_START = re.compile(r"\*x\*|\(\s*(\(|$|[^\s()]+\s*(\(|$|[^\s()]+\s*\)\s*$))")
_PENN_SPELLINGS = {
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
    if os.path.isdir(name):
        raise CorpusError(
            f"{name}: a treebank is a file; a gold profile's folder needs a DELPH-IN grammar"
        )
    try:
        data = Path(name).read_bytes()  # once, since it may be a pipe
        if ".gz" in kinds_of(data):
            data = _decompressed(name, data)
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


def _decompressed(name: str, packed: bytes) -> bytes:
    with gzip.open(io.BytesIO(packed)) as opened:
        return b"".join(Allowance(name, len(packed)).blocks_of(opened))


def _reader_for(name: str, first: str) -> Callable[[str, Lines], Iterator[GoldSentence]]:
    suffix = Path(name.lower().removesuffix(".gz")).suffix
    if suffix == ".conllu" or re.match(r"1(-[0-9]+)?\t.*\t", first):
        return _read_conllu
    if suffix in (".ptb", ".mrg", ".penn") or _PENN_START.match(first):
        return _read_penn
    return _read_bracketed


def _read_conllu(name: str, lines: Lines) -> Iterator[GoldSentence]:
    for sentence in sentences(lines):
        if problems := sentence.faults + sentence.flaws:
            line, cause = min(problems)
            raise CorpusError(f"{name}:{line}: {cause}")
        if not (rows := [list(map(str.strip, fields)) for fields in sentence.words.values()]):
            continue
        heads = _column(rows, HEAD)
        places = [f"{name}:{line}" for line in sentence.words]
        yield GoldSentence(
            f"{name}:{sentence.line}",
            sentence.comments.get("sent_id"),
            [row[FORM] for row in rows],
            _column(rows, UPOS),
            _tree_of_heads(heads, places) if heads else None,
            _column(rows, DEPREL),
            tokens=tuple(sentence.tokens),
        )


def _column(rows: list[list[str]], at: int) -> list[str] | None:
    """None if no word has a value there."""
    values = [row[at] for row in rows]
    return values if any(value != "_" for value in values) else None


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


def _read_penn(name: str, lines: Lines) -> Iterator[GoldSentence]:
    pieces: list[str] = []
    depth = first = 0
    for number, line in lines:
        if not depth and line.startswith(("#", "*x*")):
            continue
        for piece in _PENN_PIECE.findall(line):
            if not depth and piece != "(":
                raise CorpusError(f"{name}:{number}: {piece!r} stands outside any tree")
            first = first if depth else number
            depth += _DEPTH_CHANGES.get(piece, 0)
            pieces.append(piece)
            if not depth:
                sentence = _penn_sentence(f"{name}:{first}", " ".join(pieces).replace("( ", "("))
                if sentence.words:
                    yield sentence
                pieces = []
    if depth:
        raise CorpusError(f"{name}:{first}: the tree that starts here lacks a ')'")


def _penn_sentence(place: str, tree: str) -> GoldSentence:
    nodes = read_tree(tree)
    mothers = {daughter: node for node in nodes for daughter in node.daughters}
    leaves = [node for node in nodes if node.is_word]
    is_said = [mothers[leaf].label != _EMPTY_ELEMENT for leaf in leaves]
    n_said_before = list(accumulate(is_said, initial=0))
    words, tags, brackets = [], [], []
    for leaf in compress(leaves, is_said):
        words.append(_PENN_SPELLING.sub(lambda found: _PENN_SPELLINGS[found[0]], leaf.label))
        tags.append(escaped(mothers[leaf].label) if mothers[leaf].is_preterminal else "_")
    for node in nodes:
        start, end = n_said_before[node.start], n_said_before[node.end]
        is_wrapper = node is nodes[0] and node.label in _WRAPPERS
        if start < end and not (node.is_word or node.is_preterminal or is_wrapper):
            brackets.append(Bracket(start, end, _FUNCTION_TAGS.sub("", node.label) or None))
    has_tags = any(tag != "_" for tag in tags)
    return GoldSentence(place, None, words, tags if has_tags else None, brackets=brackets)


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
    in_preorder = sorted(brackets, key=lambda bracket: (-bracket.start, bracket.end))[::-1]
    return GoldSentence(place, None, words, brackets=in_preorder, is_partial=True)
