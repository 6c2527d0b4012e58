"""With this folder on PYTHONPATH, Ray's workers are slow, and some texts do them harm.

With ACTORS=writing they write even small files themselves, and with ACTORS=failing some of those
writes fail. With ACTORS=apart, the job's path leads them to another folder, as on another machine.
With ACTORS=cramped, the text "swell" takes them past their memory. With ACTORS="never ready",
they never finish loading the grammar.
"""

import os
import random
import signal
import sys
import time

if any(argument.endswith("default_worker.py") for argument in sys.orig_argv):
    from tflex.engine.parser import Engine

    def parse(engine, text, words=None, real=Engine.parse):
        if text == "crash":
            signal.raise_signal(signal.SIGSEGV)  # in this thread, or it might answer first
        ballast = b"x" * 2**28 if text == "swell" else b""
        time.sleep(1000 if text == "hang" or ballast else 0.4 if "long" in text else 0.02)
        return real(engine, text, words)

    Engine.parse = parse

    if (kind := os.environ.get("ACTORS")) == "cramped":
        from tflex.jobs import watchdog

        # On a busy machine, filling the usual room takes so long that it looks like a hang.
        watchdog._SPARE_MEGABYTES = 160
    elif kind == "never ready":
        Engine.__init__ = lambda *_, **__: time.sleep(1000)
    elif kind:
        from tflex.jobs import exchange, rows
        from tflex.storage.stores import Store, store_at

        def write(store, name, data, real=Store.write):
            if random.random() < 0.02:
                real(store, name, data[:10])
                raise OSError(5, "Input/output error")
            real(store, name, data)

        rows.SMALL_BYTES = 0
        if kind == "failing":
            Store.write = write
        if kind == "apart":
            exchange.store_at = lambda location: store_at(location + "-elsewhere")

if closed_port := os.environ.get("CLOSED_PORT"):

    def refuse(event, arguments):
        if event == "socket.connect" and str(arguments[1][1]) == closed_port:
            raise ConnectionRefusedError

    sys.addaudithook(refuse)
