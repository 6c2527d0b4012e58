"""Completion histories, and the door through which a formalism rebuilds them on a second thread.

A history is a rule with the histories of its daughters, the last daughter's first. A word is a
negative number. Equal histories have one number, so a sign serves any later chart that has it.
"""

cimport cython

from tflex.grammar.terms.cells cimport Cell


@cython.final
cdef class Histories:
    """The syntactic parser's record of what it has asked the semantic parser to verify."""

    def __init__(self):
        self.numbers = TermTable()

    cdef int number(self, int rule, const int* daughters, int n_daughters) except -1 nogil:
        """A new one becomes a message, unless a daughter is known to fail."""
        if n_daughters == 0:
            daughters = &rule  # `memcmp` takes no NULL, even to compare nothing
        cdef int at, number = self.numbers.intern(rule, <const Cell*>daughters, n_daughters)
        if <size_t>number < self.has_failed.size():
            return number
        self.has_failed.resize(number + 1)
        for at in range(n_daughters):
            if daughters[at] >= 0 and self.has_failed[daughters[at]]:
                self.has_failed[number] = True
                return number
        cdef size_t first = self.unsent.size()
        self.unsent.resize(first + sizeof(History) // sizeof(int) + n_daughters)
        cdef History* message = <History*>&self.unsent[first]
        message[0] = History(number, rule, n_daughters)
        for at in range(n_daughters):
            (<int*>daughters_of(message))[at] = daughters[at]
        return number

    cdef int forget(self) except -1:
        self.has_failed.clear()
        self.unsent.clear()
        return self.numbers.clear(1 << 20)


cdef class Rebuilder:
    """Builds and keeps the whole signs of histories. The formalism's `Replayer` then takes them.

    `build` runs beside the chart, so it may write nothing that the chart reads or writes. All else
    is called while the second thread rests. A replayer must answer the same, whatever is kept.
    """

    def __init__(self):
        self.histories = Histories()

    cdef int verify(self, const History* history) except -1 nogil:
        """Its `Verdict`. It stays untried if there is no room, or if a daughter is untried."""
        cdef int at, verdict = verdict_on(self, history.number)
        if verdict != UNTRIED or self.n_bytes > self.most_bytes:
            return verdict
        verdict = HOLDS
        for at in range(history.n_daughters):
            if verdict == HOLDS:
                verdict = verdict_on(self, daughters_of(history)[at])
        if verdict == HOLDS and not self.build(history):
            verdict = FAILS
        self.record(history.number, <Verdict>verdict)
        return verdict

    cdef int build(self, const History* history) except -1 nogil:
        """Whether it holds, as its daughters do. If so, keep its sign and add to `n_bytes`."""
        raise NotImplementedError

    cdef int record(self, int history, Verdict verdict) except -1 nogil:
        if <size_t>history >= self.verdicts.size():
            self.verdicts.resize(history + 1, UNTRIED)
        self.verdicts[history] = verdict
        return 0

    cdef int forget(self) except -1:
        self.verdicts.clear()
        self.n_bytes = 0
        return self.histories.forget()
