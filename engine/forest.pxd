cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from tflex.engine.budget cimport Budget, charge, count_edge

cdef enum:
    NO_LINK = -1
    UNIT = 0  # the node of nothing, which stands in for a missing child
    # In place of a category's symbol:
    PARTIAL = -1  # the first daughters of a rule
    LEAF = -2  # an edge of the lattice

cdef struct Node:
    double score  # of its best analysis
    int64_t count  # of its analyses; 0 until the node is settled
    int symbol
    int key  # a constituent's signature, a partial rule's state, a leaf's edge
    int start, end  # of the span; an empty node serves everywhere, and has 0 for both
    int first_link
    int depth  # how many rules lie under it in its own span
    int loop  # a rule in an endless loop that was cut somewhere under it, or 0

cdef struct Link:  # one way to build a node
    int left  # the daughters before the last, as a partial rule
    int right  # the last daughter
    int rule  # 0 unless this completes one
    int next


@cython.final
cdef class Forest:
    cdef Budget budget
    cdef const double* scores  # by rule
    cdef int beam
    cdef vector[Node] nodes
    cdef vector[Link] links
    cdef int free_link
    cdef vector[int] unsettled, kept

    cdef int clear(self) except -1 nogil
    cdef int settle(self, int first, int beam) except -1 nogil
    cdef int _try_settle(self, int node, int beam) except -1 nogil
    cdef int _prune(self, int node, int beam) except -1 nogil
    cdef int _cut_loop(self) except -1 nogil


cdef inline int new_node(Forest forest, int symbol, int key, int start, int end) except -1 nogil:
    count_edge(forest.budget)
    charge(forest.budget, sizeof(Node))
    forest.nodes.push_back(Node(0.0, 0, symbol, key, start, end, NO_LINK, 0, 0))
    return forest.nodes.size() - 1


cdef inline int new_link(Forest forest, int left, int right, int rule, int next) except -1 nogil:
    cdef int link = forest.free_link
    if link == NO_LINK:
        charge(forest.budget, sizeof(Link))
        forest.links.push_back(Link(left, right, rule, next))
        return forest.links.size() - 1
    forest.free_link = forest.links[link].next
    forest.links[link] = Link(left, right, rule, next)
    return link


cdef inline int attach(Forest forest, int node, int left, int right, int rule) except -1 nogil:
    forest.nodes[node].first_link = new_link(
        forest, left, right, rule, forest.nodes[node].first_link
    )
    return 0


cdef inline void release_link(Forest forest, int link) noexcept nogil:
    forest.links[link].next = forest.free_link
    forest.free_link = link


cdef inline double link_score(Forest forest, int link) noexcept nogil:
    cdef const Link* row = &forest.links[link]
    return forest.nodes[row.left].score + forest.nodes[row.right].score + forest.scores[row.rule]
