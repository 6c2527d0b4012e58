cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from tflex.engine.core.budget cimport Budget, charge, count_node
from tflex.engine.core.tables cimport LEAF, Tables
from tflex.engine.input.lattice cimport Edge

cdef enum:
    MOST_TURNS = 200  # of a loop of unary or empty rules, beyond one visit to each category
    NO_LINK = -1
    NO_NODE = 0  # the node of nothing, which stands in for a missing child
    PARTIAL = -1  # in place of a symbol: the first daughters of a rule

cdef struct Node:
    double score  # of its best analysis
    int64_t count  # of its analyses; 0 until its span is scored
    int symbol
    int key  # a constituent's signature, a partial rule's state, a leaf's edge
    int start, end  # of the span; an empty node serves everywhere, and has 0 for both
    int first_link
    int depth  # how many rules lie under it in its own span
    int loop  # a rule in an endless loop that was cut somewhere under it, or 0
    bint is_taken  # off the agenda of a chart that prunes, or into the list of `score_below`

cdef struct Link:  # one way to build a node
    int left  # the daughters before the last, as a partial rule
    int right  # the last daughter
    int rule  # 0 unless this completes one
    float score  # what matching the last daughter cost
    int next


@cython.final
cdef class Forest:
    cdef Tables tables
    cdef Budget budget
    cdef const double* scores  # by rule
    cdef int beam
    cdef bint keeps_links  # the beam then only caps the counts
    cdef bint has_dropped_links
    cdef vector[Node] nodes
    cdef vector[Link] links
    cdef int free_link
    cdef vector[int] unscored, kept

    cdef int clear(self) except -1 nogil
    cdef int score_and_prune_span(self, int first, int beam) except -1 nogil
    cdef int score_below(self, int node) except -1 nogil
    cdef void forget_scores(self) noexcept nogil
    cdef int never_ends(self, int rule) except -1 with gil
    cdef int _list_unscored(self, int node) except -1 nogil
    cdef int _score_waiting(self, int beam) except -1 nogil
    cdef inline int _try_to_score(self, int node, int beam) except -1 nogil
    cdef int _prune(self, int node, int beam) except -1 nogil
    cdef int _cut_loop(self) except -1 nogil


cdef inline int uncounted_node(
    Forest forest, int symbol, int key, int start, int end
) except -1 nogil:
    charge(forest.budget, sizeof(Node))
    forest.nodes.push_back(Node(0.0, 0, symbol, key, start, end, NO_LINK, 0, 0, False))
    return forest.nodes.size() - 1


cdef inline int new_node(Forest forest, int symbol, int key, int start, int end) except -1 nogil:
    count_node(forest.budget)
    return uncounted_node(forest, symbol, key, start, end)


cdef inline int set_depth(Forest forest, int node, int rule, int below) except -1 nogil:
    """`below` is the greatest depth of its daughters in its own span."""
    cdef Node* row = &forest.nodes[node]
    row.depth = below + (row.symbol != PARTIAL)
    if row.symbol != PARTIAL and row.depth > forest.tables.n_symbols + MOST_TURNS:
        forest.never_ends(rule)
    return 0


cdef inline int uncounted_leaf(Forest forest, int number, Edge edge) except -1 nogil:
    cdef int leaf = uncounted_node(forest, LEAF, number, edge.start, edge.end)
    forest.nodes[leaf].score, forest.nodes[leaf].count = edge.score, 1
    return leaf


cdef inline int new_leaf(Forest forest, int number, Edge edge) except -1 nogil:
    count_node(forest.budget)
    return uncounted_leaf(forest, number, edge)


cdef inline int new_link(Forest forest, Link row) except -1 nogil:
    cdef int link = forest.free_link
    if link == NO_LINK:
        charge(forest.budget, sizeof(Link))
        forest.links.push_back(row)
        return forest.links.size() - 1
    forest.free_link = forest.links[link].next
    forest.links[link] = row
    return link


cdef inline int attach(Forest forest, int node, Link row) except -1 nogil:
    row.next = forest.nodes[node].first_link
    forest.nodes[node].first_link = new_link(forest, row)
    return 0


cdef inline int add_goal(Forest forest, vector[int]& complete, const float* scores) except -2 nogil:
    """A node with a link to each complete analysis; -1 if there is none. `scores` may be NULL."""
    if complete.empty():
        return -1
    cdef int goal = uncounted_node(forest, PARTIAL, -1, 0, 0)
    cdef size_t at
    for at in range(complete.size()):
        attach(forest, goal, Link(NO_NODE, complete[at], 0, scores[at] if scores else 0, 0))
    forest.score_and_prune_span(goal, 0)
    return goal


cdef inline void release_link(Forest forest, int link) noexcept nogil:
    forest.links[link].next = forest.free_link
    forest.free_link = link


cdef inline double combined(
    Forest forest, const Link* row, double left, double right
) noexcept nogil:
    return left + right + forest.scores[row.rule] + row.score


cdef inline double link_score(Forest forest, int link) noexcept nogil:
    cdef const Link* row = &forest.links[link]
    return combined(forest, row, forest.nodes[row.left].score, forest.nodes[row.right].score)


cdef inline int best_link(Forest forest, int node) noexcept nogil:
    """The first that gives the node its score; NO_LINK for a leaf."""
    cdef int link = forest.nodes[node].first_link
    while link != NO_LINK and link_score(forest, link) < forest.nodes[node].score:
        link = forest.links[link].next
    return link
