"""Connecting to Ray, or starting one that stays on this machine."""

from __future__ import annotations

import logging
import os
import re
import secrets
import signal
import site
import socket
import subprocess
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest import mock
from urllib.parse import urlsplit

import psutil
import ray
from ray._private import ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from tflex.errors import JobError

_WORKER_OVERHEAD = 300 << 20
_OBJECT_STORE = 512 << 20
_CONNECT_SECONDS = 5.0
_LOOK_SECONDS = 2.0
_SUBMITTED = "RAY_JOB_CONFIG_JSON_ENV_VAR"  # set by `ray job submit`
_AGENT = re.compile(r"^ray::\w+Agent|agent(/main)?\.py")  # once it has renamed itself, and before


def local_workers(chart_megabytes: float | None) -> int:
    """One for each core that Ray may use, if memory allows each a chart of the largest size."""
    each = _WORKER_OVERHEAD + (chart_megabytes or 0) * 2**20
    cores = ray._private.utils.get_num_cpus(truncate=True)
    return max(1, min(int(cores), int(psutil.virtual_memory().available // each)))


class Cluster:
    """The Ray that this process is connected to."""

    def __init__(self, is_ours: bool) -> None:
        self.is_ours = is_ours
        self._address = ray.get_runtime_context().gcs_address
        self._cpus, self._next_look = 0, 0.0

    def cpus(self) -> int:
        """As of a moment ago."""
        if time.monotonic() > self._next_look:
            self.check()
            self._cpus = int(ray.cluster_resources().get("CPU", 0))
            self._next_look = time.monotonic() + _LOOK_SECONDS
        return self._cpus

    def is_reachable(self) -> bool:
        try:
            _knock(self._address)
        except OSError:
            return False
        return True

    def check(self) -> None:
        if not self.is_reachable():
            raise JobError(f"lost the connection to Ray at {self._address}")


@contextmanager
def connection(address: str | None, workers: int) -> Iterator[Cluster]:
    """Ray for the length of the block. A caller's own Ray is left be."""
    if ray.is_initialized():
        yield Cluster(is_ours=False)
        return
    if address is None and _SUBMITTED in os.environ:
        address = "auto"
    with ExitStack() as stack:
        settings = {} if address else stack.enter_context(loopback_settings())
        # Ray would print pages on standard output about each death, which `shards` records.
        stack.enter_context(mock.patch("ray._private.worker._worker_logs_enabled", False))
        stack.callback(_shut_down)
        try:
            # Ray that is interrupted while it starts can crash this process, or be left running.
            signals = _signals_kept() if address else _signals_put_off()
            with _environment(settings), signals, warnings.catch_warnings():
                warnings.simplefilter("ignore", FutureWarning)
                _join(address) if address else _start(workers)
        except Exception as error:  # Ray raises the bare class too
            action = f"reach Ray at {address}" if address else "start Ray"
            cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
            raise JobError(f"cannot {action}: {cause}") from None
        if not address:
            stack.enter_context(_helpers_die_with_us())
        yield Cluster(is_ours=not address)


@contextmanager
def _signals_kept(handler: Any = None) -> Iterator[None]:
    """Put the program's own handlers back afterwards, since Ray sets others."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.getsignal(number))
                if handler is not None:
                    signal.signal(number, handler)
        yield


@contextmanager
def _signals_put_off() -> Iterator[None]:
    received: list[int] = []
    with (
        _signals_kept(lambda number, _: received.append(number)),
        mock.patch("ray._private.utils.set_sigterm_handler"),
        mock.patch.object(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True),
    ):
        yield
    for number in received:
        signal.raise_signal(number)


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


def _shut_down() -> None:
    """Ray's helpers would outlive it by seconds, and a frozen actor for ever."""
    with _signals_kept(signal.SIG_IGN):  # a second Ctrl-C must not cut this short
        helpers = _helpers()
        ray.shutdown()
        for process in helpers:
            with suppress(psutil.Error):
                process.kill()


def _start(workers: int) -> None:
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


def _join(address: str) -> None:
    if address != "auto":
        _knock(address)  # Ray itself would try for many minutes
    ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)


def _knock(address: str) -> None:
    parts = urlsplit(address if "://" in address else f"//{address}")
    if not (parts.hostname and parts.port):
        raise ValueError("an address is HOST:PORT, or auto")
    socket.create_connection((parts.hostname, parts.port), _CONNECT_SECONDS).close()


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
