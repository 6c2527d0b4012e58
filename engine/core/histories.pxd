cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.interning cimport TermTable

cdef enum:
    ANY_WORD = -1  # as a daughter, where a word brings nothing but the rule of its entry

cdef enum Verdict:
    UNTRIED, HOLDS, FAILS

cdef struct History:  # in a message, its daughters follow it
    int number, rule, n_daughters


@cython.final
cdef class Histories:
    cdef TermTable numbers
    cdef vector[char] has_failed  # by number
    cdef vector[int] unsent  # messages
    cdef vector[int] words  # by edge, as daughters; empty if each is ANY_WORD

    cdef int number(self, int rule, const int* daughters, int n_daughters) except -1 nogil
    cdef int forget(self) except -1


cdef class Rebuilder:
    cdef Histories histories  # only the syntactic parser's thread uses them
    cdef vector[char] verdicts  # by history
    cdef size_t n_bytes, most_bytes
    cdef readonly long n_needed, n_ready  # constituents that replays asked for, and that it had

    cdef int verify(self, const History* history) except -1 nogil
    cdef int build(self, const History* history) except -1 nogil
    cdef int record(self, int history, Verdict verdict) except -1 nogil
    cdef int forget(self) except -1


cdef inline const int* daughters_of(const History* history) noexcept nogil:
    return <const int*>(history + 1)


cdef inline int verdict_on(Rebuilder rebuilder, int history) noexcept nogil:
    if history < 0:
        return HOLDS
    return rebuilder.verdicts[history] if <size_t>history < rebuilder.verdicts.size() else UNTRIED
