"""english beside spaCy's small model.

python -m benchmarks.english.against_spacy DATA PYTHON_WITH_SPACY
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from tabulate import tabulate

from benchmarks.english.attachment import scores
from tflex.storage.treebanks import read_treebank

SETS = ("gum-written-dev", "gum-spoken-dev")
OTHER_TEXT = ("gum-train", "gum-wiki-train")
BATCH_SIZES = (32, 64, 128, 256)
CUTOFFS = (0.1, 0.5, 1.5, 3, 6)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Corpus(NamedTuple):
    texts: list[str]
    #: The treebank's, punctuation included, for both sides.
    n_words: int


class Step(NamedTuple):
    texts: list[str]
    is_one_by_one: bool = False


class Side(NamedTuple):
    name: str
    python: str
    options: dict[str, Any]

    def seconds(self, texts: list[str], after: list[str] | None = None) -> float:
        steps = [Step(after), Step(texts)] if after else [Step(texts)]
        return self.times(*steps)[-1][0]

    def times(self, *steps: Step) -> list[list[float]]:
        """In one new process. A step has one time, or one for each of its texts."""
        done = subprocess.run(
            [self.python, "-P", Path(__file__).with_name("one_side.py")],
            input=json.dumps([self.name, self.options, steps]),
            stdout=subprocess.PIPE,
            text=True,
            check=True,
            env=os.environ | _ONE_THREAD,
        )
        found: list[list[float]] = json.loads(done.stdout)
        return found


def corpus(data: Path, name: str) -> Corpus:
    path = data / "treebanks" / f"{name}.conllu"
    lines = path.read_text("utf-8").splitlines()
    texts = [line.removeprefix("# text = ") for line in lines if line.startswith("# text = ")]
    return Corpus(texts, sum(len(sentence.words) for sentence in read_treebank(path)))


class Seconds(NamedTuple):
    just_loaded: float
    after_other_text: float
    again: float
    #: Of sentences that are given one at a time.
    slowest_percent: float


def one_run(side: Side, sets: dict[str, Corpus], other: list[str]) -> dict[str, Seconds]:
    together = [Step(texts) for texts, _ in sets.values()]
    apart = [Step(texts, is_one_by_one=True) for texts, _ in sets.values()]
    _, *times = side.times(Step(other), *together, *together, *apart)
    found = {}
    for at, name in enumerate(sets):
        (warm,), (again,), each = times[at :: len(sets)]
        slowest = statistics.quantiles(each, n=100)[-1]
        found[name] = Seconds(side.seconds(sets[name].texts), warm, again, slowest)
    return found


def print_speeds(
    sides: list[Side], sets: dict[str, Corpus], other: list[str], repeats: int
) -> float:
    """spaCy's words a second on both sets are returned."""
    runs = defaultdict[tuple[str, str], list[Seconds]](list)
    for side in sides * repeats:
        for name, seconds in one_run(side, sets, other).items():
            runs[name, side.name].append(seconds)
    rows, spacy_seconds = [], 0.0
    for (name, side_name), found in sorted(runs.items()):
        median = Seconds(*map(statistics.median, zip(*found, strict=True)))
        totals = median.just_loaded, median.after_other_text, median.again
        speeds = [round(sets[name].n_words / total) for total in totals]
        rows.append([name, side_name, *speeds, 1e3 * median.slowest_percent])
        if side_name == "spacy":
            spacy_seconds += median.after_other_text
    heads = ["words a second", "", "just loaded", "after other text", "again", "slowest 1%, ms"]
    print(tabulate(rows, heads, "github", floatfmt=".1f", intfmt=","), end="\n\n")
    return sum(n_words for _, n_words in sets.values()) / spacy_seconds


def print_cutoffs(data: Path, both: Corpus, other: list[str], theirs: float, plot: Path) -> None:
    gold = [s for name in SETS for s in read_treebank(data / "treebanks" / f"{name}.conllu")]
    settings: dict[str, dict[str, Any]] = {f"cutoff {c}": {"cutoff": c} for c in CUTOFFS}
    rows = []
    for name, options in (settings | {"no network": {"model": "none"}}).items():
        # Without a network the other text would take minutes, and what is new in it counts little.
        first = other[:: 10 if "model" in options else 1]
        seconds = Side("tflex", sys.executable, options).seconds(both.texts, after=first)
        rows.append((name, round(both.n_words / seconds), scores(gold, **options).labelled))
    print(tabulate(rows, ["", "words a second", "labelled"], "github", floatfmt=".1f", intfmt=","))
    draw(rows, theirs, plot)


def draw(rows: list[tuple[str, int, float]], theirs: float, plot: Path) -> None:
    """The cutoffs, and last the grammar without a network. Their points lie too close to label."""
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.subplots()
    for (name, speed, labelled), marker in zip(rows, "v<o>^s", strict=True):
        axes.plot(speed, labelled, marker, label=name)
    axes.axvline(theirs, color="grey", linestyle=":", label="spaCy's speed")
    axes.set(xlabel="words a second", ylabel="labelled attachment, %")
    axes.margins(0.15)
    axes.set_xlim(left=0)
    axes.legend(loc="upper left")
    figure.savefig(plot, dpi=90)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with treebanks/")
    options.add_argument("python", help="one that has spaCy and en_core_web_sm")
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--plot", type=Path, help="also try other cutoffs, and draw them there")
    arguments = options.parse_args()
    sets = {name: corpus(arguments.data, name) for name in SETS}
    both = Corpus(
        [t for texts, _ in sets.values() for t in texts], sum(n for _, n in sets.values())
    )
    other = [text for name in OTHER_TEXT for text in corpus(arguments.data, name).texts]
    spacies = [Side("spacy", arguments.python, {"batch_size": size}) for size in BATCH_SIZES]
    spacy = min(spacies, key=lambda side: side.seconds(both.texts[::2]))
    print(f"spaCy is fastest with {spacy.options}.\n")
    theirs = print_speeds(
        [Side("tflex", sys.executable, {}), spacy], sets, other, arguments.repeats
    )
    if arguments.plot:
        print_cutoffs(arguments.data, both, other, theirs, arguments.plot)


if __name__ == "__main__":
    main()
