"""Corpora and job folders in a bucket, against a moto server on loopback."""

import gzip
import logging
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tflex
from tests.support.namespaces import ALONE
from tests.support.quick_jobs import without_ray
from tests.support.running import (
    SABOTAGE,
    driver,
    ending_of,
    file_of,
    free_port,
    rows_of,
    shards_done,
    wait_until,
)
from tests.support.s3_server import bucket_named
from tflex.jobs import copying

pytestmark = pytest.mark.ray

TEXTS = ["a " * (n % 5 + 1) for n in range(200)]
JOB = "s3://calls/my job"


@pytest.fixture
def bucket():
    with bucket_named("calls") as made:
        yield made


def test_a_job_in_a_bucket_survives_its_driver_and_damage(bucket, write, tmp_path, command):
    grammar = write("g.cfg", "S -> S S | 'a'")
    for name, texts in {"1.txt.gz": TEXTS[:50], "2.txt.gz": TEXTS[50:]}.items():
        content = write(f"in/{name}", gzip.compress("\n".join(texts).encode())).read_bytes()
        bucket.put_object(Key=f"in/{name}", Body=content)
    arguments = ["s3://calls/in/*.gz", "--out", JOB, "--grammar", grammar, "--shard-size", 20]
    with driver("run", *arguments, "--workers", 1, env=SABOTAGE | {"ACTORS": "writing"}) as process:
        wait_until(lambda: shards_done(JOB))
        job = tflex.Job.open(JOB)
        assert job.status().state == "running"
        with pytest.raises(tflex.JobError, match="another process"):
            job.resume()
        process.send_signal(signal.SIGKILL)
        ending_of(process)
    assert job.status().state == "incomplete"
    assert len(list(bucket.objects.filter(Prefix="my job/incoming/"))) > 6  # the actor's files
    bucket.put_object(Key="my job/" + file_of(JOB, "words", 1), Body=b"PAR1")
    assert rows_of(job.resume()) == rows_of(tflex.run(tmp_path / "in", tmp_path / "job", grammar))
    done = command("sql", JOB, "select count(*) as n from utterances", "--format", "jsonl")
    assert done.stdout == '{"n": 200}\n'
    assert not list(bucket.objects.filter(Prefix="my job/incoming/"))


def test_three_nodes_on_networks_of_their_own_lose_one_and_resume(tmp_path):
    if not (shutil.which("ip") and shutil.which("unshare")) or subprocess.call([*ALONE, "true"]):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs iproute2 and user namespaces")
    scenario = [*ALONE, sys.executable, "-m", "tests.support.namespaces", tmp_path]
    root = Path(__file__).parents[2]
    assert "the actor died" in subprocess.check_output(scenario, text=True, cwd=root, timeout=500)


def test_what_a_bucket_lacks_or_holds_already_is_named(bucket, write):
    bucket.put_object(Key="other/notes", Body=b"mine")
    corpus, grammar = write("c.txt", "a"), write("g.cfg", "S -> 'a'")
    for source, out, message in [
        ("s3://calls/missing.csv", JOB, "missing.csv: cannot read the corpus"),
        (corpus, "s3://calls/other", "holds something else"),
        (corpus, "s3://no-such-bucket/job", "no-such-bucket/job: cannot write"),
        (corpus, f"{JOB}?endpoint_override=http://127.0.0.1:{free_port()}", "cannot write"),
    ]:
        with pytest.raises(tflex.TflexError, match=message):
            tflex.run(source, out, grammar)
    assert [one.key for one in bucket.objects.all()] == ["other/notes"]


def test_the_requests_of_status_do_not_grow_with_the_shards(bucket, write, caplog):
    counts = []
    for n_shards in (2, 200):
        corpus, out = write("c.txt", "a\n" * n_shards), f"{JOB}-{n_shards}"
        with without_ray(at_once=20):
            tflex.run(corpus, out, write("g.cfg", "S -> 'a'"), shard_size=1)
        with caplog.at_level(logging.INFO, "werkzeug"):
            caplog.clear()
            assert tflex.Job.open(out).status().shards_done == n_shards
            counts.append(sum("HTTP/1.1" in message for message in caplog.messages))
    assert 0 < counts[0] == counts[1] <= 12


def test_a_job_that_stops_before_it_has_copied_a_bucket_is_told_to_run_again(
    bucket, write, tmp_path, call, monkeypatch
):
    bucket.put_object(Key="c.txt", Body="\n".join(TEXTS).encode())
    monkeypatch.setattr(copying, "_LEAST_UTTERANCES", 20)
    run = ["run", "s3://calls/c.txt", "--out", tmp_path / "job"]
    run += ["--grammar", write("g.cfg", "S -> 'a'")]
    with monkeypatch.context() as patch:
        patch.setattr(copying.Copier, "_copy_while_columns_stay", lambda one: one._stop.wait())
        done = call(*run, "--address", f"127.0.0.1:{free_port()}")
    assert done.returncode == 1
    assert done.stderr.endswith("; continue by repeating the `run` command\n")
    with without_ray():
        assert call(*run).stderr.startswith("200 utterances")
