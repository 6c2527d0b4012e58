"""The best analyses that english licenses.

python -m benchmarks.english.ceiling TREEBANK... [--show 20]
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from tabulate import tabulate

from tflex.engine.core.options import ParseOptions
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.engine.training import oracle
from tflex.engine.training.supervision import Gold
from tflex.grammar import cache
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import NO_MODEL, read_sources
from tflex.storage.treebanks import GoldSentence, read_treebank


def closest_analyses(sentences: Sequence[GoldSentence]) -> Iterator[tuple[Result, list[int]]]:
    """Each with the places of its mistakes."""
    header = cache.load(read_sources("english")).network
    assert header is not None
    rules = cache.load(read_sources("english", model=NO_MODEL))
    compiled, options = oracle.for_oracle(rules, ParseOptions(), header.relations, header.slots)
    engine = Engine(notation_of(compiled), options)
    for sentence in sentences:
        gold = Gold(sentence.heads, sentence.relations, None)
        result = oracle.closest(engine, " ".join(sentence.words), sentence.words, gold)
        counted = [at for at, mark in enumerate(oracle.marks_of(sentence.words, gold)) if not mark]
        yield result, oracle.mistakes(result.best, sentence.words, gold) if result.best else counted


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebanks", type=Path, nargs="+")
    options.add_argument("--show", type=int, default=20, help="how many kinds of miss to list")
    arguments = options.parse_args()
    rows, missed = [], Counter[tuple[str, str, str]]()
    for path in arguments.treebanks:
        sentences, counts = list(read_treebank(path)), Counter[str]()
        for sentence, (result, wrong) in zip(sentences, closest_analyses(sentences), strict=True):
            heads, relations = sentence.heads or [], sentence.relations or []
            tags = ["ROOT", *(sentence.tags or ["_"] * len(heads))]
            missed.update((relations[at], tags[heads[at]], tags[at + 1]) for at in wrong)
            counts.update(words=len(heads) - relations.count("punct"), wrong=len(wrong))
            counts.update(complete=result.status == "complete", exact=not wrong)
        shares = [100 * counts[name] / len(sentences) for name in ("complete", "exact")]
        rows.append([path.stem, 100 - 100 * counts["wrong"] / counts["words"], *shares])
    heads_of_table = ["treebank", "labelled attachment", "complete", "exact"]
    print(tabulate(rows, heads_of_table, "github", floatfmt=".1f"), end="\n\n")
    commonest = [[*kind, count] for kind, count in missed.most_common(arguments.show)]
    print(tabulate(commonest, ["missed relation", "head", "dependent", "words"], "github"))


if __name__ == "__main__":
    main()
