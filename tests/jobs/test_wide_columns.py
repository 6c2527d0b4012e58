"""A corpus whose carried column is larger than one Arrow array can be."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import tflex
from tests.support.running import driver, ending_of, wait_until

N_ROWS, WIDTH = 2200, 2**20


@pytest.mark.ray
def test_a_wide_column_is_carried_in_bounded_memory(write, tmp_path):
    corpus, out, peaks = tmp_path / "wide.parquet", tmp_path / "job", [0]
    schema = pa.schema({"text": pa.string(), "audio": pa.string()})
    with pq.ParquetWriter(corpus, schema, compression="zstd") as writer:
        for first in range(0, N_ROWS, 100):
            wide = [f"{n}".ljust(WIDTH) for n in range(first, first + 100)]
            writer.write_table(pa.table([["a"] * 100, wide], schema=schema))
    options = ["--grammar", write("g.cfg", "S -> 'a'"), "--shard-size", N_ROWS, "--workers", 1]
    with driver("run", corpus, "--out", out, *options, env={}) as process:
        wait_until(lambda: peaks.append(process.memory_info().rss) or process.poll() is not None)
        assert ending_of(process)[0] == 0
    job = tflex.Job.open(out)
    assert job.sql("select count(*) from utterances where status = 'complete'").fetchall() == [
        (N_ROWS,)
    ]
    ((actor_bytes,),) = job.sql("select max(memory_bytes) from shards").fetchall()
    assert max(*peaks, actor_bytes) < 0.8 * N_ROWS * WIDTH
    (file,) = out.glob("utterances/*")
    last = pq.ParquetFile(file).read_row_group(pq.read_metadata(file).num_row_groups - 1)
    assert last["audio"][-1].as_py() == f"{N_ROWS - 1}".ljust(WIDTH)
