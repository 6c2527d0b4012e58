"""Well-typed unification, in a workspace that graphs are copied into.

Stored graphs never change, so any number of edges and utterances can share one. Copying a graph in
costs a few percent of walking it, and then there is nothing to undo after a failure. A node is
its place in the workspace.
"""

cimport cython
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from tflex.grammar.typed.graphs cimport (
    HOLDS_TYPE, NO_DISTANCE, STAMP, TOP, VALUE_BITS, VALUE_MASK, arc_holding, arc_to, cells_of,
    distance_in, feature_of, n_arcs_of, size_of, type_in,
)
from tflex.grammar.typed.type_system cimport NO_TYPE, meet

cdef enum:  # in place of a feature, in a statement of a description
    HAS_TYPE_CODE = -1
    SAME_NODE_CODE = -2

HAS_TYPE, SAME_NODE = HAS_TYPE_CODE, SAME_NODE_CODE


cdef int out_of_room() except -1 with gil:
    raise MemoryError


cdef inline Cell moved(Cell arc, int old_place, int new_place) noexcept nogil:
    """The arc as it must be written at another place, to have the same value."""
    return arc if arc & HOLDS_TYPE else arc + old_place - new_place


cdef inline void postpone(Unifier unifier, int node, int other) noexcept nogil:
    """Leave it to `equate` to unify the node with another, or with ~type."""
    unifier.equations[unifier.n_equations] = Equation(node, other)
    unifier.n_equations += 1


cdef inline int join_arcs(Unifier unifier, Cell* heap, int left, int right, int at) except -1 nogil:
    """Write one arc at `at` for two of the same feature. False if they hold types that clash."""
    cdef Cell own = heap[left], others = heap[right]
    cdef int feature = feature_of(own), common, value
    if not own & HOLDS_TYPE:
        heap[at] = moved(own, left, at)
        value = ~type_in(others) if others & HOLDS_TYPE else right + distance_in(others)
        postpone(unifier, left + distance_in(own), value)
    elif not others & HOLDS_TYPE:
        heap[at] = moved(others, right, at)
        postpone(unifier, right + distance_in(others), ~type_in(own))
    elif own == others or feature == STAMP:
        heap[at] = own
    else:
        common = meet(unifier.types, type_in(own), type_in(others))
        if common == NO_TYPE:
            return False
        heap[at] = arc_holding(feature, common)
        if heap[at] != own and heap[at] != others:  # its constraint may give it arcs
            value = unifier._allocate(1)
            heap[value], heap[at] = common, arc_to(feature, value - at)
            unifier._apply_constraint(value, common)
    return True


@cython.final
cdef class Unifier:
    def __cinit__(self, TypeSystem types):
        self.types = types
        # An arc can lead no further. Pages that are never used cost nothing.
        self.heap = <Cell*>malloc(NO_DISTANCE * sizeof(Cell))
        self.equations = <Equation*>malloc(NO_DISTANCE * sizeof(Equation))
        if self.heap == NULL or self.equations == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.heap)
        free(self.equations)

    cdef inline int _allocate(self, int size) except -1 nogil:
        if self.top + size >= NO_DISTANCE:
            out_of_room()
        self.top += size
        return self.top - size

    cdef int put(self, const Cell* graph) except -1 nogil:
        """Copy a graph in, and return its root."""
        cdef int size = size_of(graph), first = self._allocate(size)
        memcpy(self.heap + first, graph, size * sizeof(Cell))
        return first + graph[0]

    cdef int save(self) except -1 nogil:
        self.saved.assign(self.heap, self.heap + self.top)
        return 0

    cdef void restore(self) noexcept nogil:
        self.top = self.saved.size()
        memcpy(self.heap, self.saved.data(), self.top * sizeof(Cell))

    cdef int equate(self, int node, int other) except -1 nogil:
        """Unify a node with another, or with ~type. After False the workspace is of no use."""
        cdef Cell* heap = self.heap
        cdef int own, others, type
        self.equations[0], self.n_equations = Equation(node, other), 1
        while self.n_equations:
            self.n_equations -= 1
            node = current(heap, self.equations[self.n_equations].node)
            other = self.equations[self.n_equations].other
            if other >= 0:
                other = current(heap, other)
                if other == node:
                    continue
            own, others = type_in(heap[node]), ~other if other < 0 else type_in(heap[other])
            type = meet(self.types, own, others)
            if type == NO_TYPE:
                self.last_clash = Clash(node, -1, own, others)
                return False
            if other < 0 or n_arcs_of(heap[other]) == 0:
                heap[node] += type - own
                if other >= 0:
                    heap[other] = FORWARDED | node
            elif n_arcs_of(heap[node]) == 0:
                heap[other] += type - others
                heap[node] = FORWARDED | other
            elif self._merge(node, other, type) == NO_NODE:
                return False
            if type != own and type != others:
                self._apply_constraint(node, type)
        return True

    cdef inline int _merge(self, int first, int second, int type) except -2 nogil:
        """A new node with the arcs of both. Their common values are left as equations."""
        cdef Cell* heap = self.heap
        cdef int left = first + 1, left_end = left + n_arcs_of(heap[first])
        cdef int right = second + 1, right_end = right + n_arcs_of(heap[second])
        cdef int node = self._allocate(left_end - left + right_end - right + 1), at = node + 1
        cdef Cell own, others
        while left < left_end and right < right_end:
            own, others = heap[left], heap[right]
            if feature_of(own) < feature_of(others):
                heap[at] = moved(own, left, at)
                left += 1
            elif feature_of(own) > feature_of(others):
                heap[at] = moved(others, right, at)
                right += 1
            elif join_arcs(self, heap, left, right, at):
                left += 1
                right += 1
            else:
                self.last_clash = Clash(first, feature_of(own), type_in(own), type_in(others))
                return NO_NODE
            at += 1
        if left == left_end:  # at most one of them has arcs left
            left, left_end = right, right_end
        while left < left_end:
            heap[at] = moved(heap[left], left, at)
            left += 1
            at += 1
        heap[node] = <Cell>(at - node - 1) << VALUE_BITS | type
        heap[first] = heap[second] = FORWARDED | node
        return node

    cdef inline int _apply_constraint(self, int node, int type) except -1 nogil:
        if type >= self.types.n_types:
            return 0
        if not self.types.is_expanded[type]:
            self._expand(type)
        cdef const Cell* constraint = self.types.constraints[type]
        if constraint != NULL:
            postpone(self, node, self.put(constraint))
        return 0

    cdef int _expand(self, int type) except -1 with gil:
        self.types.expand(type)
        return 0

    cdef int value_of(self, int node, int feature) except -2 nogil:
        """As a node, even if its arc was left out; NO_NODE if the feature is not appropriate."""
        node = current(self.heap, node)
        cdef int at, value, type = type_in(self.heap[node])
        for at in range(node + 1, node + 1 + n_arcs_of(self.heap[node])):
            if feature_of(self.heap[at]) == feature:
                if self.heap[at] & HOLDS_TYPE:
                    value = self._allocate(1)
                    self.heap[value] = type_in(self.heap[at])
                    self.heap[at] = arc_to(feature, value - at)
                return current(self.heap, at + distance_in(self.heap[at]))
        if feature < 0 or meet(self.types, self.types.introducers[feature], type) != type:
            return NO_NODE
        self.add_arc(node, arc_holding(feature, self.types.defaults[feature]))
        return self.value_of(node, feature)

    cdef int value_along(self, int node, vector[int]& path) except -2 nogil:
        cdef size_t at
        for at in range(path.size()):
            if node != NO_NODE:
                node = self.value_of(node, path[at])
        return node

    cdef int add_arc(self, int node, Cell arc) except -1 nogil:
        """One that holds a type."""
        node = current(self.heap, node)
        cdef int other = self._allocate(2), type = type_in(self.heap[node])
        self.heap[other], self.heap[other + 1] = 1 << VALUE_BITS | type, arc
        self._merge(node, other, type)
        return 0

    def clear(self):
        self.top = 0

    def load(self, bytes graph not None):
        return self.put(cells_of(graph))

    def new(self, int type=TOP):
        """A node with its type's constraint."""
        cdef int node = self._allocate(1)
        self.heap[node], self.n_equations = type, 0
        self._apply_constraint(node, type)
        return self.equations[0].other if self.n_equations else node

    def unify(self, int first, int second):
        return <bint>self.equate(first, second)

    def constrain(self, int node, int type):
        return <bint>self.equate(node, self.new(type))

    def overwrite_type(self, int node, int type):
        node = current(self.heap, node)
        self.heap[node] = self.heap[node] & ~<Cell>VALUE_MASK | type

    def type_of(self, int node):
        return type_in(self.heap[current(self.heap, node)])

    def follow(self, int node, path):
        """The node at the end of the path, or None."""
        cdef int feature
        for feature in path:
            node = self.value_of(node, feature)
            if node == NO_NODE:
                return None
        return current(self.heap, node)

    cpdef int enter(self, int node, int feature) except -2:
        """Like one step of `follow`, but the node takes on the type that the feature needs.

        It is -1 if that clashes.
        """
        cdef int value = self.value_of(node, feature)
        if value == NO_NODE and self.constrain(node, self.types.introducers[feature]):
            value = self.value_of(node, feature)
        return value

    def describe(self, int root, const int[:] statements):
        """Unify a description in. Each statement is a node's number, a feature and a value.

        The root is 0, and a statement with a feature gives the next number to its value.
        """
        cdef vector[int] nodes = [root]
        cdef int node, feature, value
        cdef Py_ssize_t at
        for at in range(0, statements.shape[0], 3):
            node, feature, value = nodes[statements[at]], statements[at + 1], statements[at + 2]
            if feature >= 0:
                nodes.push_back(self.enter(node, feature))
                if nodes.back() == NO_NODE:
                    return False
            elif not self.equate(
                node, nodes[value] if feature == SAME_NODE_CODE else <int>self.new(value)
            ):
                return False
        return True

    def stored_arcs(self, int node):
        """Values by feature, without those that were left out."""
        node = current(self.heap, node)
        cdef int at, feature
        cdef dict values = {}
        for at in range(node + 1, node + 1 + n_arcs_of(self.heap[node])):
            feature = feature_of(self.heap[at])
            if feature != STAMP:
                values[feature] = self.value_of(node, feature)
        return values

    def stored_features(self, int node):
        """All but those that have their default."""
        node = current(self.heap, node)
        return [feature_of(self.heap[node + 1 + at]) for at in range(n_arcs_of(self.heap[node]))]

    def stamp_of(self, int node):
        node = current(self.heap, node)
        cdef Cell last = self.heap[node + n_arcs_of(self.heap[node])]
        return type_in(last) if n_arcs_of(self.heap[node]) and feature_of(last) == STAMP else None

    def clash(self, int root):
        """After a failure: a shortest path from the root to it, and the two types."""
        cdef Clash clash = self.last_clash
        cdef list waiting = [(current(self.heap, root), [])]
        cdef set seen = set()
        for node, path in waiting:
            if node == current(self.heap, clash.node):
                if clash.feature >= 0:
                    path.append(clash.feature)
                return path, clash.own, clash.other
            if node not in seen:
                seen.add(node)
                waiting += [(value, [*path, f]) for f, value in self.stored_arcs(node).items()]
        return [], clash.own, clash.other
