"""Connecting to Ray, and watching the connection."""

from __future__ import annotations

import logging
import os
import socket
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from unittest import mock
from urllib.parse import urlsplit

import ray

from tflex.errors import JobError
from tflex.jobs import local_ray
from tflex.jobs.signals import signals_kept

_CONNECT_SECONDS = 5.0
_LOOK_SECONDS = 2.0
_SUBMITTED = "RAY_JOB_CONFIG_JSON_ENV_VAR"  # set by `ray job submit`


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
        # Ray would print pages on standard output about each death, which `shards` records.
        stack.enter_context(mock.patch("ray._private.worker._worker_logs_enabled", False))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FutureWarning)
                stack.enter_context(_joined(address) if address else local_ray.running(workers))
        except Exception as error:  # Ray raises the bare class too
            action = f"reach Ray at {address}" if address else "start Ray"
            cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
            raise JobError(f"cannot {action}: {cause}") from None
        yield Cluster(is_ours=not address)


@contextmanager
def _joined(address: str) -> Iterator[None]:
    if address != "auto":
        _knock(address)  # Ray itself would try for many minutes
    try:
        with signals_kept():
            ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
        yield
    finally:
        local_ray.shut_down()


def _knock(address: str) -> None:
    parts = urlsplit(address if "://" in address else f"//{address}")
    if not (parts.hostname and parts.port):
        raise ValueError("an address is HOST:PORT, or auto")
    socket.create_connection((parts.hostname, parts.port), _CONNECT_SECONDS).close()
