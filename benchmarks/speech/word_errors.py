"""Word errors on a recogniser's lattices.

python -m benchmarks.speech.word_errors DATA/lattices
"""

from __future__ import annotations

import argparse
import csv
import re
import statistics
import tempfile
from pathlib import Path

from nltk import edit_distance
from tabulate import tabulate

import tflex

N_FOR_TUNING = 30
SPLIT_OFF = re.compile(
    r" (?=(n't|'(s|re|ve|d|ll|m)?)( |$))|(?<=\b[gw][oa]n) (?=na\b)|(?<=\bgot) (?=ta\b)"
)
QUERY = "select text, chosen_path, wall_ms, cpu_ms, coalesce(error, limit_hit) from utterances"


def words_of(text: str) -> list[str]:
    """For all sides alike: the parser splits off clitics, and people hyphenate as they like."""
    return SPLIT_OFF.sub("", text).replace("-", " ").split()


def word_error_rate(said: list[str], heard: list[str]) -> float:
    pairs = [(words_of(a), words_of(b)) for a, b in zip(said, heard, strict=True)]
    return 100 * sum(int(edit_distance(*pair)) for pair in pairs) / sum(len(a) for a, _ in pairs)


def measure(folder: Path, rows: list[dict[str, str]]) -> list[float]:
    with tempfile.TemporaryDirectory() as scratch:
        job = tflex.run([folder / row["file"] for row in rows], Path(scratch, "job"), workers=1)
        best, chosen, times, cpu, faults = zip(
            *job.sql(f"{QUERY} order by position").fetchall(), strict=True
        )
    said, recognised = ([row[name] for row in rows] for name in ("said", "recognised"))
    rates = [word_error_rate(said, list(heard)) for heard in (recognised, best, chosen)]
    n_words = sum(len(words_of(text)) for text in said)
    return [n_words, *rates, *map(statistics.mean, (times, cpu)), sum(map(bool, faults))]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path, help="with said.tsv")
    folder = options.parse_args().folder
    with (folder / "said.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    parts = {"for tuning": rows[:N_FOR_TUNING], "held out": rows[N_FOR_TUNING:]}
    table = [[name, *measure(folder, part)] for name, part in parts.items()]
    heads = ["lattices", "words", "recogniser %", "text %", "chosen_path %"]
    heads += ["mean ms", "CPU ms", "errors or limits"]
    print(tabulate(table, heads, "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
