"""Right heads and relations on the development sets.

python -m benchmarks.english.attachment DATA
"""

from __future__ import annotations

import argparse
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tabulate import tabulate

import tflex
from tflex.storage.treebanks import GoldSentence, read_treebank
from tflex.tools import scoring
from tflex.tools.reading import Parsed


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


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with treebanks/")
    options.add_argument("--model", help="such as none or accurate")
    arguments = options.parse_args()
    rows = []
    for file in sorted(arguments.data.glob("treebanks/*-dev.conllu")):
        gold = list(read_treebank(file))
        rows.append([file.stem, len(gold), *scores(gold, model=arguments.model)])
    heads = ["treebank", "sentences", "complete", "unlabelled", "labelled", "ms"]
    print(tabulate(rows, heads, "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
