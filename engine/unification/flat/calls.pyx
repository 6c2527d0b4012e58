"""Calling a notation's predicates. They are Python, so what each call did is remembered.

A predicate runs on a copy of its arguments. Its outcome is that copy as the call left it, with the
bindings made and the nodes added. Applying an outcome makes the same bindings in the originals.
"""

cimport cython

from tflex.engine.core.interning cimport Interned
from tflex.grammar.terms.cells cimport is_header, is_reference, reference, size_in

from tflex.engine.unification.flat.workspace import Workspace

cdef enum:
    FAILED = -1
    UNKNOWN = -2

cdef size_t MOST_BYTES = 16 << 20


@cython.final
cdef class PredicateCalls:
    def __init__(self, Heap heap, vocabulary, dict predicates, bint remembers):
        self.heap, self.predicates, self.remembers = heap, predicates, remembers
        self.workspace = Workspace(heap, vocabulary)
        self.arguments, self.outcomes = TermTable(), TermTable()

    cdef int call(self, Cell name, Cell arguments) except -1 nogil:
        """Whether the predicate holds of this record of arguments."""
        if not self.remembers:
            return self._run(name, arguments)
        if self.arguments.bytes() + self.outcomes.bytes() > MOST_BYTES:
            self._forget()
        self.heap.copy_out(arguments, -1)
        self.originals.assign(self.heap.moved.cells, self.heap.moved.cells + self.heap.moved.size)
        cdef size_t number = self.arguments.intern(0, self.heap.packed.cells, self.heap.packed.size)
        if number >= self.effects.size():
            self.effects.resize(number + 1, Effect(UNKNOWN, 0))
        cdef Effect* effect = &self.effects[number]
        if effect.outcome == UNKNOWN:
            self._work_out(name, effect)
        self.heap.score += effect.score
        return effect.outcome != FAILED and self._apply(effect.outcome)

    cdef int _forget(self) except -1 nogil:
        self.effects.clear()
        self.arguments.clear(MOST_BYTES)
        return self.outcomes.clear(MOST_BYTES)

    cdef int _work_out(self, Cell name, Effect* effect) except -1 nogil:
        """On the arguments that were just packed. The heap is left as it was."""
        cdef size_t at, start = self.heap.terms.size
        cdef double score = self.heap.score
        cdef int outcome = FAILED
        self.heap.score = 0
        if self._run(name, self.heap.load(self.heap.packed.cells, self.heap.packed.size)):
            self.scratch.assign(
                self.heap.terms.cells + start, self.heap.terms.cells + self.heap.terms.size
            )
            for at in range(self.scratch.size()):
                if is_reference(self.scratch[at]):
                    self.scratch[at] -= start << 1
            outcome = self.outcomes.intern(0, self.scratch.data(), self.scratch.size())
        effect[0] = Effect(outcome, self.heap.score)
        self.heap.terms.size, self.heap.score = start, score
        return 0

    cdef int _apply(self, int outcome) except -1 nogil:
        """A node that was bound leads to its copy. Any other stays, and its copy leads to it."""
        cdef const Interned* term = &self.outcomes.terms[outcome]
        cdef size_t at = 0, copy = self.heap.load(term.cells, term.size) >> 1
        cdef Cell* cells = self.heap.terms.cells
        while at < self.originals.size():  # an address, and its header
            if is_header(cells[copy]):
                cells[copy] = reference(self.originals[at])
            else:
                cells[self.originals[at]] = reference(copy)
            copy += 1 + size_in(self.originals[at + 1])
            at += 2
        return True

    cdef int _run(self, Cell name, Cell arguments) except -1 with gil:
        return bool(self.predicates[name](self.workspace, self.workspace.arguments(arguments)))
