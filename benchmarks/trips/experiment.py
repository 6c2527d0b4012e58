"""The paper's experiment with the TRIPS grammar.

python -m benchmarks.trips.experiment CHECKOUT DATA
"""

from __future__ import annotations

import argparse
import gc
import statistics
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from tabulate import tabulate
from tqdm import tqdm

import tflex
from benchmarks.trips.against_release import compare
from benchmarks.trips.reference import read_reference
from tflex.engine.core.options import ParseOptions
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources

CLASSES = ["1-5", "6-10", "11-15", "16-20", "over 20"]
ORIGINAL, DEFAULT = "original, 5,000 entries", "left-corner, beam 3"
SETTINGS = {
    **{f"left-corner, beam {beam}": ParseOptions(beam=beam) for beam in (1, 3, 10)},
    **{
        f"best-first, {limit:,} entries": ParseOptions(algorithm="best-first", chart_limit=limit)
        for limit in (1500, 5000, 10000)
    },
}
PACKING_SECONDS = 2.0


class Outcome(NamedTuple):
    is_complete: bool
    ms: float
    n_words: int


def parse_all(engine: Engine, texts: list[str], label: str) -> list[Result]:
    gc.collect()  # or one setting would pay for the garbage of the one before
    return [engine.parse(text) for text in tqdm(texts, label, leave=False, disable=None)]


def outcomes(results: list[Result]) -> list[Outcome]:
    return [Outcome(r.status == "complete", r.cpu_ms, len(r.text.split())) for r in results]


def class_of(outcome: Outcome) -> str:
    return CLASSES[min((outcome.n_words - 1) // 5, len(CLASSES) - 1)]


def by_class(found: list[Outcome]) -> list[list[Outcome]]:
    return [[o for o in found if class_of(o) == name] for name in CLASSES]


def mean_ms(found: list[Outcome]) -> float:
    return statistics.mean(outcome.ms for outcome in found)


def print_table(rows: list[list[Any]], headers: list[str]) -> None:
    print(tabulate(rows, headers, "github", floatfmt=",.0f", intfmt=","), end="\n\n", flush=True)


def print_coverage(runs: dict[str, list[Outcome]]) -> None:
    rows = [
        [
            name,
            ", ".join(str(sum(o.is_complete for o in group)) for group in by_class(found)),
            ", ".join(f"{mean_ms(group):.0f}" for group in by_class(found)),
            mean_ms(found),
            mean_ms([o for o in found if o.n_words <= 20]),
            mean_ms([o for o in found if o.n_words >= 6]),
        ]
        for name, found in runs.items()
    ]
    print_table(rows, ["parser", "complete by class", "ms by class", "ms", "to 20 words", "from 6"])


def plot(runs: dict[str, list[Outcome]], file: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    time, chance = figure.subplots(1, 2)
    for name, found in runs.items():
        style = "k:s" if name == ORIGINAL else "-o" if name.startswith("left") else "--^"
        groups = by_class(found)
        time.plot(CLASSES, list(map(mean_ms, groups)), style, label=name)
        chance.plot(
            CLASSES, [sum(o.is_complete for o in group) / len(group) for group in groups], style
        )
    time.set(xlabel="words", ylabel="mean CPU time (ms)", yscale="log")
    chance.set(xlabel="words", ylabel="chance of a complete parse", ylim=(0, 1.02))
    figure.legend(loc="outside right upper")
    figure.savefig(file, dpi=110)


def print_packing(compiled: CompiledGrammar, texts: list[str]) -> None:
    unpruned = ParseOptions(beam=0, cutoff=0, time_limit=PACKING_SECONDS)
    rows = []
    for name, options in [
        ("no packing", unpruned),
        ("packing", unpruned),
        ("packing, beam 3", ParseOptions(cutoff=0, time_limit=PACKING_SECONDS)),
        ("packing, beam 3, cutoff", ParseOptions(time_limit=PACKING_SECONDS)),
    ]:
        engine = Engine(notation_of(compiled), options)
        engine.backbone_search.chart.packs = name != "no packing"
        results = parse_all(engine, texts, name)
        complete = sum(bool(r.n_parses) for r in results)
        limited = sum(bool(r.limit_hit) for r in results)
        edges = statistics.mean(float(r.chart_edges) for r in results)
        rows.append([name, complete, limited, mean_ms(outcomes(results)), edges])
    print_table(
        rows, [f"{len(texts)} utterances", "complete", "hit a limit", "ms", "chart entries"]
    )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("checkout", type=Path)
    options.add_argument("data", type=Path, help="with switchboard/ and trips/reference.jsonl")
    options.add_argument("--wordnet", type=Path, default=Path("/usr/share/wordnet"))
    options.add_argument("--plot", type=Path, default=Path("docs/trips.png"))
    options.add_argument("--against", metavar="PYTHON", help="only time another installation")
    options.add_argument("--passes", type=int, default=3, help="for each side of --against")
    arguments = options.parse_args()
    if arguments.against:
        folders = arguments.checkout, arguments.wordnet, arguments.data / "switchboard"
        return compare(arguments.against, *folders, arguments.passes)
    reference = read_reference(arguments.data / "trips" / "reference.jsonl")
    texts = [row["text"] for row in reference]
    compiled = cache.load(read_sources(arguments.checkout, arguments.wordnet))
    started = perf_counter()
    parser = tflex.Parser(arguments.checkout, wordnet=arguments.wordnet)
    print(f"Loaded from the cache in {perf_counter() - started:.2f} s:", end=" ")
    print(f"{len(compiled.rule_names)} rules, {len(parser.problems)} problems.")

    runs = {
        ORIGINAL: [
            Outcome(r["complete"], r["seconds"] * 1000, len(r["text"].split())) for r in reference
        ]
    }
    for name, setting in SETTINGS.items():
        results = parse_all(Engine(notation_of(compiled), setting), texts, name)
        runs[name] = outcomes(results)
        if name == DEFAULT:
            print(f"Slowest: {max(r.cpu_ms for r in results):,.0f} ms;", end=" ")
            print(f"limits hit: {sum(bool(r.limit_hit) for r in results)}.\n")
    print_coverage(runs)
    plot(runs, arguments.plot)
    print_packing(compiled, [text for text in texts if len(text.split()) <= 10][::2])
    shuffled = (arguments.data / "switchboard" / "shuffled.txt").read_text().splitlines()
    accepted = sum(parser.parse(text).status == "complete" for text in shuffled)
    print(f"Shuffled utterances accepted: {accepted} of {len(shuffled)}.")


if __name__ == "__main__":
    main()
