"""What each technique buys, by turning it off alone: python -m benchmarks.techniques DATA"""

from __future__ import annotations

import argparse
import os
import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tabulate import tabulate

from benchmarks.suites import read_suite
from tflex.engine.core.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources

OPTIONS = ParseOptions(time_limit=1)
REPEATS, ENOUGH_SECONDS = 5, 8


def engine(compiled: CompiledGrammar, **options: Any) -> Engine:
    return Engine(notation_of(compiled), replace(OPTIONS, **options))


def without_filter(compiled: CompiledGrammar) -> Engine:
    """Every set of categories becomes that of all, but the set of those that can be empty."""
    size, sets = (len(compiled.symbols) + 63) // 64 * 8, bytes(compiled.arrays["sets"])
    nullable = sets[compiled.nullable_set * size :][:size]
    arrays = compiled.arrays | {"sets": b"\xff" * len(sets) + nullable}
    if lexicon := compiled.open_lexicon:
        every = hex((1 << 8 * size) - 1)
        categories = {name: (row[0], every, every) for name, row in lexicon.categories.items()}
        lexicon = lexicon._replace(categories=categories)
    return engine(
        replace(compiled, arrays=arrays, nullable_set=len(sets) // size, open_lexicon=lexicon)
    )


def without_quick_check(compiled: CompiledGrammar) -> Engine:
    no_steps = bytes(len(compiled.arrays["check_steps"]))
    return engine(replace(compiled, arrays=compiled.arrays | {"check_steps": no_steps}))


def without_cache(compiled: CompiledGrammar) -> Engine:
    notation = notation_of(compiled)
    notation.cache_bytes = 1
    return Engine(notation, OPTIONS)


def without_packing(compiled: CompiledGrammar) -> Engine:
    unpacked = engine(compiled)
    unpacked.search.chart.packs = False
    return unpacked


SETTINGS: dict[str, Callable[[CompiledGrammar], Engine]] = {
    "nothing": engine,
    "left-corner filter and look-ahead": without_filter,
    "quick check": without_quick_check,
    "unification cache between utterances": without_cache,
    "packing": without_packing,
    "beam": partial(engine, beam=0),
    "cutoff": partial(engine, cutoff=0),
    "deferred semantics": partial(engine, semantics="interleaved"),
}


def measure(make: Callable[[], Engine], texts: list[str]) -> tuple[float, int, float]:
    """Mean milliseconds in the best pass; limits hit; and mean kilobytes of chart."""
    passes: list[float] = []
    while len(passes) < REPEATS and sum(passes) < ENOUGH_SECONDS * 1000:
        fresh = make()
        for text in texts:  # compiling new words takes the same time in every setting
            fresh.read(text, None)
        results = [fresh.parse(text) for text in texts]
        passes.append(sum(result.cpu_ms for result in results))
    limits = sum(result.limit_hit is not None for result in results)
    return min(passes) / len(texts), limits, sum(r.chart_bytes for r in results) / len(texts) / 1024


def sentences_with_semantics() -> list[str]:
    """For NLTK's sem2.fcfg."""
    dice = random.Random(0)

    def phrase() -> str:
        return dice.choice(["John", "Mary", "a dog", "every girl", "a boy", "some dog"])

    def sentence() -> str:
        modifiers = [f"{dice.choice(['in', 'with'])} {phrase()}" for _ in range(dice.randrange(5))]
        return " ".join([phrase(), dice.choice(["sees", "chases"]), phrase(), *modifiers])

    return [sentence() for _ in range(100)]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with switchboard/ and grammars/")
    options.add_argument("--trips", type=Path, default=os.environ.get("TRIPS_HOME"))
    options.add_argument("--wordnet", type=Path, default=Path("/usr/share/wordnet"))
    arguments = options.parse_args()
    spoken = (arguments.data / "switchboard" / "by-length.txt").read_text().splitlines()
    alvey = arguments.data / "grammars" / "large" / "alvey.fcfg"
    suites = {
        "english": (read_sources("english", model="none"), spoken[::2]),
        "Alvey": (read_sources(alvey), [text for _, text in read_suite(alvey)][::2]),
        "sem2": (
            read_sources(alvey.parents[1] / "sample" / "sem2.fcfg"),
            sentences_with_semantics(),
        ),
    }
    if arguments.trips:
        suites["TRIPS"] = (read_sources(arguments.trips, arguments.wordnet), spoken[:120:4])
    rows = [[name] for name in SETTINGS]
    for sources, texts in suites.values():
        compiled = cache.load(sources)
        runs = [measure(partial(make, compiled), texts) for make in SETTINGS.values()]
        for row, (milliseconds, limits, kilobytes) in zip(rows, runs, strict=True):
            notes = [f"{limits} hit a limit"] * bool(limits)
            notes += [f"{kilobytes / runs[0][2]:.2f} times the memory"] * (row[0] == "beam")
            cell = (
                f"{milliseconds / runs[0][0]:.1f}"
                if row is not rows[0]
                else f"{milliseconds:.2f} ms"
            )
            row.append(f"{cell} ({', '.join(notes)})" if notes else cell)
    print(tabulate(rows, ["times as long without", *suites], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
