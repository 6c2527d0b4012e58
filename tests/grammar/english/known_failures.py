"""What the default model gets wrong. Each is a strict xfail: delete it here when it passes."""

import pytest

known_failure = pytest.mark.xfail(strict=True, raises=AssertionError, reason="a known failure")

#: Texts of english_suite.txt whose best analysis lacks a role or a head that the item states.
MISREAD = [
    "you ought to rest",
    "the book is easy to understand",
    "it was Kim who called",
    "it was in Boston that we met",
    "who do you think called?",
    "eat what you like",
    "it happened in nineteen eighty four",
    "Mary Jones lives in New York",
    "thanks for the ride",
    "we need, you know, a truck",
    "she was like oh no",
    "I don't know why",
    "this I know",
]
#: Its ungrammatical texts that get a complete analysis without a repair.
ACCEPTED = [
    "much trucks arrived",
    "we arrived not the station",
    "she arrived the patient",
    "they seem a truck the road",
    "we need him arrives",
    "he died the dog the cat",
    "we up picked the patient",
    "he tends knows the answer",
    "do not is quiet",
    "the car and the bus arrives",
    "the truck is biggest than the bus",
    "the truck is big than the bus",
    "I saw a quickly truck",
    "he drove very",
]
#: Texts of `../shared/cases/english.tsv`.
CASES = [
    "Apple hired two engineers.",
    "Click the left button of the mouse.",
    "Kim bought apples and Lee pears.",
]
#: Lines of `../shared/data/switchboard/by-length.txt`, from 1, that get fragments.
INCOMPLETE_LINES = [128, 135, 198]
#: Lines of `shuffled.txt` there that get a complete analysis.
COMPLETE_SHUFFLED_LINES = [3, 11, 12, 51]


def with_known_failures(items, failing_texts):
    """Return the suite's items as a test's parameters, with the failing ones marked."""
    texts = [item.partition(" | ")[0] for item in items]
    assert set(failing_texts) <= set(texts)
    return [
        pytest.param(item, marks=[known_failure] * (text in failing_texts))
        for item, text in zip(items, texts, strict=True)
    ]
