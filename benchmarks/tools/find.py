"""What `tflex find` takes on a large job.

python -m benchmarks.tools.find [--rows N]
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

from tabulate import tabulate

import tflex
from benchmarks.timing import run_tflex
from benchmarks.tools.large_job import SHARD_SIZE, repeated_job
from tflex.storage.search import find

#: Each has three nodes.
PATTERNS = [
    "{lemma:have}=a >nsubj {} >obj {upos:NOUN}",
    "{upos:VERB}=a >nsubj {} >obj {}",
    "{upos:VERB}=a !>nsubj {} >obj {}",
    "{upos:DET} . ({upos:ADJ}=a . {upos:NOUN})",
    "{}=a >:agent {} >:theme {}",
    "{lemma:need} >> ({upos:NOUN}=a >det {})",
]
OUTPUTS = {"concordance": [], "count": ["--count", "a.lemma"], "jsonl": ["--format", "jsonl"]}
REPEATS = 3


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--rows", type=int, default=1_000_000)
    n_shards = options.parse_args().rows // SHARD_SIZE
    with tempfile.TemporaryDirectory() as name:
        path = repeated_job(Path(name, "job"), n_shards)
        connection = tflex.Job.open(path).connect()
        sizes = [len(connection.sql(f"from {table}")) for table in ("utterances", "words")]
        print("{:,} utterances, {:,} words. Median seconds of whole commands.".format(*sizes))
        rows = []
        for pattern in PATTERNS:
            row: list[object] = [pattern, len(find(connection, pattern))]
            for flags in OUTPUTS.values():
                runs = [run_tflex("find", path, pattern, *flags).seconds for _ in range(REPEATS)]
                row.append(statistics.median(runs))
            rows.append(row)
    print(tabulate(rows, ["pattern", "matches", *OUTPUTS], "github", floatfmt=".1f", intfmt=","))


if __name__ == "__main__":
    main()
