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
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
import ray

from tflex.jobs import machine, ray_internals

_OBJECT_STORE = 512 << 20
_LONGEST_TEMPORARY_PATH = 35  # Ray adds 68 bytes, and a socket's path may have 103
_AGENT = re.compile(r"^ray::\w+Agent|agent(/main)?\.py")  # once it has renamed itself, and before


def most_workers(actor_bytes: int, chart_megabytes: float | None) -> int:
    """One for each core that we may use, if memory allows each a chart of the largest size."""
    each = actor_bytes + (chart_megabytes or 0) * 2**20
    return max(1, min(machine.usable_cpus(), int(machine.usable_memory() // each)))


@contextmanager
def running(workers: int) -> Iterator[None]:
    with loopback_settings() as settings, ExitStack() as stack:
        stack.callback(shut_down)
        with (
            ray_internals.services_at_home(settings.pop("HOME")),
            _environment(settings | _room_for_sockets()),
            _signals_put_off(),  # an interrupted start can crash this process or leave Ray running
            ray_internals.overriding(ray_internals.NO_SIGNAL_HANDLERS),
            ray_internals.overriding(ray_internals.NO_SPARE_SERVICES, on_any_version=False),
        ):
            ray_internals.require_token()
            ray.init(
                address="local",  # whatever RAY_ADDRESS says
                num_cpus=workers,
                num_gpus=0,
                resources={"TPU": 0},  # finding a TPU would send Ray to a metadata address
                object_store_memory=min(_OBJECT_STORE, machine.usable_memory() // 4),
                include_dashboard=False,
                log_to_driver=False,
                logging_level=logging.ERROR,
            )
        with _helpers_die_with_us():
            yield


@contextmanager
def loopback_settings() -> Iterator[dict[str, str]]:
    """The environment in which Ray's processes bind to loopback and ask nobody anything."""
    with ray_internals.on_loopback(), tempfile.TemporaryDirectory(prefix="tflex-ray-") as home:
        Path(home, ray_internals.BOOTSTRAP_FILE).write_text("{}\n")
        yield {
            "HOME": home,
            "PYTHONUSERBASE": site.getuserbase(),  # where `pip --user` put Ray
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name: bind to loopback
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),  # keeps other local users out
            "AWS_EC2_METADATA_DISABLED": os.environ.get("AWS_EC2_METADATA_DISABLED", "true"),
        }


def _room_for_sockets() -> dict[str, str]:
    """Batch systems give each job a TMPDIR that can be too long for Ray."""
    chosen = os.environ.get("RAY_TMPDIR", os.environ.get("TMPDIR", ""))
    if len(os.fsencode(chosen)) > _LONGEST_TEMPORARY_PATH:
        for folder in ("/tmp", "/var/tmp", "/dev/shm"):
            if os.access(folder, os.W_OK):
                return {"RAY_TMPDIR": folder}
    return {}


@contextmanager
def _environment(settings: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in settings if name in os.environ}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]
        os.environ.update(before)


def _helpers() -> list[psutil.Process]:
    """What the processes of our own Ray have started in their turn."""
    helpers: list[psutil.Process] = []
    for process_id in ray_internals.started_process_ids():
        with suppress(psutil.Error):
            helpers += psutil.Process(process_id).children(recursive=True)
    return helpers


@contextmanager
def _helpers_die_with_us() -> Iterator[None]:
    """After a SIGKILL, Ray's agents would hold our standard error open for over a minute."""
    agents = []
    for helper in _helpers():
        with suppress(psutil.Error):
            if _AGENT.search(" ".join(helper.cmdline()[:3])):
                agents.append(str(helper.pid))
    with subprocess.Popen(
        ["/bin/sh", "-c", 'read line; kill -9 "$@"', "sh", *agents],
        stdin=subprocess.PIPE,  # closes when this process dies, which ends the `read`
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


@contextmanager
def signals_kept(handler: Any = None) -> Iterator[None]:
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
    """Signals that arrive during the block are handled after it."""
    received: list[int] = []
    with signals_kept(lambda number, _: received.append(number)):
        yield
    for number in received:
        signal.raise_signal(number)
