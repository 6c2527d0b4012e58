"""Kills something at random moments of runs, resumes and retries: python -m tests.support.soak"""

import argparse
import logging
import random
import shutil
import signal
import tempfile
from collections import Counter
from pathlib import Path

import psutil

import tflex
from tests.support.running import (
    SABOTAGE,
    assert_plain_readers_agree,
    driver,
    ending_of,
    family_of,
    folder_at,
    is_alive,
    kill,
    rows_of,
    shards_done,
    wait_until,
)
from tests.support.s3_server import bucket_named

TEXTS = ["a " * (70 if n % 3 == 0 else n % 9) + "b" * (n % 7 == 0) for n in range(1500)]
SMALL_MEMORY = 0.1
#: Whether the job is in a bucket, and what the saboteur makes of its actors.
SETTINGS = [(True, "failing"), (False, ""), (False, "failing")]
VICTIMS = ["actor"] * 4 + ["driver", "interrupt", "terminate", "raylet", "gcs_server", "everything"]
SIGNALS = {"driver": signal.SIGKILL, "interrupt": signal.SIGINT, "terminate": signal.SIGTERM}


def strike(process, victim, rng):
    """Whether there was such a process."""
    try:
        family = family_of(process)
        name = "ray::Worker" if victim == "actor" else victim
        named = [one for one in family if is_alive(one) and one.name().startswith(name)]
    except psutil.NoSuchProcess:
        return False
    if victim in SIGNALS:
        process.send_signal(SIGNALS[victim])
    elif victim == "everything":
        kill(family)
    elif named:
        kill([rng.choice(named)])
    return bool(named) or victim in (*SIGNALS, "everything")


def n_attempts(out):
    try:
        return sum(map(len, folder_at(out).manifest().attempts.values()))
    except tflex.JobError:  # it has not begun
        return 0


def disturbed_run(arguments, out, actors, rng, kills, most):
    """Its exit status."""
    before = n_attempts(out)
    with driver(*arguments, "--workers", 2, env=SABOTAGE | {"ACTORS": actors}) as process:
        seen, victim = set(), None
        if rng.random() < 0.8:  # or on a busy machine, most kills would come while Ray starts
            wait_until(lambda: process.poll() is not None or n_attempts(out) > before, pause=0.5)
        while kills.total() < most:
            try:
                process.wait(rng.uniform(1, 5))  # Python itself answers a signal before that
                break
            except psutil.TimeoutExpired:
                seen.update(family_of(process))
            if strike(process, victim := rng.choice(VICTIMS), rng):
                kills[victim] += 1
                if victim != "actor":
                    break
        status, errors = ending_of(process)
    if status not in (0, 1, 130, 143, -signal.SIGKILL):
        print(f"after a kill of {victim}: {errors[-3000:]}")
    wait_until(lambda: not any(map(is_alive, seen)))
    return status


def finished_work(out):
    """Timings tell a row from the same row parsed again."""
    if not shards_done(out):
        return set()
    query = "select position, wall_ms from utterances where limit_hit is null"
    return set(tflex.Job.open(out).sql(query).fetchall())


def downloaded(bucket, prefix, folder):
    shutil.rmtree(folder, ignore_errors=True)
    for one in bucket.objects.filter(Prefix=prefix):
        if one.size:
            file = folder / one.key.removeprefix(prefix)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(one.get()["Body"].read())
    return tflex.Job.open(folder)


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--kills", type=int, default=300)
    options.add_argument("--seed", type=int, default=0)
    given = options.parse_args()
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    rng, kills, n_jobs = random.Random(given.seed), Counter(), 0
    with tempfile.TemporaryDirectory() as scratch, bucket_named("soak") as bucket:
        corpus, grammar = Path(scratch, "corpus.txt"), Path(scratch, "g.cfg")
        corpus.write_text("\n".join(TEXTS))
        grammar.write_text("S -> S S | 'a'")
        cramped, roomy = (
            rows_of(tflex.run(corpus, f"{scratch}/{limit}", grammar, memory_limit=limit, workers=1))
            for limit in (SMALL_MEMORY, 512)
        )
        assert cramped != roomy
        while kills.total() < given.kills:
            in_bucket, actors = SETTINGS[(given.seed + n_jobs) % len(SETTINGS)]
            n_jobs += 1
            out = f"s3://soak/job-{n_jobs}" if in_bucket else Path(scratch, f"job-{n_jobs}")
            run = ["run", corpus, "--grammar", grammar, "--out", out, "--shard-size", 25]
            for command, expected in [
                ([*run, "--memory-limit", SMALL_MEMORY], cramped),
                (["resume", out, "--retry", "memory", "--memory-limit", 512], roomy),
            ]:
                status = None
                while status != 0:
                    before = finished_work(out)
                    status = disturbed_run(command, out, actors, rng, kills, given.kills)
                    assert status != 2 and before <= finished_work(out)
                    print(f"{out}, {command[0]}: status {status}, {kills.total()} kills")
                    if command[0] == "run" and shards_done(out):
                        command = ["resume", out]
                assert rows_of(out) == expected
                job = tflex.Job.open(out)
                assert job.status().state == "done"
                if in_bucket:
                    assert_plain_readers_agree(
                        downloaded(bucket, f"job-{n_jobs}/", Path(scratch, "copy"))
                    )
                else:
                    assert_plain_readers_agree(job)
    print(f"{n_jobs} jobs with no row lost, doubled or changed. Killed: {dict(kills)}")


if __name__ == "__main__":
    main()
