"""Queries and `--out` change no file of a job, and queries have limits."""

import signal

import pytest

import tflex
from tests.support.quick_jobs import GRAMMAR, quick_job
from tests.support.running import driver, ending_of, wait_until
from tflex.storage.queries.limits import limits_for
from tflex.storage.stores import _DiskStore

COPY = "with c as (copy (select 1) to 'job/job.json')"
SERIALIZED = "json_serialize_sql('with c as (co' || 'py (select 1) to ''job/job.json'') select 1')"


def files_in(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


@pytest.fixture
def sql(job_of, call, tmp_path, monkeypatch):
    job_of("text,who\nwe,kim\nthe man,kim\nwe saw the man,lee", "corpus.csv")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    return lambda query: call("sql", "job", query, "--format", "csv")


@pytest.mark.parametrize(
    "query",
    [
        "copy (select 1) to 'job/job.json'",
        "select 1; copy (select 1) to 'job/job.json'; select 2",
        "explain analyze copy (select 1) to 'job/job.json'",
        f"explain analyze {COPY} select 1",
        f"explain (analyze) {COPY} select 1",
        "export database 'job/words'",
        "attach 'job/new.db'",
        "set log_query_path = 'job/job.json'; select 1",
        "from enable_profiling(save_location = 'job/job.json')",
        f"{COPY} select 1",
        f"create table t as {COPY} select 1",
        f"create type t as enum ({COPY} select 'a')",
        f"{COPY} pivot utterances on who",
        f"from ({COPY} pivot utterances on who)",
        f"/* {'é' * 50} */ {COPY} pivot utterances on who",
        "copy (pivot utterances on who) to 'new.csv'",
        f"from json_execute_serialized_sql({SERIALIZED})",
        "from query('from json_execute' || $$_serialized_sql(" + SERIALIZED + ")$$)",
        "create persistent secret s (type http, bearer_token 'x')",
    ],
)
def test_no_file_is_written(sql, tmp_path, query):
    before = files_in(tmp_path)
    assert sql(query).returncode == 2
    with pytest.raises(tflex.QueryError):
        tflex.Job.open("job").sql(query)
    assert files_in(tmp_path) == before


def test_pivot_runs(sql):
    pivot = "pivot (select who, n_words from utterances) on who using sum(n_words)"
    assert sql(pivot).stdout == "kim,lee\n3,4\n"
    assert sql(f"create table t as {pivot}; select lee from t").stdout == "lee\n4\n"


def test_other_files_are_read_and_copy_is_still_a_word(sql, write):
    write("people.csv", "who,copy\nlee,carbon\n")
    query = "select copy from utterances join 'people.csv' using (who) where text != 'copy'"
    assert sql(query).stdout == "copy\ncarbon\n"


def test_python_has_parameters_several_statements_and_plans(sql):
    job = tflex.Job.open("job")
    query = "create table t as from utterances; select count(*) as copy from t where who = ?"
    assert job.sql(query, ["kim"]).fetchall() == [(2,)]
    assert job.sql("explain analyze select who as copy from utterances").fetchall()
    assert "physical_plan" in sql("explain from words").stdout


def test_the_user_may_still_save_rows(sql, tmp_path):
    job = tflex.Job.open("job")
    job.connect().execute("set threads = 1; copy (select who from utterances) to 'a.csv'")
    job.sql("select who from utterances").write_csv("b.csv")
    for name in ("a.csv", "b.csv"):
        assert (tmp_path / name).read_text() == "who\nkim\nkim\nlee\n"


@pytest.mark.parametrize(
    "out",
    [
        *("job/job.json", "job/corpus.parquet", "job/corpus.2.parquet", "job/driver.lock"),
        *("job/manifest.json.gz", "job/words/new", "job/incoming", "job/words/../grammar.zip"),
        *("link", "linked-folder/new", "other/job.json"),
    ],
)
def test_no_command_writes_over_a_job(sql, call, job_of, write, tmp_path, out):
    job_of("we", out="other")
    (tmp_path / "link").symlink_to("job/job.json")
    (tmp_path / "linked-folder").symlink_to("job/words")
    write("g.tfg", GRAMMAR), write("gold.txt", "we saw [ the man ]")
    before = files_in(tmp_path)
    for line in [
        "report job --out",
        "export job --format tsdb --out",
        "run gold.txt --grammar g.tfg --out",
        "train gold.txt --grammar g.tfg --out",
        "train gold.txt --grammar g.tfg --out m --network --checkpoints",
    ]:
        done = call(*line.split(), out)
        assert (done.returncode, "is part of the job" in done.stderr) == (2, True), line
    assert files_in(tmp_path) == before


def test_a_report_may_lie_beside_the_files_of_its_job(sql, call, tmp_path):
    assert call("report", "job", "--out", "job/report.html").returncode == 0
    assert call("report", "job", "--out", "words").returncode == 0


def test_a_pattern_that_multiplies_its_rows_ends_clearly(write, tmp_path, call, monkeypatch):
    corpus = write("c.txt", ("we saw the man" + " with the hat" * 12 + "\n") * 40)
    job = quick_job(corpus, tmp_path / "job", write("g.tfg", GRAMMAR)).path
    monkeypatch.setenv("TFLEX_QUERY_MEMORY", "40")
    monkeypatch.chdir(job)
    before = files_in(job)
    done = call("find", job, "{} >> {} >> {} >> {} >> {}", "--format", "jsonl")
    assert (done.returncode, done.stdout) == (2, "")
    assert "narrow it, or set TFLEX_QUERY_MEMORY" in done.stderr
    assert call("find", job, "{form:saw} >> {form:hat}").stderr == "480 matches\n"
    assert files_in(job) == before


def test_the_limit_grows_with_the_job_and_keeps_to_the_machine(sql, monkeypatch):
    limit = "select current_setting('memory_limit') as memory"
    assert sql(limit).stdout == "memory\n1.0 GiB\n"
    assert limits_for(1 << 30, 64 << 30, 4)[::2] == (17 << 30, 4)
    assert limits_for(1 << 30, 2 << 30, 64) == (1 << 30, 34 << 30, 8)
    monkeypatch.setenv("TFLEX_QUERY_MEMORY", "3072")
    assert tflex.Job.open("job").sql(limit).fetchall() == [("3.0 GiB",)]
    monkeypatch.setenv("TFLEX_QUERY_MEMORY", "3GB")
    assert "a number of megabytes, not '3GB'" in sql(limit).stderr


def test_ctrl_c_ends_a_query_wherever_it_arrives(sql, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with driver(
        "sql", "job", "select 1; select sum(hash(range)) from range(1e12::int8)"
    ) as process:
        wait_until(lambda: sum(process.cpu_times()[:2]) > 4)  # well past its imports
        process.send_signal(signal.SIGINT)
        assert ending_of(process) == (130, "")
    monkeypatch.setattr(_DiskStore, "read_range", interrupt)
    assert sql("from words").returncode == 130
