"""Folders that earlier releases wrote. tests/fixtures/jobs.md says how each was made."""

import json
import shutil
from pathlib import Path

import pytest

import tflex
from tests.jobs.test_folder import assert_whole, deaths
from tests.support.quick_jobs import without_ray
from tests.support.running import assert_plain_readers_agree, rows_of

FIXTURES = Path(__file__).parents[1] / "fixtures"
ROWS = "select position, speaker, status, limit_hit from utterances"
ADDED = """select count(*) from words where coalesce(lemma, upos, feats, sense, supersense)
    is not null or coalesce(char_start, char_end) is not null"""


@pytest.fixture
def opened(tmp_path):
    def opened(name, to="job"):
        shutil.rmtree(tmp_path / to, ignore_errors=True)
        return tflex.Job.open(shutil.copytree(FIXTURES / name, tmp_path / to))

    with without_ray():
        yield opened


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*.*")}


@pytest.mark.parametrize("name", ["job-v1", "job-v1-interrupted", "job-v2", "job-v3"])
def test_it_is_read_unchanged_and_keeps_its_rows_in_a_resume(opened, call, tmp_path, name):
    job, finished = opened(name), opened(name, "finished").resume()
    assert call("report", job.path, finished.path, "--out", tmp_path / "r.html").returncode == 0
    assert call("compare", job.path, finished.path).stdout
    assert contents(job.path) == contents(FIXTURES / name)
    assert set(job.sql(ROWS).fetchall()) < set(finished.sql(ROWS).fetchall())
    assert finished.status().state == "done"
    assert_plain_readers_agree(finished)


def test_version_1_has_the_new_columns_as_nulls_before_and_after_a_resume(opened):
    job, new = opened("job-v1"), opened("job-v3", "new")
    for _ in range(2):
        for table in ("words", "terms"):
            old_rows, new_rows = job.sql(f"from {table}"), new.sql(f"from {table}")
            assert (old_rows.columns, old_rows.types) == (new_rows.columns, new_rows.types)
        assert job.sql(ADDED).fetchall() == [(0,)]
        assert job.sql("select count(word_index) from terms").fetchall() == [(0,)]
        job.resume()
    plan = json.loads((job.path / "job.json").read_text())
    assert (plan["version"], plan["first_version"]) == (3, 1)


def test_version_1_finishes_its_retry_and_survives_a_death_in_the_upgrade(opened, monkeypatch):
    expected = rows_of(job := opened("job-v1-interrupted").resume())
    assert [row[2:] for row in job.sql(ROWS).fetchall()][:3] == [("complete", None)] * 3
    kept = "select wall_ms from utterances where position <= 4"
    before = job.sql(kept).fetchall()

    def resume():
        return tflex.Job.open(job.path).resume()

    for _ in deaths(monkeypatch, lambda: opened("job-v1-interrupted"), resume):
        assert tflex.Job.open(job.path).status().shards_done >= 2
        assert_whole(resumed := resume(), expected)
        assert resumed.sql(kept).fetchall() == before
        assert not (job.path / "commits").exists()


def test_the_upgrade_of_version_1_leaves_the_users_files(opened, write):
    job = opened("job-v1-interrupted")
    names = ["commits/notes.txt", "staged/next.csv", "words/202601.parquet"]
    mine = [write(f"job/{name}", "mine") for name in names]
    assert job.resume().status().state == "done"
    kept = [*job.path.glob("commits/*"), *job.path.glob("staged/*"), *job.path.glob("*/2*")]
    assert kept == mine


def test_version_1_is_retried(opened):
    job = opened("job-v1-interrupted")
    shutil.rmtree(job.path / "staged")  # its first shard is now damaged, and hits its limit again
    assert job.resume().sql(ROWS).fetchall()[1][3] == "memory"
    job.resume(retry="memory", memory_limit=512)
    assert job.sql(ROWS).fetchall()[1] == (2, "B", "complete", None)
    assert job.sql(ADDED).fetchall() == [(0,)]
    assert_plain_readers_agree(job)


def test_a_finished_version_1_folder_is_left_as_it_is(opened):
    job = opened("job-v1")
    plan = job.path / "job.json"
    plan.write_text(plan.read_text().replace('"n_utterances": 2', '"n_utterances": 1'))
    before = contents(job.path)
    assert tflex.Job.open(job.path).resume().status().state == "done"
    assert contents(job.path) == before


def test_repeating_the_run_command_keeps_the_old_columns(opened, write, tmp_path):
    job = opened("job-v1-interrupted")
    texts = ["a", " ".join("a" * 70), "a a", "a b", "a a a", "b"]
    lines = [f"{text},{'AB'[n % 2]}\n" for n, text in enumerate(texts)]
    corpus, grammar = write("corpus.csv", "text,speaker\n" + "".join(lines)), tmp_path / "g.cfg"
    grammar.write_text("S -> S S | 'a'\n")
    again = tflex.run(corpus, job.path, grammar, shard_size=2, memory_limit=0.1)
    assert len(again.sql(ROWS).fetchall()) == 6
    assert_plain_readers_agree(again)
