"""A cluster that somebody else has started, on loopback."""

import os
import subprocess
import sys

import pytest
import ray

from tests.support.running import ray_cluster

pytestmark = pytest.mark.ray

COMMAND = "import sys; from tflex.cli import main; sys.exit(main())"
#: It prints the CPUs that the head has been asked for, after each request.
WATCHING_REQUESTS = """
import json, ray
from ray.autoscaler.v2 import sdk, utils
from ray.experimental import internal_kv
from tflex.jobs import cluster, cutting

def request(real=cluster.request_resources, **wanted):
    real(**wanted)
    if utils.is_autoscaler_v2():
        state = sdk.get_cluster_resource_state(internal_kv.internal_kv_get_gcs_client())
        print(sum(r.count for c in state.cluster_resource_constraints for r in c.resource_requests))
    else:
        print(len(json.loads(internal_kv._internal_kv_get(b"autoscaler_resource_request"))))

cluster.request_resources, cutting._NODE_START_SECONDS = request, 0.001
"""


@pytest.fixture(scope="module")
def joined():
    with ray_cluster() as (address, env, _, add_node):
        add_node()
        yield address, os.environ | env


@pytest.fixture
def run(joined, write, tmp_path):
    def run(prelude):
        arguments = ["run", write("c.txt", "a\n" * 60), "--grammar", write("g.cfg", "S -> 'a'")]
        arguments += ["--out", tmp_path / "job", "--shard-size", "10", "--address", joined[0]]
        command = [sys.executable, "-P", "-c", f"{prelude}\n{COMMAND}", *arguments]
        return subprocess.run(command, env=joined[1], capture_output=True, text=True, timeout=240)

    return run


def test_a_long_job_asks_for_cpus_and_takes_the_request_back(run):
    done = run(WATCHING_REQUESTS)
    assert done.returncode == 0, done.stderr
    assert (done.stdout.split()[0], done.stdout.split()[-1]) == ("4", "0")


def test_a_version_mismatch_names_both_versions(run):
    done = run("import ray; ray.__version__ = '2.0.9'")
    assert done.returncode == 1
    last_line = done.stderr.splitlines()[-1]
    assert f"Ray: {ray.__version__} " in last_line
    assert "Ray: 2.0.9 " in last_line
