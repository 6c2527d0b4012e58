"""The semantic parser, in the paper's non-autonomous mode: it rebuilds what it is sent."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from posix.time cimport CLOCK_THREAD_CPUTIME_ID, clock_gettime, timespec

from tflex.engine.core.histories cimport FAILS, UNTRIED, verdict_on

cdef double SIGNAL_INTERVAL = 0.05


cdef double thread_seconds() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time)
    return time.tv_sec + time.tv_nsec * 1e-9


@cython.final
cdef class SemanticParser:
    """`run` is the second thread. The rest is for other threads."""

    def __init__(self, Rebuilder rebuilder not None):
        self.rebuilder = rebuilder

    def run(self):
        cdef bint has_unfinished = False
        try:
            while True:
                try:
                    with nogil:
                        self._work(has_unfinished)
                    return
                except Exception:
                    # The history stays untried. If an analysis needs it, the first thread builds
                    # it and meets the same exception, just where deferred semantics would.
                    self.n_raised += 1
                    has_unfinished = True
        finally:
            self.mailbox.leave()

    cdef int _work(self, bint has_unfinished) except -1 nogil:
        """Its state is this thread's only from one `wait` to the next."""
        cdef const History* history
        cdef double started
        while self.mailbox.wait(self.received, has_unfinished):
            started = thread_seconds()
            while self.n_read < self.received.size() and self.mailbox.may_work():
                history = <const History*>&self.received[self.n_read]
                self.n_read += sizeof(History) // sizeof(int) + history.n_daughters
                self._verify(history)
            has_unfinished = self.n_read < self.received.size()
            self.cpu_seconds += thread_seconds() - started
        return 0

    cdef int _verify(self, const History* history) except -1 nogil:
        if verdict_on(self.rebuilder, history.number) != UNTRIED:
            return 0  # the first thread needed it sooner
        cdef int verdict = self.rebuilder.verify(history)
        self.n_verified += verdict != UNTRIED
        if verdict == FAILS:
            self.n_failed += 1
            self.mailbox.report_failure(history.number)
        return 0

    cpdef pause(self):
        """Wait for the end of the one hypothesis that it is on; not for the rest."""
        cdef bint rests = self.mailbox.pause(0)
        while not rests:
            with nogil:  # which it may need in order to finish
                rests = self.mailbox.pause(SIGNAL_INTERVAL)
            if not rests:
                PyErr_CheckSignals()

    def is_idle(self):
        """Whether it is paused, or has done all that it was sent."""
        return self.mailbox.is_idle()

    cdef int forget(self) except -1:
        """During a pause."""
        self.mailbox.discard()
        self.received.clear()
        self.n_read = 0
        return self.rebuilder.forget()

    def close(self):
        self.mailbox.close()

    def renew_after_fork(self):
        self.mailbox.renew_after_fork()
