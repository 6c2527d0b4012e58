"""Lattices, n-best lists and words that come one by one."""

import itertools
import json
import math
import random

import pytest

import tflex
from tests.support.quick_jobs import GRAMMAR

SLOTS = [
    ["we", "uh we", "we've", "wee"],
    ["need", "knead", "got", "don't need"],
    ["a lot", "a", "twenty", ""],
    ["of", "five", "um", "the the"],
    ["trucks", "truck", "blorfs"],
    ["", "you know", "in"],
    ["New", "new", ""],
    ["York", "today", "there"],
]
SLF = """# two lattices
VERSION=1.0
UTTERANCE=first
lmscale=2.0 wdpenalty=-0.5
N=6 L=6
I=0 t=0.0 W=!NULL
I=1 t=0.2 W=we
I=2 t=0.4 W=saw(2)
I=3 t=0.4 W=with
I=4 t=0.9 W="we"
I=5 t=1.0 W=</s>
J=0 S=0 E=1 a=-1 l=-1
J=1 S=1 E=2 a=-9
J=2 S=1 E=3 a=-2
J=3 S=2 E=4 a=-1
J=4 S=3 E=4 a=-1
J=5 S=4 E=5
VERSION=1.0
base=10
NODES=3 LINKS=2
J=0 START=7 END=3 WORD=the acoustic=-1
J=1 START=3 END=5 WORD=caf\\303\\251
"""


@pytest.fixture(scope="module")
def english():
    return tflex.Parser(model="none")


def best_alone(parser, hypotheses):
    results = [(parser.parse(text), score) for text, score in hypotheses]
    complete = [(r.best.score + s, r.best) for r, s in results if r.status == "complete"]
    return max(complete, key=lambda pair: pair[0], default=None)


def assert_same(result, expected):
    assert result.best.score == pytest.approx(expected[0], abs=1e-4)
    assert (result.best.tree, result.best.semantics) == (expected[1].tree, expected[1].semantics)
    assert (result.best.heads, result.chosen_path) == (expected[1].heads, " ".join(result.words))


@pytest.mark.parametrize("seed", range(6))
def test_a_lattice_gives_the_best_analysis_of_its_paths(english, seed):
    rng = random.Random(seed)
    slots = [[(word, -3 * rng.random()) for word in rng.sample(slot, 2)] for slot in SLOTS]
    edges = [(at, at + 1, *word) for at, slot in enumerate(slots) for word in slot]
    paths = [
        (" ".join(word for word, _ in path), sum(score for _, score in path))
        for path in itertools.product(*slots)
    ]
    result, expected = english.parse_lattice(rng.sample(edges, 16)), best_alone(english, paths)
    assert result.text.split() == max(paths, key=lambda path: path[1])[0].split()
    assert_same(result, expected)


@pytest.mark.parametrize("seed", range(12))
def test_an_n_best_list_gives_the_best_analysis_of_its_hypotheses(english, seed):
    rng = random.Random(seed)
    listed = [(" ".join(map(rng.choice, SLOTS)), -8 * rng.random()) for _ in range(30)]
    assert_same(english.parse_n_best(listed), best_alone(english, listed))


def test_with_a_network_the_chosen_path_is_parsed_as_text():
    parser = tflex.Parser()
    edges = [(0, 1, "she", 0), (1, 2, "run", 0), (1, 2, "ran", -1), (2, 3, "five", 0)]
    heard, typed = (
        parser.parse_lattice([*edges, (3, 4, "miles", 0)]),
        parser.parse("she ran five miles"),
    )
    assert (heard.chosen_path, heard.best.semantics) == (typed.text, typed.best.semantics)
    assert heard.best.supersenses == typed.best.supersenses != [None] * 4
    listed = parser.parse_n_best([("she run five miles", 0), (typed.text, -1)])
    assert (listed.chosen_path, listed.best.tree) == (typed.text, typed.best.tree)
    utterance = parser.incremental()
    assert [utterance.add(word) for word in typed.words][-1].best.tree == typed.best.tree


def test_the_n_best_analyses_may_come_from_several_hypotheses(parser_for):
    listed = [("we saw the hat", -2), ("we saw the", 0), ("we saw the man", -1), ("", -3)]
    result = parser_for(GRAMMAR, ".tfg", n_best=2).parse_n_best(listed)
    assert [(a.words[-1], a.score) for a in result.analyses] == [("man", -1), ("hat", -2)]
    halved = parser_for(GRAMMAR, ".tfg", acoustic_scale=0.5).parse_n_best(listed)
    assert (halved.text, halved.best.score) == ("we saw the", -0.5)


def test_without_a_complete_analysis_the_best_path_is_in_fragments(parser_for):
    parser = parser_for(GRAMMAR, ".tfg")
    edges = [(0, 1, "the", 0), (1, 2, "man", -5), (1, 2, "xyz", -1)]
    for result in parser.parse_lattice(edges), parser.parse_n_best([("saw xyz", -1)]):
        assert result.chosen_path.endswith(" xyz")
        assert (result.status, result.unknown_words) == ("fragments", ["xyz"])
    assert parser.parse_lattice([(0, 1, "", 0)]).status == "none"


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(0, 1, "a", 0), (1, 2, "a", 0), (2, 1, "a", 0)], "has a cycle: 1 -> 2 -> 1"),
        ([(0, 1, "a", 0), (2, 3, "a", 0)], "no one path leads through the lattice: nodes 0 and 2"),
        ([], "no path leads through"),
        ([(0, 1, "a")], "an edge is .start, end, word, score., not"),
        ([(0, 1, "a", math.nan)], "must be a finite number"),
    ],
)
def test_a_faulty_lattice_is_named(english, edges, message):
    with pytest.raises(tflex.CorpusError, match=message):
        english.parse_lattice(edges)


def test_a_huge_lattice_is_refused(parser_for):
    edges = [(at, at + 1, "we", 0) for at in range(10_001)]
    assert parser_for(GRAMMAR, ".tfg").parse_lattice(edges).limit_hit == "length"


def test_each_word_extends_the_chart(english):
    text = "well, uh, we don't have a lot of trucks in New York for the twenty five people"
    utterance, results = english.incremental(), []
    for word in text.split():
        results.append(utterance.add(word))
    for result in results:
        alone = english.parse(result.text)
        assert (result.status, result.words) == (alone.status, alone.words)
        assert result.best.score == pytest.approx(alone.best.score, abs=1e-4)
    anew = utterance.add("")  # the chart has been used for other things since
    assert anew.best.tree == results[-1].best.tree
    assert results[-1].chart_edges < anew.chart_edges / 3


def test_words_that_are_new_to_the_parser_leave_the_chart_sound():
    parser, fresh = (tflex.Parser(insert="det", model="none", beam=0) for _ in range(2))
    for text in ["we need ambulance", "right", "drivers carry heavy ladders across bridge"]:
        utterance = parser.incremental()
        counts = [utterance.add(word).n_parses for word in text.split()]
        assert counts[-1] == fresh.parse(text).n_parses > 0


@pytest.mark.ray
def test_a_job_reads_lattices_and_lists(write, tmp_path):
    faulty = ["J=0 S=0 E=1 W=a\nJ=1 S=1 E=0 W=a", "start=0 end=3\nJ=0 S=0 E=1\nJ=1 S=2 E=3"]
    faulty += ["J=0 S=0 E=1 a=loud", "N=2 L=2\nJ=0 S=0 E=1", "I=0\nJ=0 S=0 E=1"]
    lattices = write("a.slf", SLF + "".join(f"VERSION=1.0\n{text}\n" for text in faulty))
    lists = [
        {"id": "u1", "speaker": "A", "nbest": [{"text": "we saw", "score": -1}, ["we saw we", -2]]},
        {"id": "u2", "hypotheses": [["the hat", "0"], "the man"]},
        {"id": "u3", "nbest": [{"score": -1}]},
    ]
    corpus = [lattices, write("b.jsonl", "\n".join(map(json.dumps, lists)))]
    job = tflex.run(corpus, tmp_path / "job", write("g.tfg", GRAMMAR), workers=1)
    query = "select id, text, chosen_path, status, round(score, 2) from utterances"
    assert job.sql(f"{query} where error is null").fetchall() == [
        ("first", "we with we", "we saw we", "complete", -14.5),
        ("a.slf:18", "the café", "the café", "fragments", -2.3),
        ("u1", "we saw", "we saw we", "complete", -2),
        ("u2", "the hat", "the hat", "fragments", 0),
    ]
    assert [e for (e,) in job.sql("select error from utterances where error > ''").fetchall()] == [
        "a.slf:23: the lattice has a cycle: 1 -> 0 -> 1",
        "a.slf:26: no path leads through the lattice from node 0 to node 3",
        "a.slf:31: a=loud is not a number",
        "a.slf:32: the header says L=2, and there are 1 links",
        "a.slf:37: E=1, and there is no such node",
        "b.jsonl:3: hypothesis 1 has no text",
    ]


def test_fillers_and_silence_in_each_slot_do_not_multiply():
    words = ["uh", "", "we", "need", "help"]
    edges = [(at, at + 1, word, -n) for at in range(8) for n, word in enumerate(words)]
    result = tflex.Parser(acoustic_scale=10, time_limit=100).parse_lattice(edges)
    assert (result.status, result.limit_hit) == ("complete", None)
    assert tflex.Parser(time_limit=1e-6).parse_lattice(edges).limit_hit == "time"
