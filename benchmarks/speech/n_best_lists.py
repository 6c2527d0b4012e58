"""Made-up n-best lists, parsed as one lattice and one hypothesis at a time.

python -m benchmarks.speech.n_best_lists DATA
"""

import argparse
import random
from collections import Counter
from pathlib import Path
from time import thread_time

from tabulate import tabulate

import tflex
from benchmarks.suites import read_utterances, unpunctuated

LIST_SIZE, N_LISTS, DOUBTFUL_WORDS = 50, 100, 5


def n_best_list(words: list[str], others: list[str], dice: random.Random) -> dict[str, float]:
    """Hypotheses with their scores; the first is what was said.

    A few places are in doubt: each has two other words, and may be lost or doubled.
    """
    doubts = {
        at: [*dice.sample(others, 2), dice.choice(["", f"{words[at]} {dice.choice(others)}"])]
        for at in dice.sample(range(len(words)), DOUBTFUL_WORDS)
    }
    listed = {" ".join(words): -3 * dice.random()}
    while len(listed) < LIST_SIZE:
        changed = {
            at: dice.choice(doubts[at]) for at in dice.sample(list(doubts), dice.randint(1, 3))
        }
        text = " ".join(filter(None, [changed.get(at, word) for at, word in enumerate(words)]))
        listed[text] = -len(changed) - 3 * dice.random()
    return listed


def print_lists(texts: list[str]) -> None:
    dice, others = random.Random(0), " ".join(texts).split()
    sentences = dice.sample([t.split() for t in texts if 10 < len(t.split()) <= 25], N_LISTS)
    lists = [n_best_list(words, others, dice) for words in sentences]
    parser, together, apart, right = tflex.Parser(), 0.0, 0.0, Counter[str]()
    for listed in lists:
        for text in listed:  # or whichever went first would pay for the new words
            parser._engine.read(text, None)
        started = thread_time()
        joint = parser.parse_n_best(listed.items())
        together += (middle := thread_time()) - started
        results = [(parser.parse(text), score) for text, score in listed.items()]
        apart += thread_time() - middle
        said = results[0][0]
        right["the list's own scores"] += joint.text == said.text
        right["with the parser's, one by one"] += max(results, key=lambda p: _merit(*p))[0] is said
        right["together"] += joint.words == said.words
    print(f"{LIST_SIZE}-best lists: {together / N_LISTS * 1e3:.1f} ms together,", end=" ")
    print(f"{apart / N_LISTS * 1e3:.1f} ms one by one ({apart / together:.1f} times).")
    print(tabulate(right.items(), ["chosen by", f"what was said, of {N_LISTS}"], "github"))


def _merit(result: tflex.Result, heard: float) -> tuple[bool, float]:
    if result.best and result.status == "complete":
        return True, result.best.score + heard
    return False, heard


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with switchboard/")
    rows = read_utterances(options.parse_args().data)
    print_lists([unpunctuated(row["text"]).lower() for row in rows])


if __name__ == "__main__":
    main()
