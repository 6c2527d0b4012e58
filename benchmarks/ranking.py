"""The trained model: accuracy, and n-best lists. python -m benchmarks.ranking DATA"""

from __future__ import annotations

import argparse
import random
import statistics
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from time import thread_time
from typing import Any, NamedTuple

from tabulate import tabulate

import tflex
from benchmarks.english import unpunctuated
from benchmarks.suites import read_utterances
from tflex.storage.treebanks import GoldSentence, read_treebank
from tflex.tools import scoring
from tflex.tools.reading import Parsed

LIST_SIZE, N_LISTS, DOUBTFUL_WORDS = 50, 100, 5


class Scores(NamedTuple):
    complete: int
    #: Percent of the words other than punctuation.
    unlabelled: float
    labelled: float
    milliseconds: float


def scores(sentences: Sequence[GoldSentence], **options: Any) -> Scores:
    """With a new parser, which has met no word and remembers no unification."""
    engine = tflex.Parser(**options)._engine
    results = [engine.parse(" ".join(s.words), s.words) for s in sentences]
    counts = scoring.Counts()
    for sentence, result in zip(sentences, results, strict=True):
        best, blank = result.best, [None] * len(result.words)
        links = (best and best.heads) or blank, (best and best.relations) or blank
        parsed = Parsed(0, "", result.text, result.status, None, (), result.words, *links)
        counts.update(scoring.count(sentence, parsed))
    return Scores(
        counts["coverage", "correct"],
        100 * counts["uas_no_punct", "correct"] / counts["uas_no_punct", "gold"],
        100 * counts["las_no_punct", "correct"] / counts["las_no_punct", "gold"],
        statistics.mean(result.cpu_ms for result in results),
    )


def print_accuracy(treebanks: dict[str, list[GoldSentence]], model: str | None) -> None:
    rows = [[name, len(gold), *scores(gold, model=model)] for name, gold in treebanks.items()]
    heads = ["treebank", "sentences", "complete", "unlabelled", "labelled", "ms"]
    print(tabulate(rows, heads, "github", floatfmt=".1f"), end="\n\n")


def n_best_list(words: list[str], others: list[str], dice: random.Random) -> dict[str, float]:
    """A few places are in doubt: each has two other words, and may be lost or doubled."""
    doubts = {
        at: [*dice.sample(others, 2), dice.choice(["", f"{words[at]} {dice.choice(others)}"])]
        for at in dice.sample(range(len(words)), DOUBTFUL_WORDS)
    }
    listed = {" ".join(words): -3 * dice.random()}
    while len(listed) < LIST_SIZE:
        changed = {
            at: dice.choice(doubts[at]) for at in dice.sample(list(doubts), dice.randint(1, 3))
        }
        text = " ".join(filter(None, [changed.get(at, word) for at, word in enumerate(words)]))
        listed[text] = -len(changed) - 3 * dice.random()
    return listed


def print_lists(texts: list[str]) -> None:
    dice, others = random.Random(0), " ".join(texts).split()
    sentences = dice.sample([t.split() for t in texts if 10 < len(t.split()) <= 25], N_LISTS)
    lists = [n_best_list(words, others, dice) for words in sentences]
    parser, together, apart, right = tflex.Parser(), 0.0, 0.0, Counter[str]()
    for listed in lists:
        for text in listed:  # or whichever went first would pay for the new words
            parser._engine.read(text, None)
        started = thread_time()
        joint = parser.parse_n_best(listed.items())
        together += (middle := thread_time()) - started
        results = [(parser.parse(text), score) for text, score in listed.items()]
        apart += thread_time() - middle
        said = results[0][0]
        right["the list's own scores"] += joint.text == said.text
        right["with the parser's, one by one"] += max(results, key=lambda p: _merit(*p))[0] is said
        right["together"] += joint.words == said.words
    print(f"{LIST_SIZE}-best lists: {together / N_LISTS * 1e3:.1f} ms together,", end=" ")
    print(f"{apart / N_LISTS * 1e3:.1f} ms one by one ({apart / together:.1f} times).")
    print(tabulate(right.items(), ["chosen by", f"what was said, of {N_LISTS}"], "github"))


def _merit(result: tflex.Result, heard: float) -> tuple[bool, float]:
    if result.best and result.status == "complete":
        return True, result.best.score + heard
    return False, heard


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with treebanks/ and switchboard/")
    options.add_argument("--only", choices=["accuracy", "lists"])
    options.add_argument("--model", help="such as none or accurate")
    arguments = options.parse_args()
    if arguments.only in (None, "accuracy"):
        files = sorted(arguments.data.glob("treebanks/*-dev.conllu"))
        print_accuracy({file.stem: list(read_treebank(file)) for file in files}, arguments.model)
    if arguments.only in (None, "lists"):
        print_lists([unpunctuated(r["text"]).lower() for r in read_utterances(arguments.data)])


if __name__ == "__main__":
    main()
