"""Jobs on a real local Ray, with real Parquet files and DuckDB."""

import csv
import io
import json
import shutil
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

import tflex
from tests.support.running import assert_plain_readers_agree, file_of, uncommit

pytestmark = pytest.mark.ray

ODD = ["=cmd|' /C calc'!A0", "'); drop table utterances; --", "\x1b[31mred"]
TEXTS = ["We need an ambulance.", "", "the zzz truck", "we " * 10_000, *ODD]
TEXTS += ["we saw the man near the bridge"]
COLUMN = 'who "said" it'
STABLE = "select * exclude (wall_ms, cpu_ms) from utterances order by position"
FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    with (folder / "corpus.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["text", COLUMN], *[[text, "007"] for text in TEXTS]])
    out = folder / "it's [a] job*" / "x=1"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tflex.jobs.committer.SMALL_BYTES", 0)  # each shard gets files of its own
        return tflex.run(folder / "corpus.csv", out=out, n_best=2, shard_size=3, workers=2)


@pytest.fixture
def copy(job, tmp_path):
    return Path(shutil.copytree(job.path, tmp_path / "copy"))


def test_each_utterance_has_its_row(job):
    rows = job.sql(
        'select text, "who ""said"" it", id from utterances order by position'
    ).fetchall()
    assert rows == [(text, "007", f"corpus.csv:{n}") for n, text in enumerate(TEXTS, 2)]
    query = "select status, limit_hit, unknown_words, n_words from utterances order by position"
    assert job.sql(query).fetchall()[:4] == [
        ("complete", None, [], 4),
        ("none", None, [], 0),
        ("complete", None, ["zzz"], 3),
        ("none", "length", [], 10_000),
    ]


def test_the_tables_hold_what_the_parser_gives(job):
    result = tflex.Parser("english", n_best=2).parse(TEXTS[-1])

    def rows(columns, table):
        return job.sql(f"select {columns} from {table} where position = ?", [len(TEXTS)]).fetchall()

    assert rows("tree, semantics, score, chart_edges", "utterances") == [
        (result.best.tree, result.best.semantics, result.best.score, result.chart_edges)
    ]
    assert rows("rank, tree", "parses") == [(1, result.best.tree), (2, result.analyses[1].tree)]
    assert rows("category, rule, span_start, span_end, parent, features", "constituents") == [
        node[:6] for node in result.best.constituents()
    ]
    assert rows("word_index, form, head, relation", "words")[:2] == [
        (1, "we", 2, "nsubj"),
        (2, "saw", 0, "root"),
    ]
    assert ("v2", "f", "perceive", "see") in rows("term, spec, type, word", "terms")
    assert ("v2", "tense", "past", False) in rows("term, role, value, is_term", "roles")
    shards = job.sql("select shard, attempts, error, memory_bytes > 0 from shards").fetchall()
    assert shards == [(n, 1, None, True) for n in (1, 2, 3)]


def test_the_files_open_without_our_code(copy):
    assert pq.read_table(copy / "utterances").column("text").to_pylist() == TEXTS
    query = f"select count(*) from '{copy}/utterances/*.parquet'"
    assert duckdb.sql(query).fetchall() == [(len(TEXTS),)]


def test_sql_formats_keep_text_as_text(job, command):
    query = "select text, unknown_words from utterances order by position limit 3 offset 4"
    lines = command("sql", job.path, query, "--format", "jsonl").stdout.splitlines()
    assert [json.loads(line)["text"] for line in lines] == ODD
    table = list(csv.reader(io.StringIO(command("sql", job.path, query, "--format", "csv").stdout)))
    assert [row[0] for row in table] == ["text", "'" + ODD[0], *ODD[1:]]
    shown = command("sql", job.path, stdin=query + "; select '007' as code").stdout
    assert "\x1b" not in shown
    assert "\\x1b[31mred" in shown
    assert "007" in shown


def test_sql_refuses_to_write(copy, command):
    file = copy / file_of(copy, "utterances", 1)
    before = file.read_bytes()
    for prefix in ("", "explain analyze "):
        assert command("sql", copy, f"{prefix}copy (select 1) to '{file}'").returncode == 2
    for query in ("from enable_logging(storage='file', storage_path='{}')", "attach '{}/new'"):
        assert command("sql", copy, query.format(copy / "words")).returncode == 2
    assert file.read_bytes() == before
    wrong = command("sql", copy, "select nothing from utterances")
    assert (wrong.returncode, wrong.stdout) == (2, "")
    assert "nothing" in wrong.stderr


def test_resume_redoes_what_is_missing_or_damaged_and_no_more(job, copy, command):
    uncommit(copy, 1)
    flipped = copy / file_of(copy, "words", 3)
    flipped.write_bytes(flipped.read_bytes()[:50] + b"?" + flipped.read_bytes()[51:])
    status = json.loads(command("status", copy, "--json").stdout)
    assert (status["state"], status["shards_done"], status["shards_failed"]) == ("incomplete", 2, 0)
    kept = (copy / file_of(copy, "utterances", 2)).stat().st_mtime_ns
    assert command("resume", copy).returncode == 0
    resumed = tflex.Job.open(copy)
    assert resumed.sql(STABLE).fetchall() == job.sql(STABLE).fetchall()
    assert resumed.sql("from words").fetchall() == job.sql("from words").fetchall()
    assert (copy / file_of(copy, "utterances", 2)).stat().st_mtime_ns == kept
    assert_plain_readers_agree(resumed)


def test_a_truncated_file_is_named_before_any_query(copy):
    (copy / file_of(copy, "utterances", 2)).write_bytes(b"PAR1")
    with pytest.raises(tflex.JobError, match="shard 2 is missing or damaged"):
        tflex.Job.open(copy).sql("select 1")


def test_a_later_format_is_refused(copy):
    plan = copy / "job.json"
    plan.write_text(plan.read_text().replace('"version": 3', '"version": 99'))
    with pytest.raises(tflex.JobError, match="version 99"):
        tflex.Job.open(copy)


def test_a_version_1_folder_opens_and_resumes(tmp_path):
    job = tflex.Job.open(shutil.copytree(FIXTURES / "job-v1", tmp_path / "job"))
    query = "select id, speaker, status from utterances order by position"
    assert job.sql(query).fetchall() == [("u1", "A", "complete")]
    for table in ("parses", "constituents", "words", "terms", "roles", "shards"):
        assert job.sql(f"from {table}").fetchall()
    assert job.resume().sql(query).fetchall() == [("u1", "A", "complete"), ("u2", "B", "fragments")]
    assert_plain_readers_agree(job)


def test_a_folder_from_somebody_else_runs_no_sql_and_writes_nowhere_else(copy, tmp_path):
    plan = json.loads((copy / "job.json").read_text())
    plan["corpus"]["columns"] = [name := f"x\"); copy (select 1) to '{tmp_path}/made'; --"]
    (copy / "job.json").write_text(json.dumps(plan))
    uncommit(copy)
    assert tflex.Job.open(copy).sql("from utterances").columns[-1] == name
    (copy / "words").rename(tmp_path / "mine")
    (copy / "words").symlink_to(tmp_path / "mine")
    with pytest.raises(tflex.JobError, match="a link, where the job needs a folder"):
        tflex.Job.open(copy).resume(workers=1)
    assert not (tmp_path / "made").exists()


def test_another_job_is_not_overwritten(job):
    corpus = job.path.parents[1] / "corpus.csv"
    before = job.sql("from utterances").fetchall()
    with pytest.raises(tflex.JobError, match="a different beam"):
        tflex.run(corpus, job.path, n_best=2, shard_size=3, beam=1)
    assert (
        tflex.run(corpus, job.path, n_best=2, shard_size=3).sql("from utterances").fetchall()
        == before
    )


def test_an_empty_corpus_is_a_finished_job(write, tmp_path):
    job = tflex.run(write("empty.txt", ""), tmp_path / "job")
    assert job.status().state == "done"
    assert job.sql("select count(*) from utterances join words using (position)").fetchall() == [
        (0,)
    ]


def test_endless_rules_get_a_row_from_standard_input(write, tmp_path, command):
    grammar = write("g.fcfg", "S -> A[f=?x] A[f=?x] | 'b'\nA[f=end] -> 'a'\nA[f=[g=?x]] -> A[f=?x]")
    done = command("run", "-", "--out", tmp_path / "job", "--grammar", grammar, stdin="b\na a\nb\n")
    assert done.returncode == 0
    query = "select id, status, error like '%never end%g.fcfg:3' from utterances"
    assert tflex.Job.open(tmp_path / "job").sql(query).fetchall() == [
        ("stdin:1", "complete", None),
        ("stdin:2", "error", True),
        ("stdin:3", "complete", None),
    ]
