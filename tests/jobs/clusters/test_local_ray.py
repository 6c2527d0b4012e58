"""The Ray that a job starts for itself, and the actors on it."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import ray

import tflex
from tests.support.running import SABOTAGE, assert_on_loopback, family_of, is_alive, wait_until
from tflex.engine.core.options import ParseOptions
from tflex.grammar import cache
from tflex.grammar.sources import read_sources
from tflex.jobs import actors, machine, watchdog
from tflex.jobs.local_ray import most_workers

HOLDING = """
import os, ray
from tflex.jobs import cluster
with cluster.connection(None, 1):
    home = ray.get(ray.remote(lambda: os.path.expanduser("~")).remote())
    print(ray.get_runtime_context().gcs_address, home, flush=True)
    input()
"""


@pytest.fixture
def inputs(write):
    return write("c.txt", "a a\nb"), write("g.cfg", "S -> S S | 'a'")


@pytest.mark.ray
def test_actors_have_the_users_home_and_strangers_no_way_in(inputs, tmp_path):
    (home := tmp_path / "home").mkdir()
    env = os.environ | {"HOME": str(home), "RAY_AUTH_MODE": "disabled"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with psutil.Popen([sys.executable, "-P", "-c", HOLDING], env=env, **pipes) as holder:
        address, actors_home = holder.stdout.readline().split()
        assert actors_home == str(home)
        assert_on_loopback(family_of(holder))
        run = [sys.executable, "-m", "tflex", "run", inputs[0], "--grammar", inputs[1]]
        run += ["--out", tmp_path / "job", "--address", address]
        env["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # or Ray swaps loopback for another address
        token = {"RAY_AUTH_MODE": "token"}
        for stranger in ({}, token, token | {"RAY_AUTH_TOKEN": "of another cluster"}):
            done = subprocess.run(
                run, env=env | stranger, capture_output=True, text=True, timeout=90
            )
            assert done.returncode == 1
            assert "lacks the cluster's token; set RAY_AUTH_TOKEN" in done.stderr
        holder.communicate("\n")
    assert (holder.returncode, list(home.rglob("*"))) == (0, [])


@pytest.mark.ray
def test_two_threads_run_their_jobs_and_leave_no_process(inputs, tmp_path, monkeypatch):
    homes, earlier = [], set(psutil.Process().children(recursive=True))

    def init(real=ray.init, **options):
        homes.append(os.environ["HOME"])  # which other threads may be reading
        return real(**options)

    monkeypatch.setattr(ray, "init", init)
    with ThreadPoolExecutor(2) as threads:
        jobs = list(threads.map(lambda n: tflex.run(inputs[0], tmp_path / n, inputs[1]), "ab"))
    assert [job.status().utterances_done for job in jobs] == [2, 2]
    assert (homes, ray.is_initialized()) == ([os.environ["HOME"]] * 2, False)
    wait_until(lambda: set(filter(is_alive, psutil.Process().children(recursive=True))) <= earlier)


@pytest.mark.ray
def test_a_start_that_never_ends_stops_the_job(inputs, tmp_path, monkeypatch):
    for name, value in (SABOTAGE | {"ACTORS": "never ready"}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(actors, "_START_SECONDS", 4.0)
    with pytest.raises(tflex.JobError, match="actors cannot start: none was ready after 4 s"):
        tflex.run(inputs[0], tmp_path / "job", inputs[1], workers=1)


def test_an_encoder_leaves_room_for_fewer_actors(monkeypatch):
    monkeypatch.setattr(machine, "usable_cpus", lambda: 16)
    monkeypatch.setattr(machine, "usable_memory", lambda: 16 << 30)
    plain, accurate = (
        actors.actor_bytes(cache.load(read_sources("english", model=model)))
        for model in (None, "accurate")
    )
    assert (most_workers(plain, 512), most_workers(accurate, 512)) == (16, 8)


def spin(seconds):
    until = time.thread_time() + seconds
    while time.thread_time() < until:
        pass


def starve(seconds):
    """As on a machine that gives the thread a twentieth of a core."""
    for _ in range(int(20 * seconds)):
        spin(0.002)
        time.sleep(0.048)


@pytest.mark.parametrize(("work", "is_hung"), [(spin, True), (time.sleep, True), (starve, False)])
def test_the_watchdog_tells_a_hang_from_a_busy_machine(monkeypatch, work, is_hung):
    monkeypatch.setattr(watchdog, "_SPARE_SECONDS", 0.8)
    monkeypatch.setattr(watchdog, "WATCH_SECONDS", 0.2)
    dog, alarms = watchdog.Watchdog(ParseOptions(time_limit=0.1)), []

    def watch():
        while dog._current[0] and not any(alarms):
            alarms.append(dog.watch())

    dog.begin(7)
    with ThreadPoolExecutor(1) as thread:
        thread.submit(watch)
        work(2.5)
        dog.rest()
    assert alarms[-1] == (("the actor hung for 1 s", "time", 7) if is_hung else None)
