"""`--split sentences`."""

import json
import random
import time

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
        "It helps.3|It is cheap.4,5|It is “new.”12-14|It is old.²³|See Fig.3 Now.|It is 3.14 Wb.",
        "Li et al. [4] agree.|So do Wu et al. [2019a], and Bo et al.[5] too.|Ng et al. [6]|We do.",
        "Do this: 1. Mix, 2. Stir and 3. Bake.|Take a. tea, b. milk.|We won by 1.|Then by 2.|Good.",
        "Take Hwy. 61 to Bldg. 4 at noon.|Ask in Mktg. & Dev. for it.|We met Kim.|5 of us came.",
        "See Amazon.Com, Yahoo!Mail, ASP.Net, java.util.List, a.b/c?Id or Mr.Smith in St.Louis.",
        "I liked it :)|Will return. :)|5 stars!",
    ],
)
def test_where_sentences_end(marked):
    assert ours(marked.replace("|", " ")) == marked.split("|")


@pytest.mark.parametrize(
    "marked", ["It was fine.|Staff were kind!|I left.|Why?|Nobody knows.", 'He said "go."|We went.']
)
def test_a_stop_without_its_space_ends_a_sentence(marked):
    assert ours(marked.replace("|", "")) == marked.split("|")


@pytest.mark.parametrize("piece", ["We left early. ", " "])
def test_the_time_for_one_line_is_linear(piece):
    def seconds(size):
        text = "a" + piece * (size // len(piece)) + ("" if "." in piece else "b\nc")
        start = time.process_time()
        ours(text)
        return time.process_time() - start

    assert seconds(2_000_000) < 30 * seconds(125_000) + 0.1


def subtitles(*cues):
    return "".join(f"1\n00:00:{at:02},000 --> 00:00:{at:02},900\n{text}\n\n" for at, text in cues)


def test_a_sentence_runs_across_one_speakers_cues_and_keeps_their_times(write):
    cues = [(1, "KIM: We saw Dr."), (2, "<i>Reed</i> and"), (3, "Lee. Why"), (4, "not? Go")]
    path = write("c.srt", subtitles(*cues, (5, "- away"), (6, "[music]"), (7, "BO: now.")))
    columns = ("text", "speaker", "start_s", "end_s", "record", "record_offset")
    assert read(path, split="sentences").of(*columns) == [
        ("We saw Dr. Reed and Lee.", "KIM", 1, 3.9, 1, 0),
        ("Why not?", None, 3, 4.9, 3, 5),
        ("Go", None, 4, 4.9, 4, 5),
        ("away", None, 5, 5.9, 5, 0),
        ("[music]", None, 6, 6.9, 6, 0),
        ("now.", "BO", 7, 7.9, 7, 0),
    ]


@pytest.mark.parametrize(
    "cues",
    [
        [(1, "so we went to"), (2, "the shop and then"), (3, "we left")],
        [(1, "Chapter one"), (2, "It was dark.")],
        [(1, "Paris, 1920"), (9, "Kim woke up.")],
        [(1, "<v Kim>We went to"), (2, "<v Bo>the shop.")],
    ],
)
def test_cues_without_stops_titles_and_other_speakers_are_not_joined(write, cues):
    path = write("c.srt", subtitles(*cues))
    assert read(path, split="sentences").texts == read(path).texts


def test_sentences_run_across_whispers_segments_and_zooms_captions(write):
    segments = [{"start": n, "end": n + 1.0, "text": t} for n, t in enumerate(["We", "left."])]
    zoom = "[Kim] 00:00:00\nWe\n\n[Kim] 00:00:01\nleft.\n"
    for path in (write("c.json", json.dumps({"segments": segments})), write("c.txt", zoom)):
        assert read(path, split="sentences").of("text", "start_s") == [("We left.", 0)]


def test_lines_are_joined_but_for_headings_and_lists():
    text = "Results\nThe survey that we ran last spring in\n"
    text += "Paris gave us a long and well-\nknown list:\n- a\n- b"
    sentence = "The survey that we ran last spring in Paris gave us a long and well-known list:"
    assert ours(text) == ["Results", sentence, "- a", "- b"]


def test_nothing_is_lost_and_each_offset_leads_back():
    chance = random.Random(1)
    pieces = [*'aB.?!"()[]-1 \n\n\t\u3002', "Dr.", " The ", ":)", "...", "[1]", " \n ", "\xb9"]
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
