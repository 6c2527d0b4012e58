"""Copying a graph out of a unifier's workspace, under a restrictor."""

cimport cython
from libc.string cimport memset

from tflex.grammar.typed.graphs cimport (
    FEATURE_SHIFT, HOLDS_TYPE, VALUE_BITS, VALUE_MASK, arc_to, distance_in, feature_of, n_arcs_of,
    type_in,
)
from tflex.grammar.typed.unifier cimport current

cdef enum:  # marks; a written node has WRITTEN plus its place
    UNSEEN, OPEN, ONCE, SHARED, WRITTEN


@cython.final
cdef class Copier:
    """It drops some features everywhere, and some at the root.

    All strings from `last_string` on become that one. What unified before then still does.
    """

    def __init__(self, Unifier unifier, drops=(), drops_at_root=(), int last_string=VALUE_MASK):
        self.unifier, self.last_string = unifier, last_string
        self.heap, self.defaults = unifier.heap, unifier.types.defaults
        for feature in drops:
            self.drops[feature] = True
        for feature in (*drops, *drops_at_root):
            self.drops_at_root[feature] = True

    def graph(self, int root):
        """None if it has a cycle."""
        if not self.copy(root):
            return None
        return (<const char*>self.cells.data())[:self.size * sizeof(Cell)]

    cdef int copy(self, int root) except -1 nogil:
        """Into `cells`, up to `size`. False if it has a cycle."""
        cdef size_t room = self.unifier.top + 1
        if self.marks.size() < room:
            self.marks.resize(room)
            self.cells.resize(room)
            self.waiting.resize(room)
        memset(self.marks.data(), 0, room * sizeof(int))
        root = current(self.heap, root)
        if not self._count(root, self.drops_at_root):
            return False
        self.marks[root], self.size, self.n_waiting = SHARED, 1, 0  # so that it gets a node
        self.cells[0] = self._write(root, self.drops_at_root)
        return True

    cdef bint _count(self, int node, const char* drops) noexcept nogil:
        """Find which nodes are shared, and point the arcs straight at their values."""
        cdef Cell* heap = self.heap
        cdef int* marks = self.marks.data()
        cdef int at, value
        cdef Cell arc
        marks[node] = OPEN
        for at in range(node + 1, node + 1 + n_arcs_of(heap[node])):
            arc = heap[at]
            if arc & HOLDS_TYPE or drops[feature_of(arc)]:
                continue
            value = current(heap, at + distance_in(arc))
            heap[at] = arc_to(feature_of(arc), value - at)
            if marks[value] > OPEN:
                marks[value] = SHARED
            elif n_arcs_of(heap[value]) == 0:
                marks[value] = ONCE
            elif marks[value] == OPEN or not self._count(value, self.drops):
                return False
        marks[node] = ONCE
        return True

    cdef Cell _write(self, int node, const char* drops) noexcept nogil:
        """The node's place, or HOLDS_TYPE and its type if it needs none."""
        cdef const Cell* heap = self.heap
        cdef int* marks = self.marks.data()
        cdef Cell* waiting = self.waiting.data()
        cdef int at, feature, value, first = self.n_waiting, last = first
        cdef Cell arc, written
        for at in range(node + 1, node + 1 + n_arcs_of(heap[node])):
            arc = heap[at]
            feature = feature_of(arc)
            if drops[feature]:
                continue
            if arc & HOLDS_TYPE:
                written = HOLDS_TYPE | min(type_in(arc), self.last_string)
            else:
                value = at + distance_in(arc)
                if marks[value] >= WRITTEN:
                    written = marks[value] - WRITTEN
                else:
                    self.n_waiting = last
                    written = self._write(value, self.drops)
            waiting[last] = <Cell>feature << FEATURE_SHIFT | written
            last += written != (HOLDS_TYPE | <Cell>self.defaults[feature])
        cdef Cell type = min(type_in(heap[node]), self.last_string)
        if last == first and marks[node] == ONCE:
            return HOLDS_TYPE | type
        cdef Cell* cells = self.cells.data()
        cdef int place = self.size, end = place + 1
        cells[place] = <Cell>(last - first) << VALUE_BITS | type
        for at in range(first, last):
            arc = waiting[at]
            cells[end] = arc if arc & HOLDS_TYPE else arc_to(feature_of(arc), type_in(arc) - end)
            end += 1
        self.size, marks[node] = end, WRITTEN + place
        return place
