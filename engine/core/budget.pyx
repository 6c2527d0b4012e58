"""One utterance's limits on time, memory and chart entries, checked inside the parser's loops.

Time is the processor time of the parsing thread, so that a busy machine changes no result.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX, int64_t
from posix.time cimport CLOCK_THREAD_CPUTIME_ID, clock_gettime, timespec

cdef int TICKS_PER_CHECK = 2048
cdef double SIGNAL_INTERVAL = 0.05
cdef double LATE = 0.6, LATER = 0.15  # shares of the time limit
cdef int RESTART_LATENESS = 2  # at 75% of the limit there is still time for a narrower pass
cdef double GRACE_SECONDS = 1.0
cdef int64_t GRACE_BYTES = 16 << 20


class LimitError(Exception):
    """The limit named by the argument is reached."""


cdef double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time)
    return time.tv_sec + time.tv_nsec * 1e-9


cdef int handle_signals() except -1 with gil:
    return PyErr_CheckSignals()


@cython.final
cdef class Budget:
    def __init__(self, double seconds, int64_t memory_limit, int64_t chart_limit):
        self.seconds = seconds
        self.memory_limit = memory_limit
        self.chart_limit = chart_limit

    cdef void start(self) noexcept nogil:
        cdef double time = now()
        self.deadline = time + self.seconds
        self.next_signal_check = time + SIGNAL_INTERVAL
        self.most_bytes, self.most_edges = self.memory_limit, self.chart_limit
        self.bytes = self.edges = self.lateness = 0
        self.countdown = TICKS_PER_CHECK

    cdef void extend(self) noexcept nogil:
        """Allow a little more, so that what was found can still be read off the forest."""
        self.deadline = max(self.deadline, now() + GRACE_SECONDS)
        self.most_bytes = max(self.most_bytes, self.bytes + GRACE_BYTES)
        self.most_edges = INT64_MAX

    cdef int check_clock(self) except -1 nogil:
        cdef double time = now()
        self.countdown = TICKS_PER_CHECK
        if time > self.deadline:
            self.exceed("time")
        if self.deadline - time < (1 - LATE - self.lateness * LATER) * self.seconds:
            self.lateness += 1
            if self.lateness == RESTART_LATENESS and self.warns:
                self.exceed("late")
        if time > self.next_signal_check:  # Ctrl-C must not wait for a long utterance
            self.next_signal_check = time + SIGNAL_INTERVAL
            handle_signals()
        return 0

    cdef int exceed(self, const char* limit) except -1 nogil:
        with gil:
            raise LimitError(limit.decode())
