cimport cython
from libcpp cimport bool
from libcpp.vector cimport vector

from tflex.engine.core.histories cimport History, Rebuilder

cdef extern from "mailbox.hpp" namespace "tflex" nogil:
    cdef cppclass Mailbox:
        void post(vector[int]& sent, vector[int]& failed) except +
        bool pause(double seconds)
        bool is_idle()
        void discard()
        void close()
        void renew_after_fork()
        bool wait(vector[int]& received, bool has_unfinished) except +
        bool may_work()
        void report_failure(int history) except +
        void leave()


@cython.final
cdef class SemanticParser:
    cdef Mailbox mailbox
    cdef readonly Rebuilder rebuilder
    cdef vector[int] received
    cdef size_t n_read  # of `received`
    # To be read during a pause:
    cdef readonly double cpu_seconds
    cdef readonly long n_verified, n_failed, n_raised

    cpdef pause(self)
    cdef int forget(self) except -1
    cdef int _work(self, bint has_unfinished) except -1 nogil
    cdef int _verify(self, const History* history) except -1 nogil
