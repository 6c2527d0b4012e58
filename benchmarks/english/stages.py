"""Where the time of `english` goes, and how far its search has to widen.

python -m benchmarks.english.stages DATA
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from tabulate import tabulate

import tflex
from benchmarks.english.against_spacy import OTHER_TEXT, SETS, corpus
from tflex.engine.input.text import read_tokens
from tflex.engine.output.view import AnalysisView
from tflex.engine.parser import Engine
from tflex.engine.search.guided import GuidedSearch


def stages(engine: Engine, text: str) -> Iterator[str]:
    """Take the steps of `Engine.parse` and of reading its result, and yield each one's name."""
    assert engine.network
    tokens = engine.lexicon.tokens(text, None)
    yield "tokens"
    lattice = read_tokens(engine.lexicon, text, tokens).lattice
    yield "lexical edges"
    if not lattice.size:
        return
    engine.network.read(tokens)
    yield "network, and max-marginals"
    derivations = engine.search.run(lattice, 0, True, -1, None, engine.network)
    yield "search and replay"
    for derivation in derivations:
        view = AnalysisView(derivation, engine._describer, text, engine._tagger)
        yield "logical form and senses"
        _ = view.heads, view.relations, view.semantics
        yield "heads, and the form's text"
        _ = view.upos, view.lemmas, view.feats
        yield "lemmas and features"


def seconds_by_stage(engine: Engine, texts: list[str]) -> dict[str, float]:
    seconds: dict[str, float] = {}
    for text in texts:
        before = perf_counter()
        for stage in stages(engine, text):
            now = perf_counter()
            seconds[stage], before = seconds.get(stage, 0) + now - before, now
    return seconds | {"all": sum(seconds.values())}


def print_levels(engine: Engine, texts: list[str]) -> None:
    assert isinstance(engine.search, GuidedSearch)
    agenda, counts, work = engine.search.agenda, Counter[str](), Counter[str]()
    for text in texts:
        is_complete = engine.parse(text).status == "complete"
        end = "fragments" if not is_complete else "wider" if agenda.level else "first level"
        counts[end] += 1
        work[end] += agenda.work
    rows = [
        [end, 100 * n / len(texts), 100 * work[end] / work.total()] for end, n in counts.items()
    ]
    print(tabulate(rows, ["ends in", "% of sentences", "% of the work"], "github", floatfmt=".0f"))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with treebanks/")
    data = options.parse_args().data
    texts, n_words = corpus(data, SETS[0])
    columns = [seconds_by_stage(tflex.Parser()._engine, texts)]
    engine = tflex.Parser()._engine
    seconds_by_stage(engine, [text for name in OTHER_TEXT for text in corpus(data, name).texts])
    columns += [seconds_by_stage(engine, texts), seconds_by_stage(engine, texts)]
    rows = [[stage, *[1e6 * column[stage] / n_words for column in columns]] for stage in columns[0]]
    heads = ["microseconds a word", "just loaded", "after other text", "the same again"]
    print(tabulate(rows, heads, "github", floatfmt=".1f"), end="\n\n")
    print_levels(engine, texts)


if __name__ == "__main__":
    main()
