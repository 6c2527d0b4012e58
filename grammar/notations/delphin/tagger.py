"""Part-of-speech tags for generic entries, by the trigram model that a grammar brings for ACE."""

import math
import re
from array import array
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from tflex.grammar.notations.delphin.files import GrammarFiles

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

_WORD = re.compile(r'\d+ "(.*)" \d+ \d+')
_IGNORED = str.maketrans("", "", ".?![]\",'|{}()\\/")
_BOUNDARY = "."
#: ACE's counts for a word that the model lacks: of any word, and by its ending.
_ANY_WORD = {"NN": 1.5, "JJ": 0.75, "RB": 0.25, "VB": 0.5}
_ENDINGS: dict[str, dict[str, float]] = {
    "ly": {"RB": 3.0},
    "ed": {"VBN": 2, "VBD": 2, "JJ": 1.5},
    "ing": {"VBG": 5, "JJ": 2},
    "s": {"NNS": 4, "VBZ": 3},
}


def read_model(files: GrammarFiles) -> tuple[dict[str, Any] | None, dict[str, bytes]]:
    """Its tags and words, and arrays of log probabilities."""
    config = files.config
    if config.is_on("english-pos-tagger") and not config.tagger_model():
        files.fault(config.place("english-pos-tagger"), "the tagger needs a post-model-path")
    for file in config.tagger_model():
        reader = _ModelReader()
        for number, line in enumerate(files.read(file).splitlines(), 1):
            try:
                if line.strip():
                    reader.take(line)
            except (ValueError, IndexError):
                files.fault(files.place(file.name, number), "not a line of a tagger's model")
                return None, {}
        if _BOUNDARY in reader.tags and reader.transitions:
            return reader.result()
        files.fault(files.place(file.name, 1), "the tagger's model is not whole")
    return None, {}


class _ModelReader:
    def __init__(self) -> None:
        self.tags: dict[str, float] = {}
        self.words: list[str] = []
        self.firsts, self.emissions, self.transitions = array("i"), array("d"), array("d")
        self.section, self.state = "", 0

    def take(self, line: str) -> None:
        fields, size = line.split(), len(self.tags)
        if fields[0] in ("tags", "words", "hmm"):
            self.section = fields[0]
            self.transitions = array("d", [-math.inf]) * (size**3 if self.section == "hmm" else 0)
        elif self.section == "tags":
            self.tags[fields[1]] = float(fields[3])
        elif fields[0] == "state":
            self.state = int(fields[2]) * size + int(fields[1])
        elif self.section == "hmm":
            self.transitions[int(fields[1]) * size * size + self.state] = float(fields[2])
        elif fields[0] == ">":
            tag = range(size)[int(fields[1])]  # raises if there is no such tag
            self.emissions.extend((tag, float(fields[3])))
        elif word := _WORD.fullmatch(line):
            self.words.append(_key(word[1]))
            self.firsts.append(len(self.emissions))
        else:
            raise ValueError

    def result(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        self.firsts.append(len(self.emissions))
        return {"tags": self.tags, "words": self.words}, {
            "first_emission": self.firsts.tobytes(),
            "emissions": self.emissions.tobytes(),
            "transitions": self.transitions.tobytes(),
        }


class Tagger:
    def __init__(self, grammar: "DelphinGrammar") -> None:
        header = grammar.header["tagger"]
        self._tags, self._priors = list(header["tags"]), list(header["tags"].values())
        self._words = {word: at for at, word in reversed(list(enumerate(header["words"])))}
        self._firsts = grammar.array("first_emission")
        self._emissions = grammar.array("emissions", "d")
        self._transitions = grammar.array("transitions", "d")
        self._candidates = lru_cache(1 << 14)(self._tags_of)

    def tags(self, forms: list[str]) -> list[str]:
        """By Viterbi's algorithm. Like ACE, it takes the first tag to follow the model's first."""
        size, transitions = len(self._tags), self._transitions
        boundary = self._tags.index(_BOUNDARY)
        # By the last two tags: the best score, and its tags as a linked list.
        paths: dict[tuple[int, int], tuple[float, Any]] = {(boundary, boundary): (0.0, None)}
        for at, form in enumerate(forms):
            longer: dict[tuple[int, int], tuple[float, Any]] = {}
            for (before, last), (score, history) in paths.items():
                row = (before * size + last) * size
                for tag, own in self._candidates(form, at == 0):
                    total, key = score + own + transitions[row + tag], (last if at else 0, tag)
                    if key not in longer or total >= longer[key][0]:
                        longer[key] = total, (history, tag)
            paths = longer
        history, found = max(paths.values(), key=lambda path: path[0])[1], []
        while history:
            history, tag = history
            found.append(self._tags[tag])
        return found[::-1]

    def _tags_of(self, form: str, is_first: bool) -> list[tuple[int, float]]:
        form = form.translate(_IGNORED)
        if (word := self._words.get(_key(form))) is not None:
            row = self._emissions[self._firsts[word] : self._firsts[word + 1]]
            known = [(int(tag), score) for tag, score in zip(row[::2], row[1::2], strict=True)]
        else:
            counts = _guessed_counts(form, is_first)
            known = [
                (at, math.log(counts[tag] / sum(counts.values())))
                for at, tag in enumerate(self._tags)
                if tag in counts
            ]
        return [(tag, score - self._priors[tag]) for tag, score in known] or [(0, 0.0)]


def _key(word: str) -> str:
    """ACE tells capitals apart only in a word's last six letters."""
    return word[:-6].lower() + word[-6:]


def _guessed_counts(form: str, is_first: bool) -> dict[str, float]:
    parts = [_ANY_WORD]
    parts += [own for ending, own in _ENDINGS.items() if form[1:].endswith(ending)]
    if "A" <= form[:1] <= "Z":
        if form.endswith("s"):
            parts.append({"NNPS": 2 if is_first else 19})
        else:
            parts.append({"NNP": 2 if is_first else 22})
        parts.append({"NNP": 2 if is_first else 17})
    return {tag: sum(part.get(tag, 0) for part in parts) for part in parts for tag in part}
