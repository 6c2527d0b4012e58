"""A Ray whose private names differ still runs a job, unless it could leave this machine."""

import re
from pathlib import Path

import psutil
import pytest
import ray
from ray._private import ray_constants, services

import tflex
from tests.support.running import assert_on_loopback, family_of
from tflex.jobs import cluster, ray_internals


def test_no_other_module_uses_private_names_or_mocks():
    root = Path(__file__).parents[3]
    folders = ("engine", "grammar", "jobs", "storage", "tflex")
    files = [file for folder in folders for file in (root / folder).rglob("*.py")]
    users = [file.name for file in files if re.search(r"\bray\._[a-z]|unittest", file.read_text())]
    assert users == ["ray_internals.py"]


def test_missing_names_are_passed_over_and_the_others_put_back():
    own = ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER
    names = ["gone.name", "ray_constants.GONE", "ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER"]
    with ray_internals.overriding({f"ray._private.{name}": "ours" for name in names}):
        assert ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER == "ours"
        assert not hasattr(ray_constants, "GONE")
    assert ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER is own


@pytest.mark.ray
def test_an_untried_version_starts_all_its_services_on_loopback(monkeypatch):
    monkeypatch.setattr(ray_internals, "_TRIED_VERSIONS", ("0.",))
    earlier = psutil.Process().net_connections()  # such as to the hub of pretrained models
    with cluster.connection(None, 1) as ours:
        family = family_of(psutil.Process())
        assert any("log_monitor" in " ".join(process.cmdline()) for process in family)
        (head,) = [one for one in family if "dashboard.py" in " ".join(one.cmdline())]
        assert Path(head.environ()["HOME"], "ray_bootstrap_config.yaml").is_file()
        assert_on_loopback(family, earlier)
        assert ours.cpus() == 1


@pytest.mark.parametrize("lost", ["loopback", "metadata", "home", "token"])
def test_a_ray_that_could_leave_this_machine_is_refused(monkeypatch, write, tmp_path, lost):
    monkeypatch.setattr(ray, "init", lambda **_: pytest.fail("Ray was started"))
    if lost == "loopback":
        monkeypatch.delattr(ray_constants, "ENABLE_RAY_CLUSTER")
    elif lost == "home":
        monkeypatch.setattr(services, "start_api_server", lambda: "in another way")
    elif lost == "token":
        monkeypatch.setattr("ray._raylet.get_authentication_mode", lambda: "always disabled")
    else:
        monkeypatch.setattr(ray_internals, "_BOOTSTRAP_READER", write("head.py", "rewritten"))
    with pytest.raises(tflex.JobError, match=r"cannot be kept on this machine; .* --address"):
        tflex.run(write("c.txt", "a"), tmp_path / "job", write("g.cfg", "S -> 'a'"))
