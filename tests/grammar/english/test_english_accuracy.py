"""The default model on text that people wrote and labelled, and that it was not trained on."""

import pytest

import tflex
from tests.grammar.english.known_failures import (
    COMPLETE_SHUFFLED_LINES,
    INCOMPLETE_LINES,
    known_failure,
)
from tflex.storage.treebanks import read_treebank

#: In percent, of the words but punctuation: those with the right head and relation, and of all
#: words: those with the right part of speech.
FLOORS = {
    "atis": (91.9, 98.1),
    "childes": (87.6, 95.5),
    "eslspok": (89.3, 96.2),
    "ewt": (88.6, 96.4),
    "gum-spoken": (88.2, 97.2),
    "gum-written": (90.2, 97.8),
}


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


@pytest.fixture(scope="module")
def lines_with(english, shared):
    def lines_with(status, name):
        lines = (shared / "switchboard" / name).read_text().splitlines()
        return {at for at, line in enumerate(lines, 1) if english.parse(line).status == status}

    return lines_with


def test_real_dialogue_is_complete(lines_with):
    assert lines_with("complete", "by-length.txt") | set(INCOMPLETE_LINES) == set(range(1, 201))


@known_failure
@pytest.mark.parametrize("line", INCOMPLETE_LINES)
def test_hard_dialogue_is_complete(lines_with, line):
    assert line in lines_with("complete", "by-length.txt")


def test_shuffled_words_get_fragments(lines_with):
    assert lines_with("complete", "shuffled.txt") - set(COMPLETE_SHUFFLED_LINES) == set()


@known_failure
@pytest.mark.parametrize("line", COMPLETE_SHUFFLED_LINES)
def test_shuffled_words_that_look_like_english_get_fragments(lines_with, line):
    assert line in lines_with("fragments", "shuffled.txt")


@pytest.mark.parametrize("name", FLOORS)
def test_attachment_and_tags_keep_above_their_floors(english, shared, name):
    attached, tagged = [], []
    for sentence in read_treebank(shared / "treebanks" / f"{name}-dev.conllu"):
        best = english._engine.parse(" ".join(sentence.words), sentence.words).best
        heads, relations, tags = [[""] * len(sentence.words)] * 3
        if best:
            heads, relations, tags = best.heads, best.relations, best.upos
        tagged += [ours == gold for ours, gold in zip(tags, sentence.tags, strict=True)]
        arcs = zip(heads, relations, sentence.heads, sentence.relations, strict=True)
        attached += [
            (head, relation.partition(":")[0]) == (gold_head, gold_relation.partition(":")[0])
            for head, relation, gold_head, gold_relation in arcs
            if gold_relation != "punct"
        ]
    assert 100 * sum(attached) / len(attached) >= FLOORS[name][0]
    assert 100 * sum(tagged) / len(tagged) >= FLOORS[name][1]
