"""The packed forest: scoring, counting and pruning its nodes, one finished span at a time."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from tflex.engine.core.budget cimport tick

cdef extern from * nogil:
    bint add_overflows "__builtin_add_overflow"(int64_t, int64_t, int64_t*)
    bint product_overflows "__builtin_mul_overflow"(int64_t, int64_t, int64_t*)

cdef size_t KEPT_LINKS = 1 << 18  # room above this is given back after a long utterance


class EndlessRulesError(Exception):
    """Unary or empty rules keep making new signatures. The argument is one of the rules."""


@cython.final
cdef class Forest:
    def __init__(self, Tables tables, Budget budget, int beam):
        self.budget = budget
        self.tables = tables
        self.beam = beam

    cdef int clear(self) except -1 nogil:
        self.nodes.clear()
        self.links.clear()
        if self.links.capacity() > KEPT_LINKS:
            self.nodes.shrink_to_fit()
            self.links.shrink_to_fit()
        self.free_link = NO_LINK
        self.has_dropped_links = False
        self.scores = self.tables.scores
        self.nodes.push_back(Node(0.0, 1, PARTIAL, -1, 0, 0, NO_LINK, 0, 0, False))
        return 0

    cdef int score_and_prune_span(self, int first, int beam) except -1 nogil:
        """Score, count and prune the nodes from `first` on, which have all their links."""
        cdef int node
        self.unscored.clear()
        for node in range(first, <int>self.nodes.size()):
            if self.nodes[node].count == 0 and not self._try_to_score(node, beam):
                self.unscored.push_back(node)
        return 0 if self.unscored.empty() else self._score_waiting(beam)

    cdef int score_below(self, int node) except -1 nogil:
        """Score and count the node and all under it, in a chart that was built in any order."""
        self.unscored.clear()
        self._list_unscored(node)
        return self._score_waiting(self.beam)

    cdef void forget_scores(self) noexcept nogil:
        """Undo `score_below`, so that nodes can get more links."""
        cdef size_t node
        for node in range(self.nodes.size()):
            if self.nodes[node].is_taken:
                self.nodes[node].count, self.nodes[node].is_taken = 0, False

    cdef int never_ends(self, int rule) except -1 with gil:
        raise EndlessRulesError(rule)

    cdef int _list_unscored(self, int node) except -1 nogil:
        """Append it to `unscored`, after its children."""
        cdef Node* row = &self.nodes[node]
        cdef int link = row.first_link
        if row.count or row.is_taken:
            return 0
        row.is_taken = True
        while link != NO_LINK:
            self._list_unscored(self.links[link].left)
            self._list_unscored(self.links[link].right)
            link = self.links[link].next
        self.unscored.push_back(node)
        return 0

    cdef int _score_waiting(self, int beam) except -1 nogil:
        cdef size_t at, waiting
        while not self.unscored.empty():
            waiting = 0
            for at in range(self.unscored.size()):
                if not self._try_to_score(self.unscored[at], beam):
                    self.unscored[waiting] = self.unscored[at]
                    waiting += 1
            if waiting == self.unscored.size():
                self._cut_loop()
            self.unscored.resize(waiting)
        return 0

    cdef inline int _try_to_score(self, int node, int beam) except -1 nogil:
        """False if the node has to wait for a child in its own span."""
        cdef Node* nodes = self.nodes.data()
        cdef const Link* link
        cdef const Node* left
        cdef const Node* right
        cdef double best = -INFINITY
        cdef int64_t product, count = 0
        cdef int n_links = 0, loop = nodes[node].loop, at = nodes[node].first_link
        tick(self.budget)
        while at != NO_LINK:
            link = &self.links[at]
            left, right = &nodes[link.left], &nodes[link.right]
            if product_overflows(left.count, right.count, &product):
                product = INT64_MAX
            if product == 0:
                return False
            if add_overflows(count, product, &count):
                count = INT64_MAX
            best = max(best, combined(self, link, left.score, right.score))
            loop = max(loop, left.loop, right.loop)
            n_links += 1
            at = link.next
        if 0 < beam < n_links and not self.keeps_links:
            self.has_dropped_links = True
            self._prune(node, beam)
        nodes[node].score, nodes[node].loop = best, loop
        nodes[node].count = beam if 0 < beam < count else count
        return True

    cdef int _prune(self, int node, int beam) except -1 nogil:
        """Keep the best `beam` links, which hold the best `beam` analyses. Ties stay in order."""
        cdef int following, link = self.nodes[node].first_link
        cdef size_t at
        cdef double score
        self.kept.clear()
        while link != NO_LINK:
            following, score = self.links[link].next, link_score(self, link)
            at = self.kept.size()
            self.kept.push_back(link)
            while at > 0 and link_score(self, self.kept[at - 1]) < score:
                self.kept[at] = self.kept[at - 1]
                at -= 1
            self.kept[at] = link
            if self.kept.size() > <size_t>beam:
                release_link(self, self.kept.back())
                self.kept.pop_back()
            link = following
        for at in reversed(range(self.kept.size())):
            self.links[self.kept[at]].next = link
            link = self.kept[at]
        self.nodes[node].first_link = link
        return 0

    cdef int _cut_loop(self) except -1 nogil:
        """The waiting nodes wait for each other. Free the one with the best finished link.

        No other link of that node can lead to a better score (Knuth 1977).
        """
        cdef int node, link, chosen = -1, rule = 0
        cdef double best = -INFINITY
        cdef size_t at
        for at in range(self.unscored.size()):
            node = self.unscored[at]
            link = self.nodes[node].first_link
            while link != NO_LINK:
                tick(self.budget)
                if not is_finished(self, link):
                    rule = rule or self.links[link].rule
                elif link_score(self, link) > best:
                    chosen, best = node, link_score(self, link)
                link = self.links[link].next
        cdef int* pointer = &self.nodes[chosen].first_link
        while pointer[0] != NO_LINK:
            link = pointer[0]
            if is_finished(self, link):
                pointer = &self.links[link].next
            else:
                rule = self.links[link].rule or rule
                pointer[0] = self.links[link].next
                release_link(self, link)
        self.nodes[chosen].loop = rule
        return 0


cdef inline bint is_finished(Forest forest, int link) noexcept nogil:
    return (
        forest.nodes[forest.links[link].left].count > 0
        and forest.nodes[forest.links[link].right].count > 0
    )
