from libcpp.pair cimport pair
from libcpp.vector cimport vector

from tflex.engine.core.formalism cimport Attachment, Replayer, Step
from tflex.engine.core.interning cimport TermTable
from tflex.engine.core.tables cimport Tables
from tflex.engine.unification.flat.matching cimport Matcher
from tflex.engine.unification.flat.unifier cimport Heap
from tflex.grammar.terms.cells cimport Cell


cdef class FlatReplayer(Replayer):
    cdef Tables tables
    cdef Matcher matcher
    cdef Heap heap
    cdef int semantics  # the feature, or -1
    cdef Cell on_next  # the atom that marks a relation to the next daughter
    cdef bint is_needless  # no replay could fail, or give a meaning or a relation
    cdef bint gathers  # the meaning is spread over all constituents, not held by the top one
    cdef vector[Cell] signs  # a sign is an offset here, and follows its length
    # What a replay leaves on the heap. It takes a derivation's steps from the last to the first.
    cdef vector[Cell] clauses  # by step taken: its rule as unified, or ABSENT
    cdef vector[Cell] built  # constituents that wait for their mother; at the end, the fragments
    cdef vector[int] finished  # steps that wait for their mother, the leftmost on top
    cdef vector[pair[int, Cell]] clashes  # steps taken, and the features relaxed in them
    # A corpus repeats a few thousand structures, so each is put into words only once.
    cdef TermTable structures
    cdef list structure_texts
    cdef object show

    cdef void begin(self) noexcept nogil
    cdef int take_step(self, Step step) except -1 nogil
    cdef int take_word(self) except -1 nogil
    cdef int take_rule(self, int rule, int n_daughters) except -1 nogil
    cdef list meanings_on_heap(self)
    cdef int _replay(self, vector[Step]& steps, list features, list meanings) except -1
    cdef str _features(self, Cell constituent)
    cdef tuple _meaning(self, Cell constituent, int n_steps)
    cdef tuple _packed(self, list values, int n_steps)
    cdef void _read_relation(self, Cell value, Attachment* attachment) noexcept
    cdef Cell _item(self, Cell items, int index) noexcept
    cdef int _size(self, Cell items) noexcept
    cdef Cell _load(self, int sign) except? 0 nogil
