"""`tflex train` and `tflex evaluate` with gold profiles."""

import json
import random
import re
from itertools import product
from pathlib import Path

import pytest
from delphin import tsdb

import tflex
from tests.support.quick_jobs import quick_job
from tests.support.typed import TOY, edited_toy
from tflex.cli import main

FIXTURES = Path(__file__).parents[2] / "fixtures"
#: The preposition goes with a singular noun, and else with the verb.
TEXTS = [
    " ".join(words)
    for words in product(
        ["Kim saw", "dogs chased"], ["the cats", "a saw"], ["in", "with"], ["the box", "Sandy"]
    )
]


def is_right(text, tree):
    return bool(re.search(r"\(head_modifier \(\w+_noun", tree)) == (" a " in text)


def gold_profile(folder):
    """Every reading of each text, of which the right one is preferred. One item has none."""
    folder.mkdir()
    corpus, profile = folder / "texts.txt", folder / "gold"
    corpus.write_text("\n".join([*TEXTS, "sleeps Kim"]))
    job = quick_job(corpus, folder / "job", TOY, n_best=5)
    assert main(["export", str(job.path), "--format", "tsdb", "--out", str(profile)]) == 0
    rows = job.sql(
        "select position, rank, text, p.tree from parses p join utterances using (position)"
        " order by position"
    )
    chosen = [(p, 1, rank - 1) for p, rank, text, tree in rows.fetchall() if is_right(text, tree)]
    with (profile / "relations").open("a") as relations:
        print("\npreference:", file=relations)
        for field in ("parse-id", "t-version", "result-id"):
            print(f"  {field} :integer", file=relations)
    tsdb.write(profile, "preference", chosen[: len(TEXTS)])
    return profile


@pytest.fixture(scope="module")
def gold(tmp_path_factory):
    return gold_profile(tmp_path_factory.mktemp("profile") / "toy")


def scores(call, gold, out, **options):
    job = quick_job(gold, out, TOY, **options)
    return json.loads(call("evaluate", job.path, "--gold", gold, "--json").stdout)


def test_evaluate_counts_the_gold_derivations_that_come_first(call, gold, tmp_path):
    found = scores(call, gold, tmp_path / "job")
    assert (found["sentences"], found["coverage"], found["exact_match"]) == (len(TEXTS), 100, 50)
    assert found["by_length"]["1-5"] == {"sentences": 0, "coverage": None, "exact_match": None}
    assert "gold derivation first" in call("evaluate", tmp_path / "job", "--gold", gold).stdout


def test_evaluate_names_an_item_that_the_job_lacks(call, gold, write, tmp_path):
    job = quick_job(write("other.txt", "Kim sleeps"), tmp_path / "job", TOY)
    done = call("evaluate", job.path, "--gold", gold)
    assert (done.returncode, "no utterance with item 1's id and text" in done.stderr) == (2, True)


@pytest.mark.ray
def test_a_model_learns_the_preferred_derivations(command, call, gold, tmp_path):
    model = tmp_path / "toy.model"
    done = command("train", gold, "--grammar", TOY, "--out", model, "--workers", 1)
    assert done.stdout.startswith(f"Used {len(TEXTS)} of {len(TEXTS) + 1} sentences.")
    assert "1 have no gold derivation" in done.stdout
    assert scores(call, gold, tmp_path / "job", model=model)["exact_match"] == 100
    parser = tflex.Parser(TOY, model=model)
    for text in ["Sandy painted a pony with Kim", "Sandy painted the ponies with Kim"]:
        assert is_right(text, parser.parse(text).best.tree)
    other = edited_toy(tmp_path / "other", {"lexicon.tdl": ('"Sandy" >', '"Lee" >')})
    with pytest.raises(tflex.GrammarError, match=r"toy\.model"):
        tflex.Parser(other, model=model)


def test_a_network_is_refused(call, gold, tmp_path):
    done = call("train", gold, "--grammar", TOY, "--out", tmp_path / "m", "--network")
    assert (done.returncode, "leave out --network" in done.stderr) == (2, True)


def stored(**options):
    return tflex.Parser(FIXTURES / "typed-v3", model=FIXTURES / "typed-v3.model", **options)


def test_a_version_3_model_scores_as_it_did():
    parser = stored()
    assert all(is_right(text, parser.parse(text).best.tree) for text in TEXTS)
    assert parser.parse(TEXTS[0]).best.score == pytest.approx(0.181, abs=1e-3)


def test_the_supertagger_prunes_entries_and_costs_no_parse():
    narrow, wide = stored(cutoff=0.01), stored(cutoff=0)
    assert narrow.parse(TEXTS[0]).chart_edges < wide.parse(TEXTS[0]).chart_edges
    # The model expects "saw" as a verb after a name, and no verb without its object.
    dice, words = random.Random(0), ["Kim", "saw", "saws", "chased", "a saw", "dogs", "with Sandy"]
    texts = [" ".join(dice.choices(words, k=dice.randint(2, 6))) for _ in range(400)]
    statuses = [wide.parse(text).status for text in texts]
    assert [narrow.parse(text).status for text in texts] == statuses
    assert statuses.count("complete") > 20
