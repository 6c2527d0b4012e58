"""Our speed beside NLTK's, from one run.

python -m benchmarks.parser.against_nltk DATA/grammars/large
"""

from __future__ import annotations

import argparse
import gc
import os
import platform
import statistics
import tempfile
from pathlib import Path
from typing import Any

import nltk
from tabulate import tabulate
from tqdm import tqdm

import tflex
from benchmarks.suites import LARGE_GRAMMARS, read_suite
from benchmarks.timing import seconds_of

PASSES = 7


def load_nltk(path: Path) -> Any:
    notation = nltk.grammar.FeatureGrammar if path.suffix == ".fcfg" else nltk.CFG
    return notation.fromstring(path.read_text("latin-1"))


def load_ours(path: Path) -> tflex.Parser:
    parser = tflex.Parser(path, beam=0, cutoff=0, pretokenized=True)
    gc.collect(1)  # its first walk over the new grammar is part of loading, not of some sentence
    return parser


def loading(path: Path) -> list[object]:
    theirs, compiling, cached = list[float](), list[float](), list[float]()
    for _ in range(PASSES):
        with tempfile.TemporaryDirectory() as os.environ["TFLEX_CACHE"]:
            for times, load in ((theirs, load_nltk), (compiling, load_ours), (cached, load_ours)):
                gc.collect()
                times.append(seconds_of(load, path) * 1000)
    nltk_ms, first_ms, cached_ms = map(statistics.median, (theirs, compiling, cached))
    return [path.stem, nltk_ms, first_ms, nltk_ms / first_ms, cached_ms, nltk_ms / cached_ms]


def parsing(path: Path, every: int) -> list[object]:
    grammar, checker = load_nltk(path), load_ours(path)
    algorithm = nltk.FeatureChartParser if path.suffix == ".fcfg" else nltk.LeftCornerChartParser
    parser = algorithm(grammar, max_time=None)
    # NLTK refuses a sentence with an unknown word before it does any work.
    texts = [text for _, text in read_suite(path) if not checker.parse(text).unknown_words]
    texts = texts[every // 2 :: every]
    shown = tqdm(texts, path.stem, leave=False, disable=None)
    theirs = statistics.mean(seconds_of(parser.chart_parse, text.split()) for text in shown)
    alone, cold, warm = list[float](), list[float](), list[float]()
    for _ in range(PASSES):
        alone.append(statistics.mean(seconds_of(load_ours(path).parse, text) for text in texts))
        ours = load_ours(path)
        for times in (cold, warm):
            times.append(statistics.mean(seconds_of(ours.parse, text) for text in texts))
    row: list[object] = [path.stem, len(texts), theirs * 1000]
    for times in (alone, cold, warm):
        row += [statistics.median(times) * 1000, theirs / statistics.median(times)]
    return row


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path, help="with the grammars and their sentences")
    options.add_argument(
        "--every", type=int, default=10, help="take every nth Alvey sentence; all take NLTK an hour"
    )
    arguments = options.parse_args()
    paths = [arguments.folder / name for name in LARGE_GRAMMARS]
    print(f"{platform.machine()}, Python {platform.python_version()}, NLTK {nltk.__version__}\n")
    headers = ["loading", "NLTK ms", "compiling ms", "times", "cached ms", "times"]
    print(tabulate(map(loading, paths), headers, "github", floatfmt=",.1f"), end="\n\n")
    with tempfile.TemporaryDirectory() as os.environ["TFLEX_CACHE"]:
        rows = [parsing(path, arguments.every if path.suffix == ".fcfg" else 1) for path in paths]
    headers = ["parsing", "sentences", "NLTK ms", "alone ms", "times", "cold ms", "times"]
    formats = ["", "", ",.1f", *[".3f", ",.0f"] * 3]
    print(tabulate(rows, [*headers, "warm ms", "times"], "github", floatfmt=formats))


if __name__ == "__main__":
    main()
