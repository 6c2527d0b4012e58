"""What each technique buys, by turning it off alone.

With a TRIPS checkout it also repeats Dzikovska and Rosé's comparison; `--paper` does only that.

python -m benchmarks.parser.techniques DATA
"""

from __future__ import annotations

import argparse
import os
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from tabulate import tabulate

from benchmarks.suites import read_suite, sentences_with_semantics, switchboard_lines
from tflex.engine.core.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources

OPTIONS = ParseOptions(time_limit=1)
REPEATS, ENOUGH_SECONDS = 5, 8
#: As in the paper's test of packing: 39 utterances of up to 17 words, 16 of them with 6 or more.
N_SHORT, N_LONG, LONG = 23, 16, range(6, 18)
PAPER_SECONDS = 2
#: With a beam of 0, interleaving would build the signs of only the analyses that are asked for.
NO_BEAM = 2**31 - 1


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


def without_packing(compiled: CompiledGrammar, **options: Any) -> Engine:
    unpacked = engine(compiled, **options)
    unpacked.backbone_search.chart.packs = False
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


PAPER_SETTINGS: dict[str, Callable[..., Engine]] = {
    "no packing": partial(without_packing, semantics="interleaved", beam=NO_BEAM),
    "packing": partial(engine, semantics="interleaved", beam=NO_BEAM),
    "packing, beam 3": partial(engine, semantics="interleaved"),
    "deferred: packing": partial(engine, beam=0),
    "deferred: packing, beam 3": engine,
}


def print_papers_comparison(trips: CompiledGrammar, spoken: list[str]) -> None:
    """The paper's parser builds the semantics of all that it keeps, and has no cutoff."""
    short = [text for text in spoken if len(text.split()) < LONG.start][:N_SHORT]
    long = [text for text in spoken if len(text.split()) in LONG]
    texts = short + long[:: len(long) // N_LONG][:N_LONG]
    for title, cutoff in ("TRIPS without a cutoff", 0), ("TRIPS with its cutoff", None):
        runs = {}
        for name, make in PAPER_SETTINGS.items():
            parser = make(trips, cutoff=cutoff, time_limit=PAPER_SECONDS)
            for text in texts:
                parser.read(text, None)
            runs[name] = [parser.parse(text) for text in texts]
        # A limit hides how slow a setting is, so those that all settings finish have a column.
        finished = [
            at for at in range(len(texts)) if not any(run[at].limit_hit for run in runs.values())
        ]
        rows = [
            [
                name,
                statistics.mean(result.cpu_ms for result in run),
                statistics.mean(result.cpu_ms for result in run[N_SHORT:]),
                statistics.mean(run[at].cpu_ms for at in finished),
                sum(result.limit_hit is not None for result in run),
                sum(result.status == "complete" for result in run),
            ]
            for name, run in runs.items()
        ]
        header = [title, f"ms, all {len(texts)}", f"the {N_LONG} long ones"]
        header += [f"the {len(finished)} that all finish", "hit a limit", "complete"]
        print(tabulate(rows, header, "github", floatfmt=".1f"), end="\n\n")


class Cost(NamedTuple):
    #: The mean of an utterance, in the best pass.
    milliseconds: float
    n_limits_hit: int
    mean_chart_bytes: float


def measure(make: Callable[[], Engine], texts: list[str]) -> Cost:
    passes: list[float] = []
    while len(passes) < REPEATS and sum(passes) < ENOUGH_SECONDS * 1000:
        fresh = make()
        for text in texts:  # compiling new words takes the same time in every setting
            fresh.read(text, None)
        results = [fresh.parse(text) for text in texts]
        passes.append(sum(result.cpu_ms for result in results))
    return Cost(
        min(passes) / len(texts),
        sum(result.limit_hit is not None for result in results),
        statistics.mean(result.chart_bytes for result in results),
    )


def cell(turned_off: str, cost: Cost, with_all: Cost) -> str:
    figure = f"{cost.milliseconds / with_all.milliseconds:.1f}"
    if turned_off == "nothing":
        figure = f"{cost.milliseconds:.2f} ms"
    notes = []
    if cost.n_limits_hit:
        notes.append(f"{cost.n_limits_hit} hit a limit")
    if turned_off == "beam":
        notes.append(f"{cost.mean_chart_bytes / with_all.mean_chart_bytes:.2f} times the memory")
    return f"{figure} ({', '.join(notes)})" if notes else figure


def column(compiled: CompiledGrammar, texts: list[str]) -> list[str]:
    costs = {name: measure(partial(make, compiled), texts) for name, make in SETTINGS.items()}
    return [cell(name, cost, costs["nothing"]) for name, cost in costs.items()]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with switchboard/ and grammars/")
    options.add_argument("--trips", type=Path, default=os.environ.get("TRIPS_HOME"))
    options.add_argument("--wordnet", type=Path, default=Path("/usr/share/wordnet"))
    options.add_argument("--paper", action="store_true", help="only the paper's comparison")
    arguments = options.parse_args()
    if arguments.paper and not arguments.trips:
        options.error("--paper needs --trips, or TRIPS_HOME")
    spoken = switchboard_lines(arguments.data)
    if arguments.trips:
        trips = read_sources(arguments.trips, arguments.wordnet)
        print_papers_comparison(cache.load(trips), spoken)
    if arguments.paper:
        return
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
        suites["TRIPS"] = (trips, spoken[:120:4])
    columns = [column(cache.load(sources), texts) for sources, texts in suites.values()]
    rows = zip(SETTINGS, *columns, strict=True)
    print(tabulate(rows, ["times as long without", *suites], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
