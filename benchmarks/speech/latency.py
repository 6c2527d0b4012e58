"""From the last word to the logical form, by `--semantics`.

Words come through `incremental`, with a pause before each. A second table has whole utterances.
The second thread needs a core to itself, so run this on a quiet machine.

python -m benchmarks.speech.latency DATA
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
from pathlib import Path
from time import perf_counter, sleep
from typing import Any, NamedTuple

from tabulate import tabulate

import tflex
from benchmarks.suites import sentences_with_semantics, switchboard_lines
from tflex.engine.core.options import SEMANTICS

N_UTTERANCES = 27


class LastWord(NamedTuple):
    milliseconds: float
    answer: tuple[object, ...]
    #: In tandem: the signs that its analyses needed, and those of them that were there.
    n_needed: int
    n_ready: int


def sign_counts(parser: tflex.Parser) -> tuple[int, int]:
    if tandem := parser._engine.search.tandem:
        return tandem.semantic_parser.rebuilder.n_needed, tandem.semantic_parser.rebuilder.n_ready
    return 0, 0


def compile_words(parser: tflex.Parser, texts: list[str]) -> None:
    """That takes the same time in every mode."""
    with parser._engine.turn():
        for text in texts:
            parser._engine.read(text, None)


def last_word(parser: tflex.Parser, text: str, pause: float) -> LastWord:
    utterance, (*earlier, last) = parser.incremental(), text.split()
    compile_words(parser, [text])
    for word in earlier:
        utterance.add(word)
        sleep(pause)
    before, started = sign_counts(parser), perf_counter()
    result = utterance.add(last)
    milliseconds, after = (perf_counter() - started) * 1000, sign_counts(parser)
    analyses = [(one.tree, one.semantics, one.score) for one in result.analyses]
    answer = result.status, result.n_parses, analyses
    return LastWord(milliseconds, answer, after[0] - before[0], after[1] - before[1])


def live_row(options: dict[str, Any], texts: list[str], pause: float) -> list[str]:
    parsers = {mode: tflex.Parser(semantics=mode, **options) for mode in SEMANTICS}
    runs = {mode: list[LastWord]() for mode in SEMANTICS}
    for text in texts:
        for mode, parser in parsers.items():
            runs[mode].append(last_word(parser, text, pause))
    times = [[last.milliseconds for last in run] for run in runs.values()]
    ready = sum(r.n_ready for r in runs["tandem"]) / sum(r.n_needed for r in runs["tandem"])
    pairs = zip(runs["tandem"], runs["deferred"], strict=True)
    return [
        *[f"{statistics.median(own):.2f} / {statistics.mean(own):.2f}" for own in times],
        f"{ready:.0%}",
        f"{sum(one.answer == other.answer for one, other in pairs)} of {len(texts)}",
    ]


def whole_row(options: dict[str, Any], texts: list[str]) -> list[str]:
    cells = []
    for mode in SEMANTICS:
        parser = tflex.Parser(semantics=mode, **options)
        compile_words(parser, texts)
        results = [parser.parse(text) for text in texts]
        wall, cpu = (statistics.mean(getattr(r, n) for r in results) for n in ("wall_ms", "cpu_ms"))
        cells.append(f"{wall:.2f} / {cpu:.2f}")
    return cells


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with switchboard/, grammars/ and delphin/")
    options.add_argument("--trips", type=Path, default=os.environ.get("TRIPS_HOME"))
    options.add_argument("--wordnet", type=Path, default=Path("/usr/share/wordnet"))
    options.add_argument("--pause", type=float, default=0.02, help="seconds between words")
    arguments = options.parse_args()
    data = arguments.data
    # All are of 6 words or more; those from Switchboard, of up to 15.
    spoken = switchboard_lines(data)[40:120:3]
    items = map(json.loads, (data / "delphin/ace/erg-2007.jsonl").read_text().splitlines())
    verbmobil = [i["text"] for i in items if i["profile"] == "vm32" and i["text"].count(" ") >= 5]
    generated = [text for text in sentences_with_semantics() if text.count(" ") >= 5]
    suites: dict[str, tuple[dict[str, Any], list[str]]] = {
        "english": ({}, spoken),
        "english, no model": ({"model": "none"}, spoken),
        "NLTK's sem2": ({"grammar": data / "grammars/sample/sem2.fcfg"}, generated),
        "ERG 2007": ({"grammar": data / "delphin/erg-2007"}, verbmobil[::5]),
    }
    if arguments.trips:
        suites["TRIPS"] = ({"grammar": arguments.trips, "wordnet": arguments.wordnet}, spoken)
    live, whole = [], []
    for name, (own, texts) in suites.items():
        live.append([name, *live_row(own, texts[:N_UTTERANCES], arguments.pause)])
        whole.append([name, *whole_row(own, texts[:N_UTTERANCES])])
    header = ["last word, ms: median / mean", *SEMANTICS, "signs ready", "equal to deferred"]
    print(tabulate(live, header, "github", disable_numparse=True), end="\n\n")
    header = ["whole utterance, mean ms: wall / CPU", *SEMANTICS]
    print(tabulate(whole, header, "github", disable_numparse=True))


if __name__ == "__main__":
    main()
