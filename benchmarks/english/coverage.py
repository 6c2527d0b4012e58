"""Coverage and speed of `english`, beside Link Grammar.

python -m benchmarks.english.coverage ../shared/data
"""

from __future__ import annotations

import argparse
import random
import re
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from time import perf_counter

import tflex
from benchmarks.suites import read_utterances, switchboard_lines, unpunctuated
from benchmarks.timing import seconds_of

#: Calls from this one on were not read while the grammar was written.
FIRST_HELD_OUT = "sw13"
_PAPER = "we have a heart attack victim at marketplace mall"
_CLASSES = ("1-5", "6-10", "11-15", "16-20", "over 20")
_REPEATS = 5


def by_length(texts: Iterable[str]) -> list[list[str]]:
    classes: list[list[str]] = [[] for _ in _CLASSES]
    for text in filter(None, texts):
        classes[min((len(text.split()) - 1) // 5, len(classes) - 1)].append(text)
    return classes


def shuffled(texts: Iterable[str], each: int) -> list[str]:
    """`each` lines of every length class but the shortest, as in `shuffled.txt`."""
    dice = random.Random(1)
    lines = [text for group in by_length(texts)[1:] for text in dice.choices(group, k=each)]
    return [" ".join(dice.sample(line.split(), len(line.split()))) for line in lines]


def _percent(answers: Sequence[bool]) -> float:
    return 100 * sum(answers) / len(answers)


def _complete(parser: tflex.Parser, texts: Sequence[str]) -> str:
    answers = [parser.parse(text).status == "complete" for text in texts]
    return f"{sum(answers)} of {len(answers)} ({_percent(answers):.1f}%)"


def report_coverage(data: Path) -> None:
    parser, rows, lines = tflex.Parser(), read_utterances(data), switchboard_lines(data)
    classes = [_complete(parser, lines[at : at + 40]) for at in range(0, len(lines), 40)]
    print(f"by-length.txt: {_complete(parser, lines)}; by class: {', '.join(classes)}")
    print("shuffled.txt:", _complete(parser, switchboard_lines(data, "shuffled.txt")))
    for column in ("text", "spoken"):
        print(f"utterances.csv, {column}:", _complete(parser, [row[column] for row in rows]))
    for count in (1, 3):
        spoken = _complete(tflex.Parser(skip=count), [row["spoken"] for row in rows])
        print(f"utterances.csv, spoken, --skip {count}:", spoken)
    for name, is_held_out in [("tuning calls", False), ("held-out calls", True)]:
        texts = [row["text"] for row in rows if (row["id"] >= FIRST_HELD_OUT) == is_held_out]
        bare = list(map(unpunctuated, texts))
        print(f"{name}, text:", _complete(parser, texts))
        print("  unpunctuated:", ", ".join(_complete(parser, group) for group in by_length(bare)))
        print("  shuffled:", _complete(parser, shuffled(bare, 500)))


def print_sample(data: Path) -> None:
    """Fifty held-out utterances with their analyses, for a reader to judge."""
    parser = tflex.Parser()
    rows = [row for row in read_utterances(data) if row["id"] >= FIRST_HELD_OUT]
    for row in random.Random(5).sample(rows, 50):
        best = parser.parse(row["text"]).best
        print(row["id"], row["text"], *([best.tree, best.semantics] if best else []), sep="\n  ")


def _first_pass(texts: Sequence[str]) -> float:
    """With a new parser, which has met no word and remembers no unification."""
    parser = tflex.Parser()
    return seconds_of(lambda: [parser.parse(text).best for text in texts])


def _link_grammar(texts: Sequence[str]) -> tuple[float, int]:
    """Its seconds without the time to start, and how many it finds complete."""
    command = ["link-parser", "en", "-null=0", "-graphics=0", "-spell=0", "-panic=0"]

    def run(lines: Sequence[str]) -> tuple[float, str]:
        text, started = "".join(f"{line}\n" for line in lines), perf_counter()
        output = subprocess.check_output(command, input=text, text=True, stderr=subprocess.STDOUT)
        return perf_counter() - started, output

    seconds, output = run(texts)
    starting, _ = run([])
    return seconds - starting, len(re.findall(r"\bLinkage 1,|Unique linkage", output))


def report_speed(data: Path) -> None:
    texts, lines = [row["text"] for row in read_utterances(data)], switchboard_lines(data)
    seconds = statistics.median(_first_pass(texts) for _ in range(_REPEATS))
    print(f"utterances.csv: {len(texts) / seconds:.0f} utterances a second")
    seconds = statistics.median(_first_pass(lines) for _ in range(_REPEATS))
    print(f"by-length.txt: {seconds:.2f} s")
    if shutil.which("link-parser"):
        seconds, complete = statistics.median_low(_link_grammar(lines) for _ in range(_REPEATS))
        print(f"by-length.txt, Link Grammar: {seconds:.2f} s, {complete} complete")
    else:
        print("Link Grammar is left out: there is no link-parser (Debian's link-grammar)")
    command = [sys.executable, "-m", "tflex", "parse", _PAPER]
    starts = [seconds_of(lambda: subprocess.check_output(command)) for _ in range(_REPEATS)]
    print(f"tflex parse, from a cold start: {statistics.median(starts):.2f} s")


def main() -> None:
    reports = {"coverage": report_coverage, "speed": report_speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with switchboard/")
    parser.add_argument("--only", choices=[*reports, "sample"])
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else reports:
        reports.get(name, print_sample)(arguments.data)


if __name__ == "__main__":
    main()
