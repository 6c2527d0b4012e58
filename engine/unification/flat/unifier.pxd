cimport cython
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from tflex.grammar.terms.cells cimport ITEMS, Cell, Kind

cdef struct Area:  # like a vector, but growing does not fill it
    Cell* cells
    size_t size, capacity

cdef struct Postponed:  # the values of a relaxable feature
    Cell feature, pattern, value
    Cell record  # the open one that has the pattern, or ABSENT


@cython.final
cdef class Heap:
    cdef Area terms
    cdef Area packed  # the result of `copy_out`
    cdef double score  # what clashes in soft records have cost, since the caller last reset it
    cdef double clash_score, category_clash_score
    cdef vector[pair[Cell, double]] clash_scores_by_category
    cdef vector[char] relaxable  # by feature, whether it may clash; empty if none may
    cdef double relaxing_score
    cdef vector[Postponed] postponed
    cdef vector[Cell] saved
    cdef vector[Cell] relaxed  # the features that clashed in the last `unify`
    cdef Cell description  # opens a list that is omitted along with a feature; or ABSENT
    cdef Area pairs  # still to unify
    cdef Area moved  # after `copy_out`: the address and header of each node copied, in order

    cdef Cell load(self, const Cell* term, size_t size) except 0 nogil
    cdef Cell new_node(self, Kind kind, size_t size) except 0 nogil
    cdef int unify(self, Cell pattern, Cell value, bint merge_roots) except -1 nogil
    cdef int copy_out(self, Cell root, int omitted) except -1 nogil
    cdef int evaluate(self, Cell root, vocabulary) except -1

    cdef int _unify_strictly(self, Cell pattern, Cell value, bint merge_roots) except -1 nogil
    cdef int _unify_or_relax(self, Postponed values) except -1 nogil
    cdef int _merge(self, Cell first, Cell second, bint keep) except -1 nogil
    cdef int _join(self, Cell first, Cell second, size_t size) except -1 nogil
    cdef int _match(self, Cell pattern, Cell value) except -1 nogil
    cdef int _blend(self, Cell first, Cell second) except -1 nogil
    cdef double _clash_score(self, Cell feature, Cell first, Cell second) noexcept nogil
    cdef int _agree(self, Cell first, Cell second) except -1 nogil
    cdef int _zip(self, Cell first, Cell second) except -1 nogil
    cdef int _narrow(self, Cell choice, Cell value) except -1 nogil


cdef inline bint is_relaxable(Heap heap, Cell feature) noexcept nogil:
    return feature >> 2 < heap.relaxable.size() and heap.relaxable[feature >> 2]


cdef inline Cell item(Heap heap, Cell items, size_t index) noexcept nogil:
    return heap.terms.cells[(items >> 1) + 1 + index]


cdef inline Cell load_clause(Heap heap, const Cell* cells, int clause) except 0 nogil:
    return heap.load(cells + clause, cells[clause - 1])


cdef inline bytes packed_bytes(Heap heap):
    return (<char*>heap.packed.cells)[:heap.packed.size * sizeof(Cell)]


cdef inline bytes packed_list(Heap heap, list values):
    cdef Cell items = heap.new_node(ITEMS, len(values))
    cdef Py_ssize_t at
    for at in range(len(values)):
        heap.terms.cells[(items >> 1) + 1 + at] = values[at]
    heap.copy_out(items, -1)
    return packed_bytes(heap)
