"""`--split sentences`."""

import random

import pytest

from benchmarks.english.sentence_splitting import ours, paragraphs_of, share_found
from tests.support.corpora import CASES, read
from tflex.storage.corpus.intake import PROSE_HINT
from tflex.storage.sentences import split


@pytest.mark.parametrize(
    "marked",
    [
        "I moved to the U.S.|It was hard.|The U.S. Army came.|J. K. Rowling wrote it.",
        "See Fig. 3 and No. 5.|He said no.|At 5 p.m. Mr. Smith left.|We met at 5 p.m.|Kim came.",
        "Acme Inc. lost $3.50.|Smith et al. (2010) agree.|We need vitamin C.|Oranges have it.",
        '"Done."|She smiled.|"Really?" Tom asked.|Yahoo! is big.|Well... maybe.|What?!',
        "1. Mix it (at 200 deg. or so).|2. Bake.|(It is easy.)|It rose.[3]|It fell. [4]|Done.",
        "great phone.|battery lasts.|would buy again",
        "I liked it :)|Will return. :)|5 stars!",
    ],
)
def test_where_sentences_end(marked):
    assert ours(marked.replace("|", " ")) == marked.split("|")


def test_lines_are_joined_but_for_headings_and_lists():
    text = "Results\nThe survey that we ran last spring in\n"
    text += "Paris gave us a long and well-\nknown list:\n- a\n- b"
    sentence = "The survey that we ran last spring in Paris gave us a long and well-known list:"
    assert ours(text) == ["Results", sentence, "- a", "- b"]


def test_nothing_is_lost_and_each_offset_leads_back():
    chance = random.Random(1)
    pieces = [*'aB.?!"()[]-1 \n\n\t\u3002', "Dr.", " The ", ":)", "...", "[1]", " \n "]
    for _ in range(2000):
        text = "".join(chance.choices(pieces, k=chance.randrange(25)))
        found = list(split(text))
        ends = [offset for offset, _ in found[1:]] + [len(text)]
        assert "".join("".join(sentence for _, sentence in found).split()) == "".join(text.split())
        for (offset, sentence), end in zip(found, ends, strict=False):
            assert text[offset] == sentence[0]
            assert "".join(text[offset:end].split()) == "".join(sentence.split())


@pytest.mark.parametrize("width", [None, 72])
def test_written_english_splits_as_its_treebank_does(shared, width):
    paragraphs = paragraphs_of(shared / "treebanks" / "gum-written-dev.conllu")
    assert share_found(paragraphs, ours, width) >= 0.95


def test_records_are_counted_over_all_files_and_errors_stay_whole(write):
    paths = [
        write("a.csv", 'id,text\nk,Go. Now.\nl,\nm,"Open. Quote'),
        write("b.txt", "yes\nno. So."),
    ]
    assert read(paths, split="sentences").of("id", "text", "record", "record_offset") == [
        ("k", "Go.", 1, 0),
        ("k", "Now.", 1, 4),
        ("l", "", 2, 0),
        ("a.csv:4", 'm,"Open. Quote', 3, 0),
        ("b.txt:1", "yes", 4, 0),
        ("b.txt:2", "no.", 5, 0),
        ("b.txt:2", "So.", 5, 4),
    ]


def test_only_prose_gets_the_hint(shared):
    for name in ("wrapped.txt", "reviews.csv"):
        assert read(CASES / name).notes == PROSE_HINT
        assert not read(CASES / name, split="sentences").notes
    for name in ("utterances.csv", "by-length.txt"):
        assert not read(shared / "switchboard" / name).notes
