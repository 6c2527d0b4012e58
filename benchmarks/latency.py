"""From the last word to the logical form, by `--semantics`: python -m benchmarks.latency DATA"""

from __future__ import annotations

import argparse
import json
import os
import statistics
from pathlib import Path
from time import perf_counter, sleep
from typing import Any

from tabulate import tabulate

import tflex
from benchmarks.techniques import sentences_with_semantics
from tflex.engine.core.options import SEMANTICS


def last_word(parser: tflex.Parser, text: str, pause: float) -> tuple[float, object]:
    """Milliseconds for the last word, when each comes after a pause; and what it gave."""
    utterance, (*earlier, last) = parser.incremental(), text.split()
    for word in earlier:
        utterance.add(word)
        sleep(pause)
    started = perf_counter()
    result = utterance.add(last)
    semantics = result.best and result.best.semantics
    return (perf_counter() - started) * 1000, (result.status, result.n_parses, semantics)


def share_ready(parser: tflex.Parser, texts: list[str], pause: float) -> float:
    """Of the constituents that the last word's analyses need, those whose signs were there."""
    n_needed = n_ready = 0
    for text in texts:
        utterance, (*earlier, last) = parser.incremental(), text.split()
        for word in earlier:
            utterance.add(word)
        sleep(pause * len(earlier))
        assert parser._engine.search.tandem
        rebuilder = parser._engine.search.tandem.semantic_parser.rebuilder
        n_needed, n_ready = n_needed - rebuilder.n_needed, n_ready - rebuilder.n_ready
        utterance.add(last)
        n_needed, n_ready = n_needed + rebuilder.n_needed, n_ready + rebuilder.n_ready
    return n_ready / n_needed


def measure(options: dict[str, Any], texts: list[str], pause: float) -> list[str]:
    parsers = {mode: tflex.Parser(semantics=mode, **options) for mode in SEMANTICS}
    times = {mode: list[float]() for mode in SEMANTICS}
    n_equal = 0
    for text in texts:
        answers = {}
        for mode, parser in parsers.items():
            parser._engine.read(text, None)  # compiling new words takes the same in every mode
            milliseconds, answers[mode] = last_word(parser, text, pause)
            times[mode].append(milliseconds)
        n_equal += answers["tandem"] == answers["deferred"]
    cells = [f"{statistics.median(own):.2f} / {statistics.mean(own):.2f}" for own in times.values()]
    ready = share_ready(parsers["tandem"], texts, pause / 4)
    return [*cells, f"{ready:.0%}", f"{n_equal} of {len(texts)}"]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with switchboard/, grammars/ and delphin/")
    options.add_argument("--trips", type=Path, default=os.environ.get("TRIPS_HOME"))
    options.add_argument("--wordnet", type=Path, default=Path("/usr/share/wordnet"))
    options.add_argument("--pause", type=float, default=0.02, help="seconds between words")
    options.add_argument("--only", help="the rows whose names have this in them")
    arguments = options.parse_args()
    data = arguments.data
    spoken = (data / "switchboard" / "by-length.txt").read_text().splitlines()[40:120:3]
    items = map(json.loads, (data / "delphin/ace/erg-2007.jsonl").read_text().splitlines())
    verbmobil = [i["text"] for i in items if i["profile"] == "vm32" and i["text"].count(" ") >= 5]
    suites: dict[str, tuple[dict[str, Any], list[str]]] = {
        "english": ({}, spoken),
        "english, no model": ({"model": "none"}, spoken),
        "NLTK's sem2": (
            {"grammar": data / "grammars/sample/sem2.fcfg"},
            sentences_with_semantics()[: len(spoken)],
        ),
        "ERG 2007": ({"grammar": data / "delphin/erg-2007"}, verbmobil[::5][: len(spoken)]),
    }
    if arguments.trips:
        suites["TRIPS"] = ({"grammar": arguments.trips, "wordnet": arguments.wordnet}, spoken)
    rows = [
        [name, *measure(own, texts, arguments.pause)]
        for name, (own, texts) in suites.items()
        if (arguments.only or "") in name
    ]
    header = ["ms, median / mean", *SEMANTICS, "signs ready", "equal to deferred"]
    print(tabulate(rows, header, "github", disable_numparse=True))


if __name__ == "__main__":
    main()
