"""For each rule, the paths at which its two daughters clash, as learned from the clashes so far.

This is the quick check between daughters. A grammar's own list serves all its rules at once, and
needs the rule unified with one daughter first; these pairs need no unification at all.
"""

cimport cython

from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot
from tflex.engine.unification.typed.signatures cimport graph_of
from tflex.grammar.typed.graphs cimport (
    HOLDS_TYPE, distance_in, feature_of, n_arcs_of, root_of, type_at,
)
from tflex.grammar.typed.quickcheck cimport EMPTY_PATH
from tflex.grammar.typed.type_system cimport NO_TYPE, meet

cdef size_t MOST_PAIRS = 128, MOST_STEPS = 16
cdef int CLASHES_TO_LEARN = 3


@cython.final
cdef class PathPairs:
    def __init__(self, Signatures signatures, list shared):
        """`shared` has for each join the pairs of paths that lead to one node."""
        cdef SharedValue value
        self.signatures, self.check = signatures, signatures.check
        self.pairs.resize(len(shared))
        self.shared.resize(len(shared))
        for join, values in enumerate(shared):
            for value.left, value.right in values:
                self.shared[join].push_back(value)
        map_empty(&self.n_clashes)

    cdef int learn(self, int join, int left, int right) except -1 nogil:
        """From two signatures that have failed. False if no two of their types clash."""
        cdef const Cell* left_arc
        cdef const Cell* right_arc
        cdef SharedValue* value
        cdef SharedValue* best = NULL
        cdef size_t at
        self.most_steps = MOST_STEPS
        for at in range(self.shared[join].size()):
            value = &self.shared[join][at]
            left_arc = arc_along(root_of(graph_of(self.signatures, left)), value.left)
            right_arc = arc_along(root_of(graph_of(self.signatures, right)), value.right)
            self.path.clear()
            if left_arc and right_arc and self._find_clash(left_arc, right_arc):
                best = value
        if best == NULL:
            return False
        cdef uint64_t key = <uint64_t><size_t>best
        for at in range(self.shortest.size()):
            key = key * 1000003 + self.shortest[at]
        cdef int* count = map_slot(&self.n_clashes, key)
        count[0] = 1 if count[0] == MISSING else count[0] + 1
        if count[0] == CLASHES_TO_LEARN and self.pairs[join].size() < MOST_PAIRS:
            self.pairs[join].push_back(
                PathPair(self._watched(best.left), self._watched(best.right))
            )
            self.is_left.resize(self.check.paths.size())
            self.is_left[self.pairs[join].back().left] = True
        return True

    cdef int _find_clash(self, const Cell* left, const Cell* right) except -1 nogil:
        """Whether the values of two arcs clash by a path under `most_steps`: that is `shortest`."""
        if self.path.size() >= self.most_steps:
            return False
        if meet(self.check.types, type_at(left), type_at(right)) == NO_TYPE:
            self.shortest, self.most_steps = self.path, self.path.size()
            return True
        if (left[0] | right[0]) & HOLDS_TYPE:
            return False
        left, right = left + distance_in(left[0]), right + distance_in(right[0])
        cdef const Cell* left_end = left + 1 + n_arcs_of(left[0])
        cdef const Cell* right_end = right + 1 + n_arcs_of(right[0])
        cdef bint has_found = False
        left, right = left + 1, right + 1
        while left < left_end and right < right_end:
            if feature_of(left[0]) > feature_of(right[0]):
                right += 1
                continue
            if feature_of(left[0]) == feature_of(right[0]):
                self.path.push_back(feature_of(left[0]))
                has_found |= self._find_clash(left, right)
                self.path.pop_back()
            left += 1
        return has_found

    cdef int _watched(self, vector[int]& opening) except -1 nogil:
        cdef int feature, path = EMPTY_PATH
        for feature in opening:
            path = self.check.longer_path(path, feature)
        for feature in self.shortest:
            path = self.check.longer_path(path, feature)
        if not self.check.paths[path].is_watched:
            self.check.paths[path].is_watched = True
            self.signatures.n_watched += 1
        return path


cdef const Cell* arc_along(const Cell* node, vector[int]& path) noexcept nogil:
    """The last arc of a path, or NULL."""
    cdef const Cell* arc = NULL
    cdef const Cell* end
    cdef size_t at
    for at in range(path.size()):
        if arc:
            if arc[0] & HOLDS_TYPE:
                return NULL
            node = arc + distance_in(arc[0])
        arc, end = node + 1, node + 1 + n_arcs_of(node[0])
        while arc < end and feature_of(arc[0]) != path[at]:
            arc += 1
        if arc == end:
            return NULL
    return arc
