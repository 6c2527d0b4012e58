"""The slowest lines of 500 words for `english`.

python -m benchmarks.english.long_lines
"""

import random
from collections.abc import Iterator
from itertools import cycle, islice

from tabulate import tabulate

import tflex
from benchmarks.suites import dialogue_texts

N_WORDS = 500
REPEATED = (
    "* - ? , ( 's $ dog that had buffalo very and of to the like 1 one hundred Smith A its zorp uh"
    " well-known U.S. <b> \U0001f600 \u4f60"
)
PATTERNS = [
    "Total | 12.5 | $3,400 | n/a |",
    "Smith, J. 1999, 12, 45-67;",
    "we saw the man with the dog in the park and",
    "I mean you know like I I I",
    "New York Stock Exchange Board",
]


def lines() -> Iterator[tuple[str, str]]:
    for pattern in [*REPEATED.split(), *PATTERNS]:
        yield pattern, " ".join(islice(cycle(pattern.split()), N_WORDS))
    words = " ".join(dialogue_texts()).split()
    yield "dialogue", " ".join(words[:N_WORDS])
    yield "shuffled dialogue", " ".join(random.Random(0).sample(words, N_WORDS))


def main() -> None:
    parser, rows = tflex.Parser(), []
    for name, line in lines():
        for size in (N_WORDS // 2, N_WORDS):  # the max-marginals take longest at 250 words
            result = parser.parse(" ".join(line.split()[:size]))
            rows.append((result.cpu_ms, name, size, result.status, result.limit_hit))
    slowest = sorted(rows, key=lambda row: -row[0])[:8]
    print(tabulate(slowest, ["ms", "line", "words", "status", "limit"], "github", floatfmt=".0f"))


if __name__ == "__main__":
    main()
