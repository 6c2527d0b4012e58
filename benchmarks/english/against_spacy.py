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
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from tabulate import tabulate

from benchmarks.english.attachment import scores
from tflex.storage.treebanks import read_treebank

SETS = ("gum-written-dev", "gum-spoken-dev", "ewt-dev")
OTHER_TEXT = ("gum-train", "gum-wiki-train")
BATCH_SIZES = (32, 64, 128, 256)
CUTOFFS = (0.1, 3, 6)
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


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
            env=os.environ | ONE_THREAD,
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
    """Print them, and return spaCy's words a second on all sets."""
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


def print_curve(
    data: Path, whole: Corpus, other: list[str], theirs: float, models: list[Path], plot: Path
) -> None:
    """Speed is of `whole` after other text, and accuracy the mean of all development sets."""
    gold = [list(read_treebank(file)) for file in sorted(data.glob("treebanks/*-dev.conllu"))]
    settings: dict[str, dict[str, Any]] = {"the default": {}}
    settings |= {f"cutoff {cutoff}": {"cutoff": cutoff} for cutoff in CUTOFFS}
    settings |= {model.stem: {"model": str(model)} for model in models}
    rows = []
    for name, options in settings.items():
        side = Side("tflex", sys.executable, options)
        seconds = statistics.median(side.seconds(whole.texts, after=other) for _ in range(3))
        labelled = statistics.mean(scores(sentences, **options).labelled for sentences in gold)
        rows.append((name, round(whole.n_words / seconds), labelled))
    print(tabulate(rows, ["", "words a second", "labelled"], "github", floatfmt=".1f", intfmt=","))
    draw(rows, theirs, plot)


def draw(rows: list[tuple[str, int, float]], theirs: float, plot: Path) -> None:
    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    axes = figure.subplots()
    for (name, speed, labelled), marker in zip(rows, cycle("*v^>osDPXph"), strict=False):
        axes.plot(speed, labelled, marker, label=name, markersize=12 if marker == "*" else 6)
    axes.axvline(theirs, color="grey", linestyle=":", label="spaCy's speed")
    axes.set(xlabel="words a second", ylabel="labelled attachment, %")
    axes.margins(0.1)
    axes.set_xlim(left=0)
    figure.legend(loc="outside right upper")
    figure.savefig(plot, dpi=90)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with treebanks/")
    options.add_argument("python", help="one that has spaCy and en_core_web_sm")
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--plot", type=Path, help="also try other cutoffs, and draw them there")
    options.add_argument("--models", type=Path, nargs="*", default=[], help="for the plot")
    arguments = options.parse_args()
    sets = {name: corpus(arguments.data, name) for name in SETS}
    whole = Corpus(
        [t for texts, _ in sets.values() for t in texts], sum(n for _, n in sets.values())
    )
    other = [text for name in OTHER_TEXT for text in corpus(arguments.data, name).texts]
    spacies = [Side("spacy", arguments.python, {"batch_size": size}) for size in BATCH_SIZES]
    spacy = min(spacies, key=lambda side: side.seconds(whole.texts[::4]))
    print(f"spaCy is fastest with {spacy.options}.\n")
    theirs = print_speeds(
        [Side("tflex", sys.executable, {}), spacy], sets, other, arguments.repeats
    )
    if arguments.plot:
        print_curve(arguments.data, whole, other, theirs, arguments.models, arguments.plot)


if __name__ == "__main__":
    main()
