"""Keeping Ctrl-C and SIGTERM out of Ray's hands."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

from ray._private import ray_constants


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
def signals_put_off() -> Iterator[None]:
    received: list[int] = []
    with (
        signals_kept(lambda number, _: received.append(number)),
        mock.patch("ray._private.utils.set_sigterm_handler"),
        mock.patch.object(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True),
    ):
        yield
    for number in received:
        signal.raise_signal(number)
