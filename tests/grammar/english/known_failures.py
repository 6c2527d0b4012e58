"""What the default model gets wrong. Each is a strict xfail: delete it here when it passes."""

import pytest

known_failure = pytest.mark.xfail(strict=True, raises=AssertionError, reason="a known failure")

#: Texts of english_suite.txt whose best analysis lacks a role or a head that the item states.
MISREAD = []
#: Its ungrammatical texts that get a complete analysis without a repair.
ACCEPTED = []
#: Texts of `../shared/cases/english.tsv`.
CASES = []
#: Lines of `../shared/data/switchboard/by-length.txt`, from 1, that get fragments.
INCOMPLETE_LINES = []
#: Lines of `shuffled.txt` there that get a complete analysis.
COMPLETE_SHUFFLED_LINES = []


def with_known_failures(items, failing_texts):
    """Return the suite's items as a test's parameters, with the failing ones marked."""
    texts = [item.partition(" | ")[0] for item in items]
    assert set(failing_texts) <= set(texts)
    return [
        pytest.param(item, marks=[known_failure] * (text in failing_texts))
        for item, text in zip(items, texts, strict=True)
    ]
