"""Jobs that are disturbed end with the rows of an undisturbed one, or with a clear refusal."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import tflex
from tests.support.running import (
    RAY,
    SABOTAGE,
    assert_on_loopback,
    assert_plain_readers_agree,
    driver,
    ending_of,
    family_of,
    free_port,
    is_alive,
    is_listening,
    kill,
    ray_cluster,
    rows_of,
    shards_done,
    uncommit,
    wait_until,
    workers_of,
)

pytestmark = pytest.mark.ray

TEXTS = ["a " * (n % 9) + "b" * (n % 7 == 0) for n in range(1, 601)]
WRITING = SABOTAGE | {"ACTORS": "writing"}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "corpus.txt").write_text("\n".join(TEXTS))
    (folder / "g.cfg").write_text("S -> S S | 'a'")
    return folder / "corpus.txt", folder / "g.cfg"


@pytest.fixture(scope="module")
def undisturbed(inputs, tmp_path_factory):
    corpus, grammar = inputs
    out = tmp_path_factory.mktemp("undisturbed")
    return rows_of(tflex.run(corpus, out, grammar, workers=1, shard_size=1000))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "job"


@pytest.fixture
def run(inputs, out):
    return ["run", inputs[0], "--grammar", inputs[1], "--out", out, "--shard-size", 10]


def errors_of(out):
    query = "select error from shards where error is not null"
    return [error for (error,) in tflex.Job.open(out).sql(query).fetchall()]


def test_a_killed_and_a_frozen_actor_are_replaced(run, out, undisturbed):
    with driver(*run, "--workers", 2, "--time-limit", 0.5, env=WRITING) as process:
        killed, frozen = map(
            psutil.Process, wait_until(lambda: workers_of(out)[1:] and workers_of(out))
        )
        family = family_of(process)
        assert {killed, frozen} <= set(family)
        assert_on_loopback(family)
        settings = next(p for p in family if p.name() == "raylet").environ()
        assert settings["RAY_USAGE_STATS_ENABLED"] == "0"
        killed.kill()
        frozen.suspend()
        assert ending_of(process)[0] == 0
    wait_until(lambda: not any(map(is_alive, family)))
    assert rows_of(out) == undisturbed
    assert {error.split()[2] for error in errors_of(out)} == {"died:", "hung"}
    assert_plain_readers_agree(tflex.Job.open(out))


def test_a_driver_is_stopped_in_three_ways_and_no_shard_is_done_twice(run, out, undisturbed):
    arguments, done = run, 0
    for number, status in [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 143)]:
        with driver(*arguments, "--workers", 1) as process:
            wait_until(lambda before=done: shards_done(out) > before)
            job, family = tflex.Job.open(out), family_of(process)
            assert job.status().state == "running"
            assert job.sql("from utterances").fetchall()
            with pytest.raises(tflex.JobError, match="another process"):
                job.resume()
            process.send_signal(number)
            ending, errors = ending_of(process)
        assert ending == status
        assert status < 0 or f"tflex resume {out} --workers=1" in errors
        wait_until(lambda family=family: not any(map(is_alive, family)))
        assert job.status().state == "incomplete"
        arguments, done = ["resume", out], job.status().shards_done
    before = job.sql("select position, wall_ms from utterances").fetchall()
    assert rows_of(job.resume()) == undisturbed
    assert set(before) < set(job.sql("select position, wall_ms from utterances").fetchall())
    assert_plain_readers_agree(job)


SIGNALLED_WHILE_WAITING = """
import os, signal, threading, time, ray
from tflex.cli.progress import exiting_on_signals
from tflex.jobs import local_ray
with exiting_on_signals(), local_ray.running(1):
    task = ray.remote(lambda: time.sleep(60)).remote()
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGTERM)).start()
    ray.wait([task], timeout=30)
"""


def test_a_signal_during_a_wait_on_ray_gives_its_own_status():
    done = subprocess.run([sys.executable, "-P", "-c", SIGNALLED_WHILE_WAITING], timeout=120)
    assert done.returncode == 143


def test_poison_stays_alone_and_can_be_retried(inputs, write, out, undisturbed, command):
    poison = {30: "crash", 110: "hang", 130: "swell"}
    texts = [poison.get(position, text) for position, text in enumerate(TEXTS[:140], 1)]
    arguments = [write("corpus.txt", "\n".join(texts)), "--grammar", inputs[1], "--out", out]
    limits = ["--time-limit", 0.5, "--memory-limit", 16]
    arguments += [*limits, "--shard-size", 100, "--workers", 2]
    with driver("run", *arguments, env=SABOTAGE | {"ACTORS": "cramped"}) as process:
        assert ending_of(process)[0] == 0
    job = tflex.Job.open(out)
    query = "select position, limit_hit, error from utterances where status = 'error'"
    assert job.sql(query).fetchall() == [
        (30, None, "the actor died: it crashed or was killed"),
        (110, "time", "the actor hung for 6 s"),
        (130, "memory", "the actor grew far past the memory limit"),
    ]
    assert len(errors_of(out)) == 4 + 2 + 2

    def neighbours(rows):
        return {t: [r for r in rows[t] if r[0] <= 140 and r[0] not in poison] for t in rows}

    assert neighbours(rows_of(job)) == neighbours(undisturbed)
    assert command("resume", out, "--retry", "error").returncode == 0
    assert job.sql(query).fetchall() == []
    assert neighbours(rows_of(job)) == neighbours(undisturbed)


def test_a_shard_of_long_utterances_is_shared_out(inputs, write, out):
    corpus = write("corpus.txt", "a\n" * 30 + "a long one\n" * 30)
    arguments = [corpus, "--grammar", inputs[1], "--out", out, "--shard-size", 30, "--workers", 2]
    with driver("run", *arguments, env=WRITING) as process:
        assert ending_of(process)[0] == 0
    job = tflex.Job.open(out)
    assert job.sql("select position from utterances").fetchall() == [(n,) for n in range(1, 61)]
    query = "select len(split(worker, ' ')), attempts from shards where shard = 2"
    assert job.sql(query).fetchall() == [(2, 1)]


def test_a_failed_write_stops_the_job_and_it_resumes(run, out, undisturbed):
    with driver(*run, "--workers", 1) as process:
        wait_until(lambda: workers_of(out))
        (obstacle := out / "manifest.spare.json.gz").unlink()
        obstacle.mkdir()
        ending, errors = ending_of(process)
    assert ending == 1
    assert f"cannot write: Is a directory; continue with: tflex resume {out}" in errors
    obstacle.rmdir()
    assert rows_of(tflex.Job.open(out).resume()) == undisturbed


def test_an_unreachable_cluster_leaves_a_folder_to_resume(run, out, command):
    done = command(*run, "--address", f"127.0.0.1:{free_port()}")
    assert done.returncode == 1
    assert "cannot reach Ray at 127.0.0.1" in done.stderr
    assert tflex.Job.open(out).status().state == "incomplete"


def test_nodes_join_and_die_and_then_the_head_does(run, out, undisturbed):
    with ray_cluster(ACTORS="apart") as (address, env, nodes, add_node):
        first = add_node()
        with driver(*run, "--address", address, env=env) as process:
            wait_until(lambda: workers_of(out))
            second = add_node()
            joined = wait_until(lambda: workers_of(out)[1:])[0]
            assert joined in [p.pid for p in family_of(second)]
            assert_on_loopback([p for node in nodes for p in family_of(node)])
            kill(family_of(first))
            assert ending_of(process)[0] == 0
        assert rows_of(out) == undisturbed
        assert len(errors_of(out)) <= 1

        uncommit(out)
        with driver("resume", out, "--address", address, env=env) as process:
            wait_until(lambda: workers_of(out))
            kill([p for p in family_of(nodes[0]) if p.name() == "gcs_server"])
            ending, errors = ending_of(process)
    assert ending == 1
    assert f"lost the connection to Ray at {address}; continue with" in errors


def test_ray_job_submit(run, out, undisturbed):
    with ray_cluster(dashboard=True) as (_, env, nodes, add_node):
        worker_node = add_node()
        assert_on_loopback([p for node in nodes for p in family_of(node)])
        tflex_command = str(Path(RAY).with_name("tflex"))
        submit = [RAY, "job", "submit", "--", tflex_command, *map(str, run)]
        with subprocess.Popen(submit, env=os.environ | env) as submitted:
            pid = wait_until(lambda: workers_of(out))[0]
            assert pid in [p.pid for p in family_of(worker_node)]
    assert submitted.returncode == 0
    assert rows_of(out) == undisturbed


def test_ray_client_needs_no_other_port(inputs, write, out):
    """The saboteur refuses the driver's connections to the head's own port, as a firewall would."""
    with ray_cluster() as (address, env, _, add_node):
        add_node()
        # Ray says that it has started before this port is open.
        wait_until(lambda: is_listening(int(env["CLIENT_URL"].rpartition(":")[2])))
        arguments = [write("c.txt", "a a\nb"), "--grammar", inputs[1], "--out", out]
        env = env | {"CLOSED_PORT": address.partition(":")[2]}
        with driver("run", *arguments, "--address", env["CLIENT_URL"], env=env) as process:
            ending, errors = ending_of(process)
            assert ending == 0, errors
    assert tflex.Job.open(out).status().utterances_done == 2
