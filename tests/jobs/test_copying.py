"""A corpus that is parsed while its later parts are still being read."""

import json
from threading import Event

import pytest

import tflex
from tests.support.running import assert_plain_readers_agree, rows_of, wait_until
from tflex.jobs import cluster, copying
from tflex.storage.corpus.files import find_files
from tflex.storage.formats.records import Choices

pytestmark = pytest.mark.ray
RECORDS = [{"text": "a " * (n % 5), "speaker": f"s{n}"} for n in range(90)]


@pytest.fixture(scope="module", autouse=True)
def local_ray():
    with cluster.connection(None, 2):
        yield


@pytest.fixture
def run(write, tmp_path, monkeypatch):
    """In parts of 20, of which the second waits until some rows are done."""
    grammar, store = write("g.cfg", "S -> S S | 'a'"), copying.Copier._plan_with

    def once_parsing(copier, part):
        if part.corpus.n_utterances == 40:
            wait_until(lambda: tflex.Job.open(copier._folder.path).status().utterances_done)
        return store(copier, part)

    def run(out, in_parts=True):
        with monkeypatch.context() as patch:
            if in_parts:
                patch.setattr(copying, "_LEAST_UTTERANCES", 20)
                patch.setattr(copying.Copier, "_plan_with", once_parsing)
            return tflex.run(tmp_path / "corpus", tmp_path / out, grammar, shard_size=7)

    return run


@pytest.fixture
def corpus(write):
    def corpus(last=RECORDS[50:]):
        for name, records in [("a", RECORDS[:50]), ("b", last)]:
            write(f"corpus/{name}.jsonl", "\n".join(map(json.dumps, records)))

    return corpus


def rows(job):
    """Shards end where parts do."""
    assert job.status().state == "done"
    assert_plain_readers_agree(job)
    return job.sql(
        "from utterances select * exclude (wall_ms, cpu_ms, shard) order by 1"
    ).fetchall()


def test_parsing_begins_before_the_corpus_is_read(run, corpus):
    corpus()
    job, whole = run("parts"), run("whole", in_parts=False)
    assert (len(job.plan.later_parts), whole.plan.later_parts) == (4, [])
    assert job.plan.corpus == whole.plan.corpus
    assert rows(job) == rows(whole)
    before = rows_of(job)
    assert rows_of(run("parts")) == before
    assert len(list(job.path.glob("corpus*"))) == 5


def test_a_column_that_comes_late_is_in_every_row(run, corpus, caplog):
    corpus([{"text": "a", "mood": "calm"}] * 40)
    job = run("parts")
    assert "parsing begins again" in caplog.text
    assert job.sql("select count(*), count(mood) from utterances").fetchall() == [(90, 40)]
    assert rows(job) == rows(run("whole", in_parts=False))


@pytest.mark.parametrize("again", ["resume", "run"])
@pytest.mark.parametrize("last", [RECORDS[50:], [{"text": "a", "mood": "calm"}]])
def test_a_job_that_stopped_while_reading_gets_all_its_files(run, corpus, tmp_path, again, last):
    corpus()
    (tmp_path / "corpus" / "b.jsonl").write_text(json.dumps({"one": 1, "two": 2}))
    with pytest.raises(tflex.CorpusError, match=r"b\.jsonl"):
        run("parts")
    job = tflex.Job.open(tmp_path / "parts")
    assert (job.status().state, job.status().utterances_total) == ("incomplete", 40)
    corpus(last)
    job = job.resume() if again == "resume" else run("parts")
    assert rows(job) == rows(run("whole", in_parts=False))


def test_a_pipe_is_copied_whole_and_reading_can_be_stopped(corpus, tmp_path, monkeypatch):
    corpus()
    monkeypatch.setattr(copying, "_LEAST_UTTERANCES", 20)
    stop, found = Event(), find_files(tmp_path / "corpus", [])
    piped = [one._replace(stream=lambda one=one: open(one.path, "rb")) for one in found]  # noqa: SIM115
    parts = copying.read_in_parts(piped, Choices(), [], stop)
    assert [(part.corpus.n_utterances, part.is_last) for part in parts] == [(90, True)]
    parts = copying.read_in_parts(found, Choices(), [], stop)
    assert not next(parts).is_last
    stop.set()
    assert list(parts) == []
