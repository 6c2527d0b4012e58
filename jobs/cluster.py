"""Connecting to Ray, and watching the connection."""

from __future__ import annotations

import logging
import os
import socket
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import ray
from ray.autoscaler.sdk import request_resources
from ray.exceptions import AuthenticationError, RayError
from ray.util.client import ray as ray_client

from tflex.errors import JobError
from tflex.jobs import local_ray, ray_internals

_CONNECT_SECONDS = 5.0
_LOOK_SECONDS = 2.0
_GROWTH, _REQUEST_SECONDS = 4, 15.0
_TURN = threading.RLock()
_TOKEN_ADVICE = (
    "this process lacks the cluster's token; set RAY_AUTH_TOKEN to it,"
    " or RAY_AUTH_MODE=disabled if the cluster has none"
)
_SUBMITTED = "RAY_JOB_CONFIG_JSON_ENV_VAR"  # set by `ray job submit`


class Cluster:
    """The Ray that this process is connected to."""

    def __init__(self, is_ours: bool, may_grow: bool) -> None:
        """`may_grow` is false for a caller's own Ray, whose requests ours would replace."""
        self.is_ours = is_ours
        self._address = ray.get_runtime_context().gcs_address
        self._is_client = _is_client_connected()
        self._may_grow = may_grow and not self._is_client  # Ray Client cannot pass a request on
        self._cpus, self._next_look = 0, 0.0
        self._cpus_asked, self._next_request = 0, 0.0

    def cpus(self) -> int:
        """The cluster's CPUs, counted anew every few seconds."""
        if time.monotonic() > self._next_look:
            self.check()
            self._cpus = int(ray.cluster_resources().get("CPU", 0))
            self._next_look = time.monotonic() + _LOOK_SECONDS
        return self._cpus

    def ask_for(self, cpus: int) -> None:
        """Have an autoscaler provide this many, or with 0 withdraw the request.

        It drops a request that it cannot meet in full, so ours grows in steps.
        """
        cpus = min(cpus, _GROWTH * self._cpus)
        is_due = not cpus or time.monotonic() > self._next_request
        is_needed = cpus != self._cpus_asked and (self._cpus_asked or cpus > self._cpus)
        if self._may_grow and is_due and is_needed and self.is_reachable():
            with suppress(RayError):  # the actors that wait for a CPU ask for it too
                request_resources(num_cpus=cpus)
                self._cpus_asked = cpus
            self._next_request = time.monotonic() + _REQUEST_SECONDS

    def is_reachable(self) -> bool:
        if self._is_client:  # then the head's own port may be closed to us
            return _is_client_connected()
        try:
            _probe(self._address)
        except OSError:
            return False
        return True

    def check(self) -> None:
        if not self.is_reachable():
            raise JobError(f"lost the connection to Ray at {self._address}")


@contextmanager
def connection(address: str | None, workers: int) -> Iterator[Cluster]:
    """Ray for the length of the block. A caller's own Ray is used, and left running.

    A process has one connection, so threads that need to make one take turns.
    """
    with _TURN:
        if not ray.is_initialized():
            with _new_connection(address, workers) as cluster:
                yield cluster
            return
    yield Cluster(is_ours=False, may_grow=False)


@contextmanager
def _new_connection(address: str | None, workers: int) -> Iterator[Cluster]:
    if address is None and _SUBMITTED in os.environ:
        address = "auto"
    with ray_internals.overriding(ray_internals.NO_WORKER_LOGS), ExitStack() as stack:
        try:
            with warnings.catch_warnings(), _without_current_folder():
                warnings.simplefilter("ignore", FutureWarning)
                stack.enter_context(_joined(address) if address else local_ray.running(workers))
        except Exception as error:  # Ray raises the bare class too
            action = f"reach Ray at {address}" if address else "start Ray"
            raise JobError(f"cannot {action}: {_cause(error)}") from None
        cluster = Cluster(is_ours=not address, may_grow=bool(address))
        stack.callback(cluster.ask_for, 0)
        yield cluster


def _cause(error: Exception) -> str:
    if isinstance(error, AuthenticationError):
        return _TOKEN_ADVICE
    text = getattr(error, "strerror", None) or str(error)
    first_line = text.partition("\n")[0]
    # A line that ends in a colon leads to the facts, such as the versions that do not match.
    return " ".join(text.split()) if first_line.endswith(":") else first_line


def _without_current_folder() -> AbstractContextManager[None]:
    """Any file there could stand in for a module, so actors look only if TFLEX is there too."""
    is_needed = Path(__file__).resolve().parents[2] in (Path.cwd(), Path(sys.path[0]).resolve())
    return ray_internals.overriding({} if is_needed else ray_internals.NO_CURRENT_FOLDER)


@contextmanager
def _joined(address: str) -> Iterator[None]:
    if address != "auto":
        _probe(address)  # Ray itself would try for many minutes
    try:
        with local_ray.signals_kept():
            ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
        yield
    finally:
        local_ray.shut_down()


def _is_client_connected() -> bool:
    return bool(ray_client.is_connected())  # type: ignore[no-untyped-call]


def _probe(address: str) -> None:
    parts = urlsplit(address if "://" in address else f"//{address}")
    if not (parts.hostname and parts.port):
        raise ValueError("an address is HOST:PORT, ray://HOST:PORT, or auto")
    socket.create_connection((parts.hostname, parts.port), _CONNECT_SECONDS).close()
