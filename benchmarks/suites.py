"""The sentences that benchmarks parse."""

from __future__ import annotations

import csv
import random
import re
from pathlib import Path

from tflex.tools.checking import suite

LARGE_GRAMMARS = ("alvey.fcfg", "atis.cfg", "commandtalk.cfg")


def read_suite(grammar: Path) -> list[tuple[int, str]]:
    """The published number of parses and the text of each sentence that goes with `grammar`."""
    items = suite.read_suite(grammar.with_name(f"{grammar.stem}_sentences.txt"))
    return [(item.expected or 0, item.text) for item in items]


def dialogue_texts() -> list[str]:
    with (Path(__file__).parents[1] / "examples" / "dialogues.csv").open() as file:
        return [row["text"] for row in csv.DictReader(file)]


def varied(texts: list[str], count: int) -> list[str]:
    """Half as they are, half spliced from two, so that new structures keep coming."""
    rng = random.Random(0)

    def spliced() -> str:
        first, second = rng.choice(texts).split(), rng.choice(texts).split()
        return " ".join(first[: rng.randint(1, len(first))] + second[rng.randrange(len(second)) :])

    return [spliced() if n % 2 else rng.choice(texts) for n in range(count)]


def read_utterances(data: Path) -> list[dict[str, str]]:
    with (data / "switchboard" / "utterances.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def switchboard_lines(data: Path, name: str = "by-length.txt") -> list[str]:
    return (data / "switchboard" / name).read_text(encoding="utf-8").splitlines()


def unpunctuated(text: str) -> str:
    return " ".join(re.sub(r'[,.?!;:"]|--', " ", text).split())


def sentences_with_semantics() -> list[str]:
    """For NLTK's sem2.fcfg."""
    dice = random.Random(0)

    def phrase() -> str:
        return dice.choice(["John", "Mary", "a dog", "every girl", "a boy", "some dog"])

    def sentence() -> str:
        modifiers = [f"{dice.choice(['in', 'with'])} {phrase()}" for _ in range(dice.randrange(5))]
        return " ".join([phrase(), dice.choice(["sees", "chases"]), phrase(), *modifiers])

    return [sentence() for _ in range(100)]
