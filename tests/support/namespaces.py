"""A job on three Ray nodes, each with a network of its own, that loses a node and then its driver.

`ALONE` runs it in a new network namespace, which gets the S3 server and a bridge to the nodes'
namespaces. No route leads out of any, and all their processes end with this one.
"""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import psutil

import tflex
from tests.support.quick_jobs import quick_job
from tests.support.running import RAY, SABOTAGE, ending_of, rows_of, wait_until
from tests.support.s3_server import bucket_named
from tflex.jobs.local_ray import loopback_settings

ALONE = ["unshare", "--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child"]
BRIDGE, HEAD, JOB = "10.77.0.100", "10.77.0.1:6379", "s3://calls/job"
TEXTS = ["a " * (n % 9) + "b" * (n % 7 == 0) for n in range(1500)]
SETTINGS = SABOTAGE | {
    "ACTORS": "writing",
    "PYTHONUNBUFFERED": "1",
    "RAY_AUTH_MODE": "token",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
    "RAY_health_check_period_ms": "1000",
    "RAY_health_check_timeout_ms": "4000",
    "RAY_health_check_failure_threshold": "3",
}


def ip(command, *inside):
    subprocess.run([*inside, "ip", *command.split()], check=True)


class Host:
    def __init__(self, number):
        self.number, self._inside = number, []
        holder = self.start("unshare", "--net", "sh", "-c", "echo made; exec sleep infinity")
        assert holder.stdout.readline() == "made\n"
        self._inside = ["nsenter", "--net", f"--target={holder.pid}"]
        ip(f"link add cable{number} type veth peer name eth0 netns {holder.pid}")
        ip(f"link set cable{number} master bridge0 up")
        for command in (
            f"addr add 10.77.0.{number}/24 dev eth0",
            "link set eth0 up",
            "link set lo up",
        ):
            ip(command, *self._inside)

    def start(self, *command, **pipes):
        pipes = pipes or {"stdout": subprocess.PIPE}
        return subprocess.Popen([*self._inside, *map(str, command)], text=True, **pipes)

    def start_ray(self, *options):
        options += (f"--node-ip-address=10.77.0.{self.number}", "--object-store-memory=100000000")
        node = self.start(
            RAY, "start", "--block", "--num-gpus=0", '--resources={"TPU": 0}', *options
        )
        assert any("Ray runtime started" in line for line in node.stdout)
        self._node = node  # its pipe must stay open

    def drive(self, *arguments):
        command = [sys.executable, "-m", "tflex", *arguments, "--address", HEAD]
        return self.start(*command, stderr=subprocess.PIPE)


def count(query):
    with contextlib.suppress(tflex.JobError):  # it has not begun
        return tflex.Job.open(JOB).sql(query).fetchall()[0][0]
    return 0


def disturb(head, lost, bucket, corpus, grammar):
    driver = head.drive("run", corpus, "--grammar", grammar, "--out", JOB, "--shard-size", 25)
    wait_until(lambda: count("select count(distinct worker) from shards") >= 2, 0.5)
    assert list(bucket.objects.filter(Prefix="job/incoming/"))[2:], "actors write for themselves"
    ip(f"link set cable{lost.number} down")
    wait_until(lambda: count("select count(error) from shards"), 0.5)
    driver.kill()
    ending_of(driver)
    assert 0 < count("select count(*) from utterances") < len(TEXTS)
    assert ending_of(head.drive("resume", JOB))[0] == 0


def main(folder):
    assert not any(interface.isup for interface in psutil.net_if_stats().values()), "use ALONE"
    for command in ("link set lo up", "link add bridge0 type bridge", "link set bridge0 up"):
        ip(command)
    ip(f"addr add {BRIDGE}/24 dev bridge0")
    corpus, grammar = folder / "corpus.txt", folder / "g.cfg"
    corpus.write_text("\n".join(TEXTS))
    grammar.write_text("S -> S S | 'a'")
    expected = rows_of(quick_job(corpus, folder / "undisturbed", grammar))
    with (
        loopback_settings() as settings,
        bucket_named("calls", BRIDGE) as bucket,
    ):
        os.environ.update(settings | SETTINGS)
        head, *workers = [Host(number) for number in (1, 2, 3)]
        own = f"--temp-dir={settings['HOME']}"
        head.start_ray("--head", "--num-cpus=0", "--include-dashboard=False", own)
        for worker in workers:
            worker.start_ray(f"--address={HEAD}", "--num-cpus=1")
        disturb(head, workers[0], bucket, corpus, grammar)
        job = tflex.Job.open(JOB)
        assert (job.status().state, rows_of(job)) == ("done", expected)
        print(*job.sql("select error from shards where error is not null").fetchall()[0])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
