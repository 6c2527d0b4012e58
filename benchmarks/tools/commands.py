"""What `report`, `compare` and `export` take on a large job.

python -m benchmarks.tools.commands [--rows N]
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from tabulate import tabulate

from benchmarks.timing import run_tflex
from benchmarks.tools.large_job import SHARD_SIZE, repeated_job


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--rows", type=int, default=1_000_000)
    n_shards = options.parse_args().rows // SHARD_SIZE
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        jobs = [repeated_job(scratch / f"beam{beam}", n_shards, beam=beam) for beam in (1, 3)]
        rows: list[list[object]] = []
        for count in (1, 2):
            page = scratch / "report.html"
            figures = run_tflex("report", *jobs[:count], "--out", page)
            rows.append([f"report of {count}", *figures, page.stat().st_size / 2**20])
        rows.append(["compare", *run_tflex("compare", *jobs)])
        for kind in ("penn", "conllu", "jsonl", "csv"):
            rows.append([f"export {kind}", *run_tflex("export", jobs[0], "--format", kind)])
    print(tabulate(rows, ["command", "s", "memory MB", "file MB"], "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
