"""A job never mixes the rows of two readings of its corpus."""

import os
from threading import Event

import pytest

import tflex
from tests.support.quick_jobs import GRAMMAR, quick_job, without_ray
from tests.support.running import folder_at, rows_of
from tflex.jobs import copying
from tflex.storage import formats
from tflex.storage.corpus.files import find_files
from tflex.storage.formats.records import Choices

OLD, NEW = "we saw the man\n" * 20_000, "we saw the hat\n" * 20_000


def with_reader(monkeypatch, change):
    """`change` takes the records of each file, and gives those that the job gets."""
    monkeypatch.setattr(formats, "read", lambda file, real=formats.read: change(real(file)))


def keeping_its_time(file):
    before = file.stat()
    file.write_text(NEW)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


SAVES = {
    "in place": lambda file: file.write_text(NEW),
    "shorter": lambda file: file.write_text("we"),
    "as another encoding": lambda file: file.write_bytes(b"\xff" * len(OLD)),
    "keeping its time": keeping_its_time,
}


@pytest.mark.parametrize("way", SAVES)
def test_a_file_that_is_saved_over_stops_the_run(write, tmp_path, monkeypatch, call, way):
    corpus, grammar = write("c.txt", OLD), write("g.tfg", GRAMMAR)

    def saving_meanwhile(records):
        for number, record in enumerate(records):
            if number == 5000:
                SAVES[way](corpus)
            yield record

    with_reader(monkeypatch, saving_meanwhile)
    done = call("run", corpus, "--grammar", grammar, "--out", tmp_path / "job")
    assert done.returncode == 2
    assert "c.txt: the file was changed while it was being read" in done.stderr
    assert not (tmp_path / "job").exists()


def test_no_part_is_made_of_a_changed_file(write, monkeypatch):
    monkeypatch.setattr(copying, "_LEAST_UTTERANCES", 5000)
    corpus = write("c.txt", OLD)
    parts = copying.read_in_parts(find_files(corpus, []), Choices(), [], Event())
    assert next(parts).corpus.n_utterances == 5000
    corpus.write_text(NEW + "we")
    with pytest.raises(tflex.CorpusError, match="run again into a new or empty folder"):
        next(parts)


def test_the_advice_for_a_changed_original_works(job_of, tmp_path):
    job = tflex.Job.open(job_of("we\nthe man", shard_size=1, skipped=[2]))
    (original := tmp_path / "job-inputs/corpus.txt").write_text("the hat")
    (job.path / "corpus.parquet").unlink()
    with without_ray():
        with pytest.raises(tflex.CorpusError, match="or put the old file back"):
            job.resume()
        original.write_text("we\nthe man")
        assert job.resume().status().state == "done"


@pytest.mark.parametrize("again", ["run", "resume"])
def test_a_later_release_may_read_the_same_files_otherwise(job_of, tmp_path, monkeypatch, again):
    text = "we\nthe man\nthe hat\nwe saw the man"
    expected = rows_of(job_of(text, shard_size=2, out="whole"))
    path = job_of(text, shard_size=2, skipped=[2])
    inputs = tmp_path / "job-inputs"

    def go_on():
        if again == "run":
            return quick_job(inputs / "corpus.txt", path, inputs / "g.tfg", shard_size=2)
        with without_ray():
            return tflex.Job.open(path).resume()

    with_reader(monkeypatch, lambda records: list(records)[::-1])
    copy = (path / "corpus.parquet").rename(tmp_path / "away")
    with pytest.raises(tflex.JobError, match="now gives other rows"):
        go_on()
    copy.rename(path / "corpus.parquet")
    assert rows_of(go_on()) == expected
    assert folder_at(path).plan.corpus.n_utterances == 4
