"""A Ray of our own, which stays on this machine and ends with the job."""

from __future__ import annotations

import logging
import os
import re
import secrets
import signal
import site
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest import mock

import psutil
import ray
from ray._private import ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from tflex.jobs.signals import signals_kept, signals_put_off

_WORKER_OVERHEAD = 300 << 20
_OBJECT_STORE = 512 << 20
_BARE_HEAD_TRIED_ON = ("2.61.",)
_AGENT = re.compile(r"^ray::\w+Agent|agent(/main)?\.py")  # once it has renamed itself, and before


def most_workers(chart_megabytes: float | None) -> int:
    """One for each core that Ray may use, if memory allows each a chart of the largest size."""
    each = _WORKER_OVERHEAD + (chart_megabytes or 0) * 2**20
    cores = ray._private.utils.get_num_cpus(truncate=True)
    return max(1, min(int(cores), int(psutil.virtual_memory().available // each)))


@contextmanager
def running(workers: int) -> Iterator[None]:
    with loopback_settings() as settings, ExitStack() as stack:
        stack.callback(shut_down)
        # Ray that is interrupted while it starts can crash this process, or be left running.
        with _environment(settings), signals_put_off(), _bare_head():
            _init(workers)
        with _helpers_die_with_us():
            yield


def _init(workers: int) -> None:
    ray.init(
        address="local",  # whatever RAY_ADDRESS says
        num_cpus=workers,
        num_gpus=0,
        resources={"TPU": 0},  # finding a TPU would send Ray to a metadata address
        object_store_memory=min(_OBJECT_STORE, psutil.virtual_memory().available // 4),
        include_dashboard=False,
        log_to_driver=False,
        logging_level=logging.ERROR,
    )


@contextmanager
def _bare_head() -> Iterator[None]:
    """`ray.init` has no way to leave out the services that a job never uses, and waits for them."""
    with ExitStack() as stack:
        if ray.__version__.startswith(_BARE_HEAD_TRIED_ON):
            for service in ("api_server", "monitor", "log_monitor"):
                stack.enter_context(mock.patch(f"ray._private.node.Node.start_{service}"))
            unwanted = "ray._private.utils.get_dashboard_dependency_error"
            stack.enter_context(mock.patch(unwanted, return_value=ImportError()))
        yield


@contextmanager
def loopback_settings() -> Iterator[dict[str, str]]:
    """The environment in which Ray's processes bind to loopback and ask nobody anything."""
    was_open = ray_constants.ENABLE_RAY_CLUSTER
    ray_constants.ENABLE_RAY_CLUSTER = False  # read from the environment when Ray was imported
    tokens = AuthenticationTokenLoader.instance()
    tokens.reset_cache()  # Ray remembers a token for the life of the process
    try:
        with tempfile.TemporaryDirectory(prefix="tflex-ray-") as home:
            # Even with usage statistics off, the head asks cloud metadata addresses where it
            # runs, unless it finds this file in its home folder.
            Path(home, "ray_bootstrap_config.yaml").write_text("{}\n")
            settings = {
                "HOME": home,
                "PYTHONUSERBASE": site.getuserbase(),  # workers still need `pip --user` packages
                "RAY_USAGE_STATS_ENABLED": "0",
                "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name: bind to loopback
                "RAY_AUTH_TOKEN": secrets.token_hex(32),  # keeps other local users out
                "AWS_EC2_METADATA_DISABLED": "true",
            }
            yield settings
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = was_open
        tokens.reset_cache()


@contextmanager
def _environment(settings: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _helpers() -> list[psutil.Process]:
    """What the processes of our own Ray have started in their turn."""
    node: Any = ray._private.worker._global_node
    helpers: list[psutil.Process] = []
    for kind in node.all_processes.values() if node else []:
        for started in kind:
            with suppress(psutil.Error):
                helpers += psutil.Process(started.process.pid).children(recursive=True)
    return helpers


@contextmanager
def _helpers_die_with_us() -> Iterator[None]:
    """After a SIGKILL, Ray's agents would hold our standard error open for over a minute."""
    agents = []
    for helper in _helpers():
        with suppress(psutil.Error):
            agents += [str(helper.pid)] * (
                _AGENT.search(" ".join(helper.cmdline()[:3])) is not None
            )
    with subprocess.Popen(
        ["/bin/sh", "-c", 'read line; kill -9 "$@"', "sh", *agents],
        stdin=subprocess.PIPE,  # it ends when we do
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as guard:
        try:
            yield
        finally:
            guard.kill()


def shut_down() -> None:
    """Ray's helpers would outlive it by seconds, and a frozen actor for ever."""
    with signals_kept(signal.SIG_IGN):  # a second Ctrl-C must not cut this short
        helpers = _helpers()
        ray.shutdown()
        for process in helpers:
            with suppress(psutil.Error):
                process.kill()
