"""Where a job is started: the current folder, a batch system, a container."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import tflex
from tflex.jobs import local_ray, machine


@pytest.mark.ray
@pytest.mark.parametrize("hazard", ["modules in the current folder", "a long TMPDIR"])
def test_the_command_runs_with(write, tmp_path, hazard):
    write("c.txt", "a"), write("g.cfg", "S -> 'a'")
    env = dict(os.environ)
    if hazard == "a long TMPDIR":
        env["TMPDIR"] = str(write("x" * 100 + "/file", "").parent)
    else:
        for name in ("tflex/__init__.py", "pyarrow.py"):
            write(name, "raise ImportError('from the current folder')")
    command = [Path(sys.executable).with_name("tflex"), "run", "c.txt", "--out", "job"]
    done = subprocess.run(
        [*command, "--grammar", "g.cfg"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert tflex.Job.open(tmp_path / "job").status().state == "done"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="the system has no CPU affinity")
def test_workers_keep_to_the_cpus_that_the_process_may_use():
    own = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(own)])
    try:
        assert local_ray.most_workers(1, 1) == 1
    finally:
        os.sched_setaffinity(0, own)


@pytest.mark.parametrize(
    ("groups", "files", "workers"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64),
        ("0::/", {"cpu.max": "350000 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/job/step", {"job/cpu.max": "400000 100000", "job/step/cpu.max": "max 100000"}, 4),
        ("0::/job/step", {"job/memory.max": str(5 << 30)}, 5),
        (
            "3:cpu,cpuacct:/a",
            {"cpu/a/cpu.cfs_quota_us": "2000", "cpu/a/cpu.cfs_period_us": "1000"},
            2,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "1000"}, 64),
        ("4:memory:/unseen", {"memory/memory.limit_in_bytes": str(6 << 30)}, 6),
    ],
)
def test_workers_keep_to_the_limits_of_control_groups(
    write, tmp_path, monkeypatch, groups, files, workers
):
    for name, content in files.items():
        write(f"cgroup/{name}", content + "\n")
    monkeypatch.setattr(machine, "_MEMBERSHIPS", write("own", groups + "\n"))
    monkeypatch.setattr(machine, "_CONTROL_GROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    memory = machine.psutil.virtual_memory()._replace(available=1 << 40)
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: memory)
    assert local_ray.most_workers(300 << 20, 724) == workers  # a gigabyte for each


@pytest.mark.parametrize("scheme", ["gs", "az", "hdfs", "https", "S3", "file"])
def test_other_urls_are_refused_by_name(write, tmp_path, monkeypatch, scheme):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(tflex.OptionError, match=f"{scheme}:// is not supported"):
        tflex.run(write("c.txt", "a"), f"{scheme}://bucket/job", write("g.cfg", "S -> 'a'"))
    assert sorted(os.listdir()) == ["c.txt", "g.cfg"]


def test_a_checkpoint_folder_that_cannot_be_made_is_named(write, tmp_path):
    pytest.importorskip("torch")
    treebank, grammar = write("t.mrg", "(S (X a) (X a))"), write("g.cfg", "S -> 'a' 'a'")
    taken = write("taken", "a file")
    with pytest.raises(tflex.JobError, match="taken: cannot write"):
        tflex.train(treebank, tmp_path / "m", grammar, network=True, checkpoints=taken)
