"""One actor's memory and rate over a long job.

python -m benchmarks.jobs.actor_memory DATA/grammars/large
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from tabulate import tabulate

import tflex
from benchmarks.suites import dialogue_texts, read_suite, varied

SHARD_SIZE = 1000
PARTS = 5


def measure(grammar: str | Path, texts: list[str]) -> list[object]:
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus.txt")
        corpus.write_text("\n".join(texts))
        job = tflex.run(corpus, Path(scratch, "job"), grammar, workers=1, shard_size=SHARD_SIZE)
        shards = job.sql("select memory_bytes, seconds from shards order by shard").fetchall()
    size = len(shards) // PARTS
    peaks = [max(memory for memory, _ in shards[n * size : (n + 1) * size]) for n in range(PARTS)]
    rate = len(texts) / sum(seconds for _, seconds in shards)
    return [Path(grammar).stem, rate, *[peak / 2**20 for peak in peaks]]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path, help="with alvey.fcfg and its sentences")
    options.add_argument("--utterances", type=int, default=100_000)
    arguments = options.parse_args()
    count, alvey = max(arguments.utterances, PARTS * SHARD_SIZE), arguments.folder / "alvey.fcfg"
    rows = [
        measure("english", varied(dialogue_texts(), count)),
        measure(alvey, varied([text for _, text in read_suite(alvey)], count)),
    ]
    parts = [f"MB to {count * n // PARTS:,}" for n in range(1, PARTS + 1)]
    print(tabulate(rows, ["grammar", "utterances/s", *parts], "github", floatfmt=",.0f"))


if __name__ == "__main__":
    main()
