"""The job folder, with the real committer and real files but without Ray."""

import gzip
import itertools
import json
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import tflex
from tests.support.quick_jobs import quick_job, without_ray
from tests.support.running import assert_plain_readers_agree, file_of, folder_at, rows_of, uncommit
from tflex.storage.corpus.description import file_sha256
from tflex.storage.folder import MANIFESTS
from tflex.storage.stores import _DiskStore

LONG = " ".join("a" * 70)  # it needs more than a tenth of a megabyte
TEXTS = ["a", LONG, "a a", "a b", LONG, "a a a", "b"]
TIMINGS = "select position, wall_ms from utterances where limit_hit is null"


@pytest.fixture
def start(write, tmp_path):
    corpus, grammar = write("c.txt", "\n".join(TEXTS)), write("g.cfg", "S -> S S | 'a'")

    def start(out="job", memory_limit=0.1):
        return tflex.run(corpus, tmp_path / out, grammar, shard_size=2, memory_limit=memory_limit)

    with without_ray(at_once=2):
        yield start


def deaths(monkeypatch, prepare, work):
    """Do the work again and again, and let it die one change to the folder later each time."""
    for n_changes in itertools.count():
        prepare()
        count, lock = itertools.count(), threading.Lock()

        def mortal(real, n_changes=n_changes, count=count, lock=lock):
            def change(*arguments):
                with lock:
                    if next(count) >= n_changes:
                        raise OSError(28, "No space left on device")
                    return real(*arguments)

            return change

        with monkeypatch.context() as patch:
            for name in ("copy", "delete", "promote"):
                patch.setattr(_DiskStore, name, mortal(getattr(_DiskStore, name)))
            try:
                work()
                assert n_changes > 10
                return
            except tflex.JobError as error:
                assert "No space left" in str(error)
        yield


def assert_whole(job, expected):
    assert job.status().state == "done"
    assert rows_of(job) == expected
    assert_plain_readers_agree(job)


def test_a_run_that_dies_at_any_write_keeps_what_it_committed(start, tmp_path, monkeypatch):
    expected, out, seen = rows_of(start("undisturbed")), tmp_path / "job", set()
    for _ in deaths(monkeypatch, lambda: shutil.rmtree(out, ignore_errors=True), start):
        before = []
        if (out / "job.json").exists():
            before = tflex.Job.open(out).sql(TIMINGS).fetchall()
            seen.add(tflex.Job.open(out).status().shards_done)
        assert_whole(job := start(), expected)
        assert set(before) <= set(job.sql(TIMINGS).fetchall())
    assert seen == {0, 2, 4}


def test_a_retry_that_dies_at_any_write_has_each_row_once(start, tmp_path, monkeypatch):
    expected, cramped, out = rows_of(start("roomy", 512)), start("cramped"), tmp_path / "job"
    before, cramped_rows = cramped.sql(TIMINGS).fetchall(), rows_of(cramped)

    def prepare():
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(cramped.path, out)

    def retry():
        return tflex.Job.open(out).resume(retry="memory", memory_limit=512)

    for _ in deaths(monkeypatch, prepare, retry):
        job = tflex.Job.open(out)
        assert rows_of(job) in (cramped_rows, expected)
        if job.status().state == "done":
            assert_plain_readers_agree(job)
        assert_whole(retry(), expected)
        assert set(before) < set(job.sql(TIMINGS).fetchall())


def test_small_neighbours_share_their_files(job_of, write, tmp_path):
    one_by_one = tflex.Job.open(job_of("we\n" * 10, shard_size=1))
    with without_ray(skipped=[4], at_once=100):
        job = tflex.run(
            tmp_path / "job-inputs/corpus.txt",
            tmp_path / "merged",
            shard_size=1,
            grammar=tmp_path / "job-inputs/g.tfg",
        )
    commits = folder_at(job.path).manifest().commits_in_order()
    assert [commit.shards for commit in commits] == [range(1, 4), range(5, 11)]
    status = job.status()
    assert (status.shards_total, status.shards_done, status.shards_failed) == (10, 9, 1)
    with without_ray():
        assert_whole(job.resume(), rows_of(one_by_one))
    assert job.sql("select count(*) from utterances where shard = position").fetchall() == [(10,)]
    assert (len(list(job.path.glob("words/*"))), job.status().shards_failed) == (3, 0)


@pytest.mark.parametrize("name", MANIFESTS)
@pytest.mark.parametrize("damage", ["missing", "cut", "flipped"])
def test_one_damaged_manifest_costs_nothing(start, name, damage):
    job = start()
    file, before = job.path / name, job.sql("from utterances").fetchall()
    data = file.read_bytes()
    file.write_bytes(
        data[:-9] if damage == "cut" else data[:99] + bytes([data[99] ^ 1]) + data[100:]
    )
    if damage == "missing":
        file.unlink()
    assert job.sql("from utterances").fetchall() == before
    assert job.resume().sql("from utterances").fetchall() == before
    assert file.read_bytes() == data


def test_without_a_manifest_all_is_parsed_again(start):
    expected = rows_of(job := start())
    for name in MANIFESTS:
        (job.path / name).unlink()
    assert job.status().shards_done == 0
    assert_whole(job.resume(), expected)


def test_resuming_a_finished_job_writes_nothing(start):
    job = start()

    def files():
        found = [file for file in job.path.rglob("*.*") if file.name != "driver.lock"]
        return {file: file.stat().st_mtime_ns for file in found}

    before = files()
    job.resume()
    assert files() == before


MINE = [
    *("words/_notes.txt", "words/20260101.parquet", "words/000001.parquet"),
    *("words/000001-bad.parquet", "words/202601011200-123456789012.parquet"),
    *("words/.000001-123456789012.parquet", "words/000001-123456789012.parquet.draft"),
    *("incoming/calls.csv", "incoming/more/calls.csv", "commits/000001.json", "corpus.9.parquet"),
]


def test_only_files_of_our_making_are_cleared_away(start, write):
    job = start()
    mine = [write(f"job/{name}", "mine") for name in MINE]
    left_by_a_run = ["words/.000003-123456789012.parquet.draft", f"incoming/{'0' * 32}"]
    strays = [write(f"job/{name}", "") for name in left_by_a_run]
    strays.append(job.path / file_of(job.path, "words", 3))
    uncommit(job.path, 3)
    assert job.resume().status().state == "done"
    assert [file for file in mine + strays if file.exists()] == mine


@pytest.mark.parametrize(
    "forged",
    [{"name": "../../mine"}, {"last_shard": 3}, {"first_shard": 0}, {"files": {}}, {"name": 7}],
)
def test_a_forged_commit_is_not_followed(start, forged):
    job = start()
    stored = json.loads(gzip.decompress((job.path / MANIFESTS[0]).read_bytes()))
    stored["commits"][0] |= forged
    for name in MANIFESTS:
        (job.path / name).write_bytes(gzip.compress(json.dumps(stored).encode()))
    assert job.sql("from utterances").fetchall() == []


def test_a_plan_that_miscounts_its_corpus_costs_no_file(start):
    job = start()
    file, plan = job.path / file_of(job.path, "words", 1), job.path / "job.json"
    plan.write_text(plan.read_text().replace('"n_utterances": 7', '"n_utterances": 5'))
    with pytest.raises(tflex.JobError, match="the number of utterances is damaged"):
        tflex.Job.open(job.path).resume()
    assert file.exists()


def keep_in_parts(path, ends, **changes):
    """Store the corpus's copy again, as parts that end at these positions."""
    folder, table, checksums = folder_at(path), pq.read_table(path / "corpus.parquet"), []
    for number, (first, end) in enumerate(itertools.pairwise([0, *ends]), 1):
        part = path / ("corpus.parquet" if number == 1 else f"corpus.{number}.parquet")
        pq.write_table(table[first:end], part, row_group_size=2)
        with part.open("rb") as file:
            checksums.append(file_sha256(file))
    corpus = replace(folder.plan.corpus, n_utterances=ends[-1])
    plan = replace(folder.plan, corpus=corpus, snapshot_sha256=checksums[0], **changes)
    folder.begin(replace(plan, later_parts=checksums[1:]), {})


def test_shards_are_read_across_the_parts_of_the_copy(start, tmp_path):
    expected = rows_of(job := start())
    keep_in_parts(job.path, [3, 4, 7])
    uncommit(job.path)
    (tmp_path / "c.txt").unlink()
    assert_whole(tflex.Job.open(job.path).resume(), expected)


def test_a_job_is_not_done_until_its_copy_is_whole(start):
    expected = rows_of(job := start())
    before = job.sql(TIMINGS + " and position <= 4").fetchall()
    manifest = (folder := folder_at(job.path)).manifest()
    del manifest.commits[3], manifest.shard_ends[2:]
    folder.store_manifest(manifest)
    keep_in_parts(job.path, [3, 4], is_copy_whole=False)
    job = tflex.Job.open(job.path)
    assert (job.status().state, job.status().utterances_done) == ("incomplete", 4)
    assert_whole(job.resume(), expected)
    assert set(before) < set(job.sql(TIMINGS).fetchall())


def test_many_rows_are_encoded_in_row_groups(job_of, monkeypatch):
    expected = rows_of(job_of("we saw the man\nthe hat\nwe", out="plain"))
    monkeypatch.setattr("tflex.jobs.rows._ROW_GROUP_BYTES", 0)
    job = tflex.Job.open(job_of("we saw the man\nthe hat\nwe"))
    assert pq.read_metadata(job.path / file_of(job.path, "words", 1)).num_row_groups == 3
    assert_whole(job, expected)


def test_status_imports_nothing_slow(start):
    script = "import sys, tflex; tflex.Job.open(sys.argv[1]).status(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, start().path], text=True)
    assert "tflex.jobs.job" in modules.split()
    assert not {"ray", "duckdb", "pandas", "tflex.engine.parser"} & set(modules.split())


def test_a_changed_grammar_is_named_in_a_job_with_the_accurate_model(write, tmp_path):
    fixtures = Path(__file__).parents[1] / "fixtures"
    rules = write("grammar/g.cfg", (fixtures / "attachment.cfg").read_text())
    model = write("grammar/models/accurate.model", "")
    shutil.copy(fixtures / "attachment-v1.model", model)
    corpus = write("c.txt", "we saw the man\nwe saw the hat")
    options = {"skipped": [2], "shard_size": 1, "model": "accurate"}
    job = quick_job(corpus, tmp_path / "job", rules.parent, **options)
    rules.write_text(rules.read_text() + "\n# changed\n")
    with without_ray():
        with pytest.raises(tflex.JobError, match=r"g\.cfg: the grammar has changed"):
            job.resume()
        model.unlink()  # with an original gone, the job's own copies serve
        assert job.resume().status().state == "done"
