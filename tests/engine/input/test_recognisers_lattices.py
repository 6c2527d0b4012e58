"""Posteriors, language models and noises, as recognisers write them."""

import csv
import itertools
import math
import random

import pytest
from nltk import edit_distance

import tflex
from benchmarks.speech.word_errors import word_error_rate
from tflex.engine.input.paths import best_paths, likely_arcs
from tflex.engine.input.speech import Link, of_lattice
from tflex.engine.listening import rescoring
from tflex.engine.listening.consensus import word_errors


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


@pytest.mark.parametrize("has_language_model", [True, False])
def test_with_a_network_a_lattice_and_a_list_give_the_best_of_their_paths(has_language_model):
    parser, rng = tflex.Parser(), random.Random(0)
    if not has_language_model:
        parser._engine.lexicon.language_model_file = None

    def merit(path):
        text, heard = path
        result = parser.parse(text)
        if has_language_model:
            return documented_merit(parser, text) + heard
        return result.best.score + heard if result.status == "complete" else -math.inf

    words = [["we", "he", "wee"], ["need", "needs", "knead"], ["a", "", "and"], ["truck", "trucks"]]
    for _ in range(5):
        slots = [[(word, -4 * rng.random()) for word in slot] for slot in words]
        listed = [
            (" ".join(word for word, _ in path if word), sum(score for _, score in path))
            for path in itertools.product(*slots)
        ]
        text, heard = max(listed, key=merit)
        edges = [(at, at + 1, *word) for at, slot in enumerate(slots) for word in slot]
        for result in parser.parse_lattice(edges), parser.parse_n_best(listed):
            assert result.chosen_path == text
            assert result.best.score == pytest.approx(parser.parse(text).best.score + heard)
            assert result.text == max(listed, key=lambda hypothesis: hypothesis[1])[0]


def test_without_a_language_model_a_later_path_can_win_by_a_score_over_zero():
    parser = tflex.Parser()
    parser._engine.lexicon.language_model_file = None
    first, second = (parser.parse(text).best.score for text in ("yes", "thank you"))
    assert first <= 0 < second
    listed = [("yes", 0), ("thank you", first - second / 2)]
    assert parser.parse_n_best(listed).chosen_path == "thank you"
    assert parser.parse_lattice([(0, 1, *path) for path in listed]).chosen_path == "thank you"


def documented_merit(parser, text):
    model, result = parser._listener._in_turn.language_model, parser.parse(text)
    (path,) = rescoring.rescored_texts([(text, 0)], model, 0.6)
    own = 0.22 * min(0, max(-15, result.best.score))
    return path.score + own - (0 if result.status == "complete" else 2)


def test_the_language_model_decides_between_grammatical_paths_unless_one_was_clearly_heard():
    parser = tflex.Parser(n_best=3)
    near = parser.parse_n_best([("I read a good buck", 0), ("I read a good book", -1)])
    assert (near.text, near.chosen_path) == ("I read a good buck", "I read a good book")
    assert near.analyses[0].words[-1] == "book"
    clear = parser.parse_n_best([("the of xyz the", 0), ("I read a good book", -40)])
    assert (clear.chosen_path, clear.status) == ("the of xyz the", "fragments")
    assert parser.parse_lattice([(0, 1, "", 0), (0, 1, "yes", -2)]).chosen_path == ""


def test_a_sentence_is_found_among_thousands_of_paths_that_score_alike():
    slots = "eye/aye/i wood/would/wad lick/like/lake two/too/to sea/see/c ewe/yew/you a_gain/again"
    edges = [
        (at, at + 1, word.replace("_", " "), 0)
        for at, slot in enumerate(f"{slots} necks/next/nixed weak/wick/week".split())
        for word in slot.split("/")
    ]
    assert (
        tflex.Parser().parse_lattice(edges).chosen_path == "i would like to see you again next week"
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_wide_beam_rescores_a_graph_as_its_paths_are_rescored(seed, monkeypatch):
    monkeypatch.setattr(rescoring, "_BEAM", 1000)
    arcs, model = random_arcs(random.Random(seed)), tflex.Parser()._listener._in_turn.language_model
    found = rescoring.rescored_paths(arcs, model, 0.5, 0, math.inf)
    expected = rescoring.rescored_texts(list(best_paths(arcs)), model, 0.5)
    assert [path.text for path in found] == [path.text for path in expected]
    assert [path[1:] for path in found] == [pytest.approx(path[1:]) for path in expected]


def test_word_errors_are_nltks_edit_distance():
    rng = random.Random(0)
    for _ in range(500):
        said, heard = (rng.choices("abc", k=rng.randrange(8)) for _ in range(2))
        assert word_errors(said, heard) == edit_distance(said, heard)


def test_with_posteriors_the_path_that_most_agree_with_is_chosen():
    parser = tflex.Parser()
    wanted = {"you sing": 0, "we ran": -0.2, "we left": -0.3, "they ran": -0.3, "i ran": -0.3}
    own = {text: documented_merit(parser, text) for text in wanted}
    for posterior, path in (1, "you sing"), (0.2, "we ran"):
        links = [Link(0, 1, text, wanted[text] - own[text], 0, posterior) for text in wanted]
        assert parser._listener.parse_lattice(links).chosen_path == path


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
