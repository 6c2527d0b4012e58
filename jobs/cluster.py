"""Connecting to Ray, or starting one that stays on this machine."""

from __future__ import annotations

import logging
import os
import secrets
import signal
import site
import socket
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import ray
from ray._private import ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from tflex.errors import JobError

_WORKER_OVERHEAD = 300 << 20
_OBJECT_STORE = 512 << 20
_CONNECT_SECONDS = 5.0


def local_workers(chart_megabytes: float | None) -> int:
    """One for each core that Ray may use, if memory allows each a chart of the largest size."""
    each = _WORKER_OVERHEAD + (chart_megabytes or 0) * 2**20
    cores = ray._private.utils.get_num_cpus(truncate=True)
    return max(1, min(int(cores), int(psutil.virtual_memory().available // each)))


@contextmanager
def connection(address: str | None, workers: int) -> Iterator[int]:
    """Ray for the length of the block; gives its number of CPUs. A caller's own Ray is left be."""
    with ExitStack() as stack:
        if not ray.is_initialized():
            if threading.current_thread() is threading.main_thread():  # Ray sets its own handler
                stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
            settings = {} if address else stack.enter_context(_loopback_settings())
            stack.callback(ray.shutdown)
            try:
                with _environment(settings), warnings.catch_warnings():
                    warnings.simplefilter("ignore", FutureWarning)
                    _join(address) if address else _start(workers)
            except (OSError, RuntimeError, ValueError) as error:
                action = f"reach Ray at {address}" if address else "start Ray"
                raise JobError(f"cannot {action}: {str(error).splitlines()[0]}") from None
        yield int(ray.cluster_resources().get("CPU", 0))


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
    parts = urlsplit(address if "://" in address else f"//{address}")
    if parts.port:  # Ray itself would try for many minutes
        socket.create_connection((parts.hostname, parts.port), _CONNECT_SECONDS).close()
    ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)


@contextmanager
def _loopback_settings() -> Iterator[dict[str, str]]:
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
