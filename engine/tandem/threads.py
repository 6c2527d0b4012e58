"""The life of a semantic parser's thread: it ends with its owner or with the interpreter."""

import atexit
import os
import weakref
from contextlib import suppress
from threading import Thread

from tflex.engine.tandem.semantic_parser import SemanticParser

NAME = "tflex-semantics"
_running: dict[SemanticParser, Thread] = {}
_is_exiting = False


def ensure_running(parser: SemanticParser) -> None:
    """Where no thread can start, parsing goes on without it, to the same results."""
    if parser in _running or _is_exiting:
        return
    thread = _running[parser] = Thread(target=_run, args=(parser,), name=NAME, daemon=True)
    try:
        thread.start()
    except RuntimeError:
        del _running[parser]


def close_with(owner: object, parser: SemanticParser) -> None:
    # Without waiting for the thread, since that may be the one that collects the owner.
    weakref.finalize(owner, parser.close)


def _run(parser: SemanticParser) -> None:
    try:
        # On Linux, a thread of this kind does not take the core from the one that wakes it.
        with suppress(AttributeError, OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
        parser.run()
    finally:
        del _running[parser]


@atexit.register
def _end_all() -> None:
    """Later, Python would end a thread that asks for its lock by unwinding it, which aborts C++."""
    global _is_exiting
    _is_exiting = True
    for parser, thread in _running.copy().items():
        parser.close()
        if thread.is_alive():
            thread.join()


def _pause_all() -> None:
    """So that the child of a fork gets no sign that is half built."""
    for parser in _running.copy():
        parser.pause()


def _renew_all() -> None:
    while _running:
        _running.popitem()[0].renew_after_fork()


os.register_at_fork(before=_pause_all, after_in_child=_renew_all)
