"""After a flipped bit, each reader gives the right rows or names the file."""

import random
import shutil
import zlib
from pathlib import Path

import duckdb
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tflex
from tests.support.quick_jobs import without_ray
from tests.support.running import assert_plain_readers_agree, file_of, folder_at, rows_of
from tflex.jobs.committer import committing
from tflex.jobs.exchange import SharedFolder, invite
from tflex.jobs.rows import Parsed
from tflex.jobs.shards import Part, Shard
from tflex.storage.checksums import CheckedFile, ChecksumError, with_block_checksums
from tflex.storage.corpus.job_copy import CorpusCopy
from tflex.storage.manifest import Attempt
from tflex.storage.schemas import TABLES
from tflex.storage.stores import _DiskStore

FIXTURES = Path(__file__).parents[2] / "fixtures"


def flipped(data, bit):
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def flip(file, bit):
    file.write_bytes(flipped(file.read_bytes(), bit))


@pytest.fixture
def wide_job(job_of):
    """Its file of utterances has many blocks, nearly all of them for the column `noise`."""
    noise = random.Random(0)
    lines = [f"we saw the man,{noise.randbytes(1000).hex()}\n" for _ in range(300)]
    return job_of("text,noise\n" + "".join(lines), "corpus.csv", shard_size=300)


@pytest.mark.parametrize("has_list", [True, False])
@pytest.mark.parametrize("n_bytes", [0, 100, 8100, 70_000])
def test_any_range_is_right_or_refused(n_bytes, has_list):
    draw, sink = random.Random(n_bytes), pa.BufferOutputStream()
    pq.write_table(pa.table({"a": [draw.randbytes(n_bytes)]}), sink, write_statistics=False)
    data = bytes(sink.getvalue())
    data = with_block_checksums(data) if has_list else data

    def checked(stored):
        return CheckedFile(lambda start, end: stored[start:end], len(data), zlib.crc32(data))

    bits = range(8 * len(data))
    for bit in [*draw.sample(bits, 200), *bits[-4000::7]]:
        start, end = sorted(draw.choices(range(len(data) + 10), k=2))
        assert checked(data).read(start, end) == data[start:end]
        with pytest.raises(ChecksumError):
            checked(flipped(data, bit)).read(bit // 8, bit // 8 + 1)
    with pytest.raises(ChecksumError):
        checked(data[:-1])


@pytest.mark.parametrize("name", ["new", "job-v1", "job-v2", "job-v3"])
def test_no_flipped_bit_changes_a_row(job_of, call, tmp_path, name):
    if name == "new":
        path = job_of("we saw the man with the hat\nthe café\n" * 200, shard_size=200)
    else:
        path = shutil.copytree(FIXTURES / name, tmp_path / "job")
    draw = random.Random(name)
    for _ in range(20):
        table = draw.choice(TABLES)
        file = path / file_of(path, table, 1)
        bit = draw.randrange(8 * file.stat().st_size)
        expected = call("sql", path, f"from {table}", "--format", "jsonl").stdout
        flip(file, bit)
        done = call("sql", path, f"from {table}", "--format", "jsonl")
        flip(file, bit)
        if done.stdout != expected or done.returncode:
            assert (done.returncode, expected.startswith(done.stdout)) == (2, True)
            damage = f"{table}/{file.name} is missing or damaged; `tflex resume` parses it again\n"
            assert done.stderr.endswith(f"tflex: {path}: {damage}")


def test_every_reader_names_the_file_and_resume_mends_it(wide_job, call, tmp_path):
    expected, job = rows_of(wide_job), tflex.Job.open(wide_job)
    earlier_connection = job.connect()
    flip(wide_job / (name := file_of(wide_job, "utterances", 1)), 8 * 150_000)
    for arguments in [
        ["sql", wide_job, "select max(noise) from utterances"],
        ["find", wide_job, "{}", "--count", "noise"],
        ["report", wide_job, "--out", tmp_path / "r.html"],
        *(["export", wide_job, "--format", kind] for kind in ("csv", "conllu", "penn")),
    ]:
        done = call(*arguments)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)
        assert f"{name} is missing or damaged" in done.stderr
    for query in (job.sql, job.connect().sql, earlier_connection.sql):
        with pytest.raises(duckdb.Error, match=f"{name} is missing or damaged"):
            query("from utterances").fetchall()
    with without_ray():
        assert rows_of(job.resume()) == expected
    with pytest.raises(duckdb.Error, match="open it again"):
        earlier_connection.sql("from utterances").fetchall()


def test_a_query_reads_only_the_blocks_of_its_columns(wide_job, monkeypatch):
    sizes, real = [], _DiskStore.read_range

    def read_range(store, name, start, end):
        sizes.extend([end - start] if name.startswith("utterances") else [])
        return real(store, name, start, end)

    monkeypatch.setattr(_DiskStore, "read_range", read_range)
    rows = tflex.Job.open(wide_job).sql("select distinct status from utterances").fetchall()
    assert rows == [("complete",)]
    assert 0 < sum(sizes) < (wide_job / file_of(wide_job, "utterances", 1)).stat().st_size / 4


def test_other_programs_pass_over_the_checksums(wide_job):
    assert_plain_readers_agree(job := tflex.Job.open(wide_job))
    plain = polars.read_parquet(wide_job / "utterances", columns=["position", "noise"])
    assert plain.rows() == job.sql("select position, noise from utterances").fetchall()


def test_a_damaged_copy_of_the_corpus_reaches_no_actor_and_no_export(wide_job, call):
    expected, folder = call("export", wide_job, "--format", "conllu").stdout, folder_at(wide_job)
    flip(wide_job / "corpus.parquet", 8 * 150_000)
    assert list(SharedFolder(invite(folder)).read([1, 2])) == []
    with pytest.raises(OSError, match="checksum"):
        list(CorpusCopy(folder.store, folder.corpus_parts()).tables([1]))
    done = call("export", wide_job, "--format", "conllu")
    assert (done.returncode, done.stdout) == (2, "")
    assert "corpus.parquet is damaged; `tflex resume`" in done.stderr
    tflex.Job.open(wide_job).resume()
    assert call("export", wide_job, "--format", "conllu").stdout == expected


def test_an_actors_damaged_file_is_not_merged(wide_job):
    folder = folder_at(wide_job)
    shard, manifest = Shard(1, range(1, 301), Attempt("", 0)), folder.manifest()
    rows = folder.read_file(manifest.commits[1], "utterances")
    with pytest.raises(tflex.JobError, match="damaged since an actor wrote it"):  # noqa: SIM117
        with committing(folder, manifest) as committer:
            file = SharedFolder(invite(folder)).write(rows)
            flip(wide_job / file.name, 8 * 150_000)
            shard.parts += [Part(range(150), Parsed(150, {"utterances": file}))] * 2
            committer.note_finished(shard)
