"""TRIPS in this installation and in another one, in turns, for `experiment --against PYTHON`."""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tabulate import tabulate

_SAME_SCORE = 1e-5


class Pass(NamedTuple):
    seconds: float
    #: Of each utterance's best analysis; None unless that is complete.
    scores: list[float | None]

    @property
    def n_complete(self) -> int:
        return sum(score is not None for score in self.scores)


def one_pass(python: str, checkout: Path, wordnet: Path, corpus: Path) -> Pass:
    task = json.dumps([str(checkout), str(wordnet), corpus.read_text().splitlines()])
    # With -P, the script's folder does not come before the installation's own modules.
    command = [python, "-P", str(Path(__file__).with_name("one_pass.py"))]
    done = subprocess.run(command, input=task, stdout=subprocess.PIPE, text=True, check=True)
    return Pass(*json.loads(done.stdout))


def compare(other: str, checkout: Path, wordnet: Path, switchboard: Path, n_passes: int) -> None:
    pythons = {"this": sys.executable, "the other": other}
    passes: dict[str, list[Pass]] = {name: [] for name in pythons}
    for _ in range(n_passes):
        for name, python in pythons.items():
            passes[name].append(one_pass(python, checkout, wordnet, switchboard / "by-length.txt"))
    rows, medians = [], []
    for name, python in pythons.items():
        times = [1000 * each.seconds / len(each.scores) for each in passes[name]]
        shuffled = one_pass(python, checkout, wordnet, switchboard / "shuffled.txt")
        medians.append(statistics.median(times))
        listed = ", ".join(f"{ms:.1f}" for ms in times)
        rows.append([name, medians[-1], listed, passes[name][0].n_complete, shuffled.n_complete])
    headers = ["installation", "mean CPU ms", "in each pass", "complete", "shuffled accepted"]
    print(tabulate(rows, headers, "github", floatfmt=".1f"), end="\n\n")
    print(f"This takes {medians[0] / medians[1]:.2f} of the other's time, by the median passes.")
    pairs = list(zip(passes["this"][0].scores, passes["the other"][0].scores, strict=True))
    lost = sum(ours is None and theirs is not None for ours, theirs in pairs)
    gains = [ours - theirs for ours, theirs in pairs if ours is not None and theirs is not None]
    higher, lower = (sum(sign * gain > _SAME_SCORE for gain in gains) for sign in (1, -1))
    print(f"Complete in the other only: {lost}. In both: {len(gains)};", end=" ")
    print(f"this scores higher on {higher} of them, and lower on {lower}.")
