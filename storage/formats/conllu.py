"""CoNLL-U. A sentence keeps its own words, and its `# key = value` comments are columns."""

# The `conllu` library takes four to ten times as long, and its errors name no line.

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from tflex.storage.formats.records import File, Record

FIELDS = 10
#: The places of some of them.
ID, FORM, LEMMA, UPOS, HEAD, DEPREL = 0, 1, 2, 3, 6, 7
_WORD_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_EMPTY_NODE = re.compile(r"[0-9]+\.[0-9]+")


class Token(NamedTuple):
    """How `words[start:end]` are written together, as "du" is for "de le"."""

    start: int
    end: int
    form: str


class Sentence:
    def __init__(self, lines: list[tuple[int, str]]) -> None:
        self.line = lines[0][0]
        self.comments: dict[str, str] = {}
        #: The fields of each word, by its line.
        self.words: dict[int, list[str]] = {}
        self.tokens: list[Token] = []
        #: Lines and causes. Faults leave the words in doubt; flaws matter only in a treebank.
        self.faults: list[tuple[int, str]] = []
        self.flaws: list[tuple[int, str]] = []
        for number, line in lines:
            if line.startswith("#"):
                key, has_value, value = line[1:].partition("=")
                if has_value and key.strip():
                    self.comments[key.strip()] = value.strip()
            else:
                self._add(number, line.strip().split("\t"))
        if self.tokens and self.tokens[-1].end > len(self.words):
            self.flaws.append((number, f"the sentence ends before word {self.tokens.pop().end}"))

    def _add(self, number: int, fields: list[str]) -> None:
        count = len(self.words)
        if len(fields) != FIELDS:
            self.faults.append((number, f"{len(fields)} fields, where CoNLL-U has {FIELDS}"))
            return
        if not fields[FORM].strip():
            self.flaws.append((number, "the word is empty"))
        if (given := fields[ID].strip()) == str(count + 1):
            self.words[number] = fields
        elif span := _WORD_RANGE.fullmatch(given):
            start, end = int(span[1]) - 1, int(span[2])
            if (self.tokens[-1].end if self.tokens else 0) <= start == count < end:
                self.tokens.append(Token(start, end, fields[FORM].strip()))
            else:
                self.flaws.append((number, f"the range {given} is not that of the next words"))
        elif not _EMPTY_NODE.fullmatch(given):
            self.faults.append((number, f"expected word {count + 1}"))


def sentences(lines: Iterable[tuple[int, str]]) -> Iterator[Sentence]:
    """Of numbered lines."""
    blocks = groupby(lines, lambda line: bool(line[1].strip()))
    return (Sentence(list(block)) for is_sentence, block in blocks if is_sentence)


def fits(file: File) -> bool:
    first = next((line for line in file.opening if line.strip() and line[0] != "#"), "")
    return bool(re.match(r"1(-\d+)?\t", first)) and first.count("\t") == FIELDS - 1


def read(file: File) -> Iterator[Record]:
    for sentence in sentences(enumerate(file.lines(), 1)):
        if not (sentence.words or sentence.faults):
            continue
        words = [fields[FORM] for fields in sentence.words.values()]
        others = sentence.comments
        text = others.pop("text", None) or " ".join(words)
        given_id = others.pop(file.choices.id_column or "sent_id", None)
        line, error = sentence.faults[0] if sentence.faults else (sentence.line, None)
        record = Record(line, text, given_id, tuple(others), tuple(others.values()), error, words)
        if not error:
            # Without a `# text`, the text has the words and not the tokens.
            offsets = _offsets(text, words, sentence.tokens) or _offsets(text, words, [])
            tokens = [number for start, end, _ in sentence.tokens for number in (start + 1, end)]
            record = record._replace(offsets=offsets, tokens=tokens)
        yield record


def _offsets(text: str, words: list[str], tokens: list[Token]) -> list[int] | None:
    """The start and the end of each word. None unless the tokens spell the text."""
    token_at = {token.start: token for token in tokens}
    offsets: list[int] = []
    position = first = 0
    while first < len(words):
        _, after, form = token_at.get(first) or (first, first + 1, words[first])
        while text[position : position + 1].isspace():
            position += 1
        if not text.startswith(form, position):
            return None
        if "".join(words[first:after]) == form:
            for word in words[first:after]:
                offsets += position, position + len(word)
                position += len(word)
        else:
            offsets += [position, position + len(form)] * (after - first)
            position += len(form)
        first = after
    return offsets
