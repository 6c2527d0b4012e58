"""Posteriors, language models and noises, as recognisers write them."""

import csv
import itertools
import random

import pytest

import tflex
from benchmarks.lattices import word_error_rate
from tflex.engine.input.paths import best_paths, likely_arcs
from tflex.engine.input.speech import Link, of_lattice


def random_arcs(rng):
    spans = [(at, at + 1) for at in range(5)] + rng.choices(
        list(itertools.combinations(range(6), 2)), k=10
    )
    links = [
        Link(*span, rng.choice(["a", "b", ""]), -rng.random(), 0, rng.choice([1e-9, 0.5]))
        for span in spans
    ]
    return of_lattice(links, 0, 5, (1, 1))


def every_path(arcs, start=0):
    if not (leaving := [arc for arc in arcs if arc.start == start]):
        yield "", 0
    for arc in leaving:
        for text, score in every_path(arcs, arc.end):
            yield f"{arc.text} {text}".strip(), arc.score + score


@pytest.mark.parametrize("seed", range(20))
def test_the_best_paths_are_all_texts_at_their_best_and_pruning_keeps_the_first(seed):
    arcs = random_arcs(random.Random(seed))
    best = dict(sorted(every_path(arcs), key=lambda path: path[1]))
    found = list(best_paths(arcs))
    assert [text for text, _ in found] == sorted(best, key=best.get, reverse=True)
    assert dict(found) == pytest.approx(best)
    pruned = likely_arcs(arcs)
    assert next(best_paths(pruned)) == found[0]
    assert len(pruned) < len(arcs)


def test_with_a_network_a_lattice_gives_the_best_of_its_paths_as_texts():
    parser, rng = tflex.Parser(), random.Random(0)
    words = [["we", "he", "wee"], ["need", "needs", "knead"], ["a", "", "and"], ["truck", "trucks"]]
    for _ in range(10):
        slots = [[(word, -4 * rng.random()) for word in slot] for slot in words]
        totals = [
            result.best.score + sum(score for _, score in path)
            for path in itertools.product(*slots)
            if (result := parser.parse(" ".join(word for word, _ in path))).status == "complete"
        ]
        edges = [(at, at + 1, *word) for at, slot in enumerate(slots) for word in slot]
        assert parser.parse_lattice(edges).best.score == pytest.approx(max(totals))


def test_scores_that_cannot_be_added_are_refused():
    with pytest.raises(tflex.CorpusError, match="too large to add up"):
        tflex.Parser().parse_lattice([(0, 1, "we", -1e308), (1, 2, "ran", -1e308)])


def lattice(name, *links):
    numbered = [f"J={number} {link}" for number, link in enumerate(links)]
    return "\n".join(["VERSION=1.0", f"UTTERANCE={name}", *numbered, ""])


def chosen(job):
    return dict(job.sql("select id, coalesce(error, chosen_path) from utterances").fetchall())


@pytest.mark.ray
def test_posteriors_noises_and_the_language_models_scale(write, tmp_path):
    scored = lattice("scored", "S=0 E=1 W=a a=-1 l=-3", "S=0 E=1 W=b a=-4 l=-1")
    lattices = [
        scored,
        lattice("posteriors", "S=0 E=1 W=a a=-1 p=0.1", "S=0 E=1 W=b a=-2 p=0.9"),
        lattice("pruned", "S=0 E=1 W=c a=-1 l=0 p=1", "S=0 E=1 W=b a=-2 l=0 p=0"),
        lattice("noises", "S=0 E=1 W=[NOISE]", "S=1 E=2 W=a", "S=2 E=3 W=++BREATH++"),
        lattice("negative", "S=0 E=1 W=a p=-1"),
    ]
    corpus, grammar = write("a.slf", "".join(lattices)), write("g.cfg", "S -> 'a' | 'b'")
    assert chosen(tflex.run(corpus, tmp_path / "plain", grammar, workers=1)) == {
        "scored": "a",
        "posteriors": "b",
        "pruned": "c",
        "noises": "a",
        "negative": "a.slf:20: p=-1 is no probability",
    }
    job = tflex.run(write("b.slf", scored), tmp_path / "scaled", grammar, workers=1, lm_scale=2)
    assert job.sql("select chosen_path, score from utterances").fetchall() == [("b", -6)]


@pytest.mark.ray
def test_pocketsphinxs_lattices_keep_near_its_own_answers(shared, tmp_path):
    with (shared / "lattices/said.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))[:30]
    files = [shared / "lattices" / row["file"] for row in rows]
    job = tflex.run(files, tmp_path / "job", workers=1, time_limit=100)
    query = "select chosen_path from utterances where coalesce(error, limit_hit) is null"
    paths = [path for (path,) in job.sql(f"{query} order by position").fetchall()]
    said, recognised = ([row[name] for row in rows] for name in ("said", "recognised"))
    assert word_error_rate(said, paths) < word_error_rate(said, recognised) + 2
