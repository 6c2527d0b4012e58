"""The ERG beside ACE, from text to one MRS.

python -m benchmarks.delphin.against_ace DATA ACE_BINARY
"""

import argparse
import os
import re
import resource
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

from tabulate import tabulate

import tflex
from tflex.storage.gold_profiles import GoldItem, read_gold_profile
from tflex.tools.exact_match import is_same_derivation

GRAMMARS, PROFILES = ("erg-2007", "erg-2025"), ("csli", "vm32")  # a model is tried on the last
_ACE_ITEM = re.compile(r"(?m)^(SENT|SKIP): ")


class Run(NamedTuple):
    #: Of the processor, without starting.
    seconds: float
    is_parsed: list[bool]
    trees: list[str | None] | None = None
    megabytes: float | None = None

    @property
    def ms(self) -> float:
        return 1e3 * self.seconds / len(self.is_parsed)


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Ace:
    """With its own limits, which are on memory alone."""

    def __init__(self, binary: Path, grammar: Path, folder: Path) -> None:
        self._binary, self._image = binary, folder / f"{grammar.name}.dat"
        self._call("-g", grammar / "ace" / "config.tdl", "-G", self._image)

    def run(self, texts: list[str]) -> Run:
        starting, _ = self._call("-g", self._image, "-1", "-T")
        seconds, output = self._call("-g", self._image, "-1", "-T", text="\n".join(texts) + "\n")
        is_parsed = [kind == "SENT" for kind in _ACE_ITEM.findall(output)]
        if len(is_parsed) != len(texts):
            raise SystemExit(f"ACE answered {len(is_parsed)} of {len(texts)} items")
        return Run(seconds - starting, is_parsed)

    def _call(self, *arguments: str | Path, text: str = "") -> tuple[float, str]:
        before = _seconds_of_children()
        done = subprocess.run(
            [self._binary, *arguments],
            input=text,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"LC_ALL": "C.UTF-8"},
        )
        return _seconds_of_children() - before, done.stdout


def _parse_all(grammar: Path, texts: list[str], options: dict[str, Any]) -> Run:
    parser = tflex.Parser(grammar, beam=1, **options)
    started, trees = process_time(), list[str | None]()
    for result in parser.parse_many(texts):
        best = result.best if result.status == "complete" else None
        trees.append(best.tree if best and best.semantics else None)
    seconds = process_time() - started
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(seconds, [tree is not None for tree in trees], trees, kilobytes / 1024)


def our_run(grammar: Path, texts: list[str], **options: Any) -> Run:
    """In a new process, so that nothing is remembered from another run."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(_parse_all, grammar, [], options).result()  # compiles
        return pool.submit(_parse_all, grammar, texts, options).result()


def gold_first(run: Run, items: list[GoldItem]) -> float:
    """A percentage of the items that have a gold derivation."""
    pairs = [(i.derivation, t) for i, t in zip(items, run.trees or (), strict=True) if i.derivation]
    return 100 * sum(is_same_derivation(tree, gold) for gold, tree in pairs) / len(pairs)


def print_ranking(grammar: Path, model: Path, items: list[GoldItem], plain: Run, ace: Run) -> None:
    texts, rows = [item.text for item in items], []
    for name, run in {
        "no model": plain,
        "the model, cutoff 0": our_run(grammar, texts, model=model, cutoff=0),
        "the model": our_run(grammar, texts, model=model),
    }.items():
        lost = sum(old > new for old, new in zip(ace.is_parsed, run.is_parsed, strict=True))
        rows.append([name, run.ms, ace.ms / run.ms, lost, gold_first(run, items), run.megabytes])
    heads = ["", "ms", "times ACE's speed", "of ACE's parses lost", "gold first, %", "MB"]
    print(tabulate(rows, heads, "github", floatfmt=".1f"))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with delphin/")
    options.add_argument("ace", type=Path, help="an optimised build")
    options.add_argument("--model", type=Path, help=f"for {GRAMMARS[-1]}, to try on vm32")
    options.add_argument("--every", type=int, default=1, help="take every nth item")
    arguments = options.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    data, rows = arguments.data / "delphin", []
    with tempfile.TemporaryDirectory() as folder:
        for name in GRAMMARS:
            ace = Ace(arguments.ace.resolve(), data / name, Path(folder))
            for profile in PROFILES:
                items = list(read_gold_profile(data / "profiles" / profile))[:: arguments.every]
                texts = [item.text for item in items]
                theirs, ours = ace.run(texts), our_run(data / name, texts, model="none")
                parsed = f"{sum(theirs.is_parsed)}, {sum(ours.is_parsed)}"
                times = theirs.ms, ours.ms, theirs.ms / ours.ms
                rows.append([name, profile, len(items), parsed, *times, ours.megabytes])
    heads = ["grammar", "profile", "items", "parsed by ACE, by us", "ACE, ms", "ms", "times", "MB"]
    print(tabulate(rows, heads, "github", floatfmt=".1f"), end="\n\n")
    if arguments.model:
        print_ranking(data / name, arguments.model, items, ours, theirs)


if __name__ == "__main__":
    main()
