"""Drivers and Ray clusters as processes, for the tests that disturb them."""

import contextlib
import ipaddress
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import psutil
import pyarrow.parquet as pq

import tflex
from tflex.jobs.local_ray import loopback_settings
from tflex.storage.folder import JobFolder
from tflex.storage.schemas import TABLES
from tflex.storage.stores import store_at

SABOTAGE = {"PYTHONPATH": str(Path(__file__).parent / "saboteur")}
NODE = Path(__file__).with_name("ray_node.py")
RAY = str(Path(sys.executable).with_name("ray"))


def rows_of(job):
    """All that must not depend on how a job was run."""
    job = job if isinstance(job, tflex.Job) else tflex.Job.open(job)
    columns = "columns(lambda c: c not in ('wall_ms', 'cpu_ms', 'shard'))"
    query = job.connect().sql
    return {table: query(f"select {columns} from {table}").fetchall() for table in TABLES}


def assert_plain_readers_agree(job):
    """DuckDB and Arrow, given only the tables' folders, find the job's rows in its order."""
    query = job.connect().sql
    for table in TABLES:
        plain = pq.read_table(job.path / table)
        ours = query(f"from {table}").to_arrow_table().select(plain.column_names).to_pylist()
        assert plain.to_pylist() == ours
        files = duckdb.read_parquet(f"{job.path}/{table}/*.parquet")
        assert files.to_arrow_table().to_pylist() == ours


def folder_at(path):
    return JobFolder.open(store_at(path))


def file_of(path, table, shard):
    """The name of the file that has a shard's rows."""
    (commit,) = [c for c in folder_at(path).manifest().commits.values() if shard in c.shards]
    return commit.file_name(table)


def uncommit(path, *shards):
    """As if the driver had died before it stored the commits of these shards, or of all."""
    folder = folder_at(path)
    manifest = folder.manifest()
    for shard in shards or list(manifest.commits):
        for number in manifest.commits.pop(shard).shards:
            del manifest.attempts[number]
    manifest.is_tidy = False
    folder.store_manifest(manifest)


def shards_done(path):
    try:
        return tflex.Job.open(path).status().shards_done
    except tflex.JobError:  # it has not begun
        return 0


def wait_until(condition, pause=0.05):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(pause)
    return found


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def kill(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def family_of(process):
    return [process, *process.children(recursive=True)]


def assert_on_loopback(processes, earlier=()):
    sockets = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            sockets += process.net_connections()
    sockets = [
        s for s in sockets if (s.laddr, s.raddr) not in {(e.laddr, e.raddr) for e in earlier}
    ]
    assert any(s.status == psutil.CONN_LISTEN for s in sockets)
    for address in {ipaddress.ip_address(e.ip) for s in sockets for e in (s.laddr, s.raddr) if e}:
        assert (getattr(address, "ipv4_mapped", None) or address).is_loopback


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def workers_of(path):
    """The process ids of the actors that have finished a shard."""
    if not (path / "job.json").exists():
        return []
    rows = tflex.Job.open(path).sql("select worker from shards where error is null").fetchall()
    return list(dict.fromkeys(int(w.split(":")[1]) for (names,) in rows for w in names.split()))


@contextlib.contextmanager
def driver(*arguments, env=SABOTAGE):
    process = psutil.Popen(
        [sys.executable, "-m", "tflex", *map(str, arguments)],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | env,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        yield process
    finally:
        if process.poll() is None:
            kill(family_of(process))
        process.communicate()


def ending_of(process):
    """Its exit status and its messages."""
    errors = process.communicate(timeout=240)[1]
    assert "Traceback" not in errors, errors
    return process.returncode, errors


@contextlib.contextmanager
def ray_cluster(dashboard=False, **sabotage):
    """A head without CPUs, on loopback. Gives its address, environment, nodes and `add_node`."""
    nodes, port = [], free_port()
    address = f"127.0.0.1:{port}"
    with loopback_settings() as settings:
        env = SABOTAGE | sabotage | settings
        env |= {"RAY_AUTH_MODE": "token", "TFLEX_CACHE": settings["HOME"]}
        # With gRPC's fork handlers, what the head forks for a client often dies at once.
        env["GRPC_ENABLE_FORK_SUPPORT"] = "0"
        env["RAY_API_SERVER_ADDRESS"] = f"http://127.0.0.1:{(dashboard_port := free_port())}"
        env["CLIENT_URL"] = f"ray://127.0.0.1:{(client_port := free_port())}"

        def start(*command):
            process = psutil.Popen(
                command,
                env=os.environ | env | {"PYTHONUNBUFFERED": "1"},
                stdout=subprocess.PIPE,
                text=True,
            )
            nodes.append(process)
            assert any("Ray runtime started" in line for line in process.stdout)
            return process

        try:
            head = ["--head", f"--port={port}", "--num-cpus=0", f"--temp-dir={settings['HOME']}"]
            head += [f"--include-dashboard={dashboard}", f"--dashboard-port={dashboard_port}"]
            head += ["--num-gpus=0", '--resources={"TPU": 0}', "--object-store-memory=100000000"]
            head += ["--node-ip-address=127.0.0.1", f"--ray-client-server-port={client_port}"]
            start(RAY, "start", "--block", *head, f"--dashboard-agent-listen-port={free_port()}")
            yield address, env, nodes, lambda: start(sys.executable, NODE, address)
        finally:
            for node in filter(is_alive, nodes):
                kill(family_of(node))
            for node in nodes:
                node.wait()
