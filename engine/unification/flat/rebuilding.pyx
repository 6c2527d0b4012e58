"""Flat signs for the tandem's semantic parser, and the replay that takes them.

A constituent's replay fills one stretch of the heap, and touches nothing outside it. Its sign is a
copy of that stretch. So loading a sign leaves the very cells that taking its steps would.
"""

cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.formalism cimport Step
from tflex.engine.core.histories cimport (
    ANY_WORD, FAILS, HOLDS, History, Rebuilder, daughters_of, verdict_on,
)
from tflex.engine.core.tables cimport LEFT_OUT
from tflex.engine.unification.flat.matching cimport Matcher
from tflex.engine.unification.flat.replay cimport FlatReplayer
from tflex.grammar.terms.cells cimport Cell, is_reference

cdef struct Sign:
    vector[Cell] cells
    vector[Cell] clauses  # as in `FlatReplayer`, one for each step
    Cell mother


@cython.final
cdef class FlatRebuilder(Rebuilder):
    cdef FlatReplayer replayer
    cdef vector[Sign] signs  # by history

    def __init__(self, Matcher matcher):
        """The matcher is for the second thread alone."""
        super().__init__()
        self.replayer = FlatReplayer(matcher, None)

    cdef int build(self, const History* history) except -1 nogil:
        cdef int at
        self.replayer.begin()
        for at in range(history.n_daughters):
            self.load(daughters_of(history)[at], self.replayer)
        if not self.replayer.take_rule(history.rule, history.n_daughters):
            return False
        if <size_t>history.number >= self.signs.size():
            self.signs.resize(history.number + 1)
        cdef Sign* sign = &self.signs[history.number]
        cdef Cell* cells = self.replayer.heap.terms.cells
        sign.cells.assign(cells, cells + self.replayer.heap.terms.size)
        sign.clauses, sign.mother = self.replayer.clauses, self.replayer.built.back()
        self.n_bytes += sizeof(Sign) + (sign.cells.size() + sign.clauses.size()) * sizeof(Cell)
        return True

    cdef int load(self, int history, FlatReplayer replayer) except -1 nogil:
        """As if the replayer had taken its steps."""
        if history == ANY_WORD:
            return replayer.take_word()
        cdef Sign* sign = &self.signs[history]
        cdef Cell shift = replayer.heap.terms.size << 1
        cdef size_t at
        replayer.heap.load(sign.cells.data(), sign.cells.size())
        for at in range(sign.clauses.size()):
            replayer.clauses.push_back(shifted(sign.clauses[at], shift))
        replayer.built.push_back(shifted(sign.mother, shift))
        return 0

    cdef int forget(self) except -1:
        self.signs.clear()
        return Rebuilder.forget(self)


@cython.final
cdef class TandemReplayer(FlatReplayer):
    cdef FlatRebuilder rebuilder
    cdef vector[int] histories  # by step
    cdef vector[int] finished, outermost

    def __init__(self, Matcher matcher, show, FlatRebuilder rebuilder not None):
        super().__init__(matcher, show)
        self.rebuilder = rebuilder

    cdef list meanings(self, vector[Step]& steps, list features):
        cdef int at = 0
        if features is not None:  # a sign does not say what its parts were like on their own
            return FlatReplayer.meanings(self, steps, features)
        self._number(steps)
        self.outermost.clear()
        while <size_t>at < steps.size():
            self.outermost.push_back(at)
            if self._is_built(at):
                at += self.rebuilder.signs[self.histories[at]].clauses.size()
            else:
                at += 1
        self.begin()
        while not self.outermost.empty():
            at = self.outermost.back()
            self.outermost.pop_back()
            if self._is_built(at):
                self.rebuilder.load(self.histories[at], self)
            # No sooner than in turn, since a step before it may raise an exception.
            elif verdict_on(self.rebuilder, self.histories[at]) == FAILS:
                return None
            elif not self.take_step(steps[at]):
                return None
        return self.meanings_on_heap()

    cdef int _number(self, vector[Step]& steps) except -1:
        """Give each constituent its history."""
        cdef int at, first
        self.histories.assign(steps.size(), ANY_WORD)
        self.finished.clear()
        for at in reversed(range(<int>steps.size())):
            if steps[at].symbol > LEFT_OUT:
                first = self.finished.size() - steps[at].n_daughters
                self.histories[at] = self.rebuilder.histories.number(
                    steps[at].rule, self.finished.data() + first, steps[at].n_daughters
                )
                self.finished.resize(first)
                self.rebuilder.n_needed += 1
                self.rebuilder.n_ready += self._is_built(at)
            self.finished.push_back(self.histories[at])
        return 0

    cdef bint _is_built(self, int step) noexcept:
        cdef int history = self.histories[step]
        return history != ANY_WORD and verdict_on(self.rebuilder, history) == HOLDS


cdef inline Cell shifted(Cell value, Cell shift) noexcept nogil:
    return value + shift if is_reference(value) else value
