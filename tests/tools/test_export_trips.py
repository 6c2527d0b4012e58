"""`--format trips`, from `tflex parse` and from a job."""

import shutil
from functools import partial
from pathlib import Path

import pytest

from tests.support.quick_jobs import quick_job
from tests.support.trips_checkout import FILES, write_folder
from tflex.jobs import start

TEXTS = ["the porter pushes 3 carts", "naps", "the cart (the ox", "the ox naps"]
LAST = """;; the ox naps
(ONT::SPEECHACT ONT::V1 ONT::TELL :CONTENT ONT::V2 :START 0 :END 12)
(ONT::F ONT::V2 (:* ONT::ACT NAP) :AGENT ONT::V3 :START 0 :END 12)
(ONT::THE ONT::V3 (:* ONT::BEAST OX) :START 0 :END 7)"""


@pytest.fixture
def checkout(tmp_path):
    return write_folder(tmp_path / "step", FILES)


@pytest.fixture
def job_over(checkout, write, tmp_path):
    def job_over(corpus, name="corpus.txt"):
        return quick_job(write(name, corpus), tmp_path / "job", checkout, shard_size=2).path

    return job_over


def test_a_job_gives_what_parse_prints_without_its_checkout(checkout, job_over, call):
    parsed = call("parse", "--grammar", checkout, "--format", "trips", *TEXTS)
    job = job_over("\n".join(TEXTS))
    shutil.rmtree(checkout)
    exported = call("export", job, "--format", "trips")
    assert (exported.returncode, exported.stderr, exported.stdout) == (0, "", parsed.stdout)
    blocks = exported.stdout.removesuffix("\n\n").split("\n\n")
    assert [block.split("\n")[0] for block in blocks] == [f";; {text}" for text in TEXTS]
    assert (blocks[1], blocks[3]) == (";; naps\n;; (fragments)", LAST)


def test_a_text_stays_in_its_comment_even_if_no_utterance_has_terms(job_over, call):
    job = job_over('text\n"naps\n\n(naps)"\n', "corpus.csv")
    assert call("export", job, "--format", "trips").stdout == ";; naps (naps)\n;; (fragments)\n\n"


def test_the_n_best_are_numbered(checkout, call):
    options = ["--grammar", checkout, "--format", "trips", "--n-best", 2, "--cutoff", 0]
    first, second = call("parse", *options, "the ox pushes the porter").stdout.split(
        ";; (analysis 2)\n"
    )
    assert "ONT::PERSON PORTER" in first
    assert "ONT::CART PORTER" in second


def test_another_grammar_is_an_error(job_of, write, version_1_job, call):
    for arguments in [
        ("export", job_of("we saw the man")),
        ("export", version_1_job),
        ("parse", "--grammar", write("g.cfg", "S -> 'a'"), "a"),
    ]:
        done = call(*arguments, "--format", "trips")
        assert (done.returncode, done.stdout) == (2, "")
        assert "a TRIPS checkout" in done.stderr


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_job_gives_its_terms_without_positions(job_over, call, monkeypatch, version):
    monkeypatch.setattr(start, "Plan", partial(start.Plan, first_version=version))
    done = call("export", job_over("\n".join(TEXTS)), "--format", "trips")
    assert done.returncode == 0
    assert "without :START and :END" in done.stderr
    assert done.stdout.split("\n")[:7] == [
        ";; the porter pushes 3 carts",
        "(ONT::SPEECHACT ONT::V1 ONT::TELL :CONTENT ONT::V2)",
        "(ONT::F ONT::V2 (:* ONT::PUSH PUSH) :AGENT ONT::V3 :AFFECTED ONT::V4)",
        "(ONT::THE ONT::V3 (:* ONT::PERSON PORTER))",
        "(ONT::A ONT::V4 (:* ONT::CART CART) :SIZE 3)",
        "",
        ";; naps",
    ]


def test_the_stored_job_of_version_3(call):
    done = call("export", Path(__file__).parents[1] / "fixtures" / "job-v3", "--format", "trips")
    assert "(ONT::A ONT::V4 (:* ONT::CART CART) :SIZE 3 :START 18 :END 26)\n" in done.stdout
    assert done.returncode == 1  # one of its shards has failed
