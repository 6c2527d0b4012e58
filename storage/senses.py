"""Sentences with the supersenses of their words: SemCor as a table, and STREUSLE."""

import os
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.conllu import FORM, ID, LEMMA
from tflex.storage.formats.encodings import read_text

_QUOTES = {"``": '"', "''": '"'}
_HYPHEN = re.compile(r"(?<=\w\w\w)(-)(?=[^\W\d]\w)")
#: STREUSLE's names where they are not WordNet's.
_WORDNET_NAMES = {"noun.naturalobject": "noun.object", "noun.other": "noun.Tops"}
_PARTS = {"n": "noun", "v": "verb", "p": "prep"}
#: STREUSLE adds to CoNLL-U's columns, among others a word's phrase and its supersense.
_STREUSLE_COLUMNS, _PHRASE, _SUPERSENSE = 19, 10, 13

Lines = list[tuple[str, str]]  # each with its place


class SensedSentence(NamedTuple):
    words: list[str]
    #: Such as `noun.artifact`, `verb.motion` or `prep.time`. None within a phrase, too.
    supersenses: list[str | None]
    #: Of the words with a supersense, where the file gives it.
    lemmas: list[str | None]


def read_senses(path: str | os.PathLike[str]) -> list[SensedSentence]:
    """STREUSLE is told by the suffix `.vis` or `.conllulex`."""
    text = read_text(path, "senses")
    lines = [(f"{path}:{number}", line) for number, line in enumerate(text.split("\n"), 1)]
    if (suffix := Path(path).suffix.lower()) == ".vis":
        found = [_streusle_line(place, line) for place, line in lines if line.strip()]
    else:
        found = list(map(_conllulex if suffix == ".conllulex" else _semcor, _blocks(lines)))
    if not any(any(sentence.supersenses) for sentence in found):
        raise CorpusError(f"{path}: no word has a sense")
    return found


def _blocks(lines: Lines) -> Iterator[Lines]:
    rows = [(place, line) for place, line in lines if "\t" in line or not line.startswith("#")]
    for is_filled, block in groupby(rows, lambda row: bool(row[1].strip())):
        if is_filled:
            yield list(block)


def _fields(place: str, line: str, count: int) -> list[str]:
    fields = line.strip().split("\t")
    if len(fields) != count:
        raise CorpusError(f"{place}: expected {count} fields between tabs, not {len(fields)}")
    return fields


def _semcor(block: Lines) -> SensedSentence:
    """Phrases and hyphenated words are split, as in the treebanks."""
    sentence = SensedSentence([], [], [])
    for place, line in block:
        form, supersense, key = _fields(place, line, 3)
        words = _HYPHEN.sub(r"_\1_", _QUOTES.get(form, form)).replace("_", " ").split() or [form]
        is_sensed = len(words) == 1 and key != "_" and supersense.startswith(("noun.", "verb."))
        for word in words:
            _add(sentence, word, supersense if is_sensed else None, key.partition("%")[0])
    return sentence


def _conllulex(block: Lines) -> SensedSentence:
    sentence = SensedSentence([], [], [])
    for place, line in block:
        fields = _fields(place, line, _STREUSLE_COLUMNS)
        if fields[ID].isdigit():
            supersense = _supersense(fields[_SUPERSENSE]) if fields[_PHRASE] == "_" else None
            _add(sentence, fields[FORM], supersense, fields[LEMMA])
    return sentence


def _streusle_line(place: str, line: str) -> SensedSentence:
    """`word|N-n.FOOD`. `_` joins a phrase, also across a gap, and `~` a loose collocation."""
    sentence = SensedSentence([], [], [])
    for item in _fields(place, line, 2)[1].replace("~", " ").split():
        phrase, _, label = item.rpartition("|") if "|" in item else (item, "", "")
        supersense = None if "_" in phrase else _supersense(label.partition("-")[2])
        for word in phrase.replace("_", " ").split():
            _add(sentence, word, supersense, None)
    return sentence


def _supersense(label: str) -> str | None:
    """Of a preposition's two, the first is its role in the scene."""
    part, _, name = label.partition(":")[0].partition(".")
    if part not in _PARTS or not name:
        return None
    supersense = f"{_PARTS[part]}.{name.lower()}"
    return _WORDNET_NAMES.get(supersense, supersense)


def _add(sentence: SensedSentence, word: str, supersense: str | None, lemma: str | None) -> None:
    sentence.words.append(word)
    sentence.supersenses.append(supersense)
    sentence.lemmas.append(lemma.lower() if lemma and supersense else None)
