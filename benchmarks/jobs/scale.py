"""What a job costs beside parsing.

python -m benchmarks.jobs.scale DATA/grammars/large
"""

from __future__ import annotations

import argparse
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from tabulate import tabulate

import tflex
from benchmarks.suites import dialogue_texts, read_suite, read_utterances, varied
from benchmarks.timing import Usage, run_tflex, seconds_of

TFLEX = [sys.executable, "-m", "tflex"]
SUMMARY = "select status, count(*), avg(wall_ms), max(n_words) from utterances group by 1"
N_SHARDS = 10_000


def run(corpus: Path, out: Path, grammar: str | Path, *options: str) -> Usage:
    """With Ray's start and stop. The memory is the driver's."""
    arguments = ["run", corpus, "--out", out, "--grammar", grammar, "--workers=2", *options]
    return run_tflex(*arguments, poll_seconds=0.2)


def growth(scratch: Path, grammar: str | Path, texts: list[str], count: int) -> list[object]:
    corpus, out = scratch / f"{count}.txt", scratch / str(count)
    with corpus.open("w") as file:
        file.writelines(f"{text}\n" for text in islice(cycle(varied(texts, 100_000)), count))
    done, job = run(corpus, out, grammar), tflex.Job.open(out)
    ((actor_bytes,),) = job.sql("select max(memory_bytes) from shards").fetchall()
    query_seconds = seconds_of(lambda: job.sql(SUMMARY).fetchall())
    return [count, done.seconds, done.megabytes, actor_bytes / 2**20, query_seconds * 1e3]


def bare_loop(grammar: str | Path, texts: list[str]) -> tuple[float, float]:
    """Its seconds with all that a job's rows say of an analysis, and those for parsing alone."""
    parser, parsing, started = tflex.Parser(grammar), 0.0, time.perf_counter()
    for text in texts:
        before = time.perf_counter()
        best = parser.parse(text).best
        parsing += time.perf_counter() - before
        if best:
            _ = best.tree, best.semantics, best.terms, best.heads, best.lemmas, best.senses
            _ = best.char_starts, best.constituents(semantics=False)
    return time.perf_counter() - started, parsing


def two_bare_loops(grammar: str | Path, texts: list[str]) -> tuple[float, float]:
    halves = [(grammar, texts[: len(texts) // 2]), (grammar, texts[len(texts) // 2 :])]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        return max(pool.starmap(bare_loop, halves))


def throughput(
    scratch: Path, name: str, grammar: str | Path, texts: list[str], seconds: float
) -> list[object]:
    count = int(seconds * 20_000 / two_bare_loops(grammar, varied(texts, 20_000))[0])
    texts = varied(texts, count)
    (corpus := scratch / f"{name}.txt").write_text("\n".join(texts))
    # The machine's speed drifts, so the loops run on both sides of the job.
    before = two_bare_loops(grammar, texts)
    done = run(corpus, scratch / name, grammar)
    after = two_bare_loops(grammar, texts)
    shares = [
        100 * statistics.mean(pair) / done.seconds for pair in zip(before, after, strict=True)
    ]
    return [name, count, before[0], after[0], done.seconds, *shares]


def many_shards(scratch: Path) -> list[object]:
    corpus, out = scratch / "shards.txt", scratch / "shards"
    corpus.write_text("\n".join(varied(dialogue_texts(), 10 * N_SHARDS)))
    run(corpus, out, "english", "--shard-size=10")

    def median_seconds(*arguments: str) -> float:
        command = [*TFLEX, arguments[0], str(out), *arguments[1:]]
        return statistics.median(
            seconds_of(lambda: subprocess.check_output(command)) for _ in range(5)
        )

    n_files = len(list(out.glob("utterances/*")))
    return [N_SHARDS, n_files, median_seconds("status"), median_seconds("sql", SUMMARY)]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folder", type=Path, help="with alvey.fcfg and its sentences")
    options.add_argument("--only", choices=["growth", "throughput", "shards"])
    options.add_argument("--seconds", type=float, default=120, help="of the loops, for each corpus")
    arguments = options.parse_args()
    alvey, commands = arguments.folder / "alvey.fcfg", arguments.folder / "commandtalk.cfg"
    spoken = [row["text"] for row in read_utterances(alvey.parents[2])]
    corpora: list[tuple[str, str | Path, list[str]]] = [
        ("switchboard", "english", spoken),
        ("alvey", alvey, [text for _, text in read_suite(alvey)]),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.only in (None, "throughput"):
            rows = [throughput(Path(scratch), *one, arguments.seconds) for one in corpora]
            heads = ["corpus", "utterances", "loops before s", "loops after s", "job s"]
            heads += ["% of the loops", "% of parsing alone"]
            print(tabulate(rows, heads, "github", floatfmt=",.0f"))
        if arguments.only in (None, "shards"):
            heads = ["shards", "files a table", "status s", "summary query s"]
            print(tabulate([many_shards(Path(scratch))], heads, "github", floatfmt=".2f"))
        if arguments.only in (None, "growth"):
            texts = [text for _, text in read_suite(commands)]
            rows = [growth(Path(scratch), commands, texts, n) for n in (1_000_000, 10_000_000)]
            heads = ["utterances", "s", "driver MB", "actor MB", "summary query ms"]
            print(tabulate(rows, heads, "github", floatfmt=",.0f"))


if __name__ == "__main__":
    main()
