"""Lazy n-best unpacking (Huang and Chiang 2005, algorithm 3).

It can also drop analyses that fail their replay: each at the lowest constituent where it fails,
and so once for all the analyses that contain it. A candidate waits under a bound on its score, so
only those that come first have their children unpacked and replayed (Carroll and Oepen 2005).
"""

cimport cython
from libcpp cimport bool
from libcpp.algorithm cimport pop_heap, push_heap

from tflex.engine.chart.forest cimport (
    NO_LINK, NO_NODE, PARTIAL, Link, Node, best_link, combined, link_score,
)
from tflex.engine.core.budget cimport charge, tick
from tflex.engine.core.formalism cimport FAILED, NO_SIGN
from tflex.engine.core.intmap cimport MISSING, map_reset, map_slot
from tflex.engine.core.tables cimport LEAF, LEFT_OUT

cdef size_t FIRST_NODES = 64
cdef int DEEPEST = 20000  # keeps the recursion within a thread's stack


cdef bool is_worse(const Ranked& first, const Ranked& second) noexcept nogil:
    return first.order > second.order if first.score == second.score else first.score < second.score


cdef int too_deep() except -1 with gil:
    raise RecursionError


@cython.final
cdef class KBest(SpanObserver):
    def __init__(self, Forest forest, Replayer replayer, int n_interleaved):
        self.forest, self.replayer, self.n_interleaved = forest, replayer, n_interleaved
        map_reset(&self.number_of_node, FIRST_NODES)

    cdef int reset(self, Unpacking unpacking) except -1 nogil:
        self.unpacking, self.has_failed_replay = unpacking, False
        self.replayer.forget_signs()
        if self.number_of_node.size:
            self.by_node.clear()
            map_reset(&self.number_of_node, FIRST_NODES)
        return 0

    cdef int span_finished(self, int first_node) except -1 nogil:
        """Interleaved semantics: build the signs of each constituent's best analyses at once."""
        cdef int node
        for node in range(first_node, <int>self.forest.nodes.size()):
            if self.forest.nodes[node].symbol > LEFT_OUT:
                self.count(node, self.n_interleaved)
        return 0

    cdef int count(self, int node, int most) except -1 nogil:
        """Rank the node's analyses, up to `most`."""
        cdef int rank = 0
        while rank < most and self.has_rank(node, rank):
            rank += 1
        return rank

    cdef int has_rank(self, int node, int rank) except -1 nogil:
        cdef Ranked ranked
        return self._find(node, rank, &ranked, 0)

    cdef int unpack(self, int node, int rank) except -1 nogil:
        """Put the node's analysis of that rank, from 0, in `steps`; False if it has none."""
        cdef Ranked ranked
        cdef Pick pick
        cdef const Node* row
        cdef const Link* link
        cdef size_t below
        cdef int rule
        if not self._find(node, rank, &ranked, 0):
            return False
        self.score = ranked.score
        self.steps.clear()
        self.stack.clear()
        self.stack.push_back(Pick(node, rank))
        while not self.stack.empty():
            charge(self.forest.budget, sizeof(Step))
            tick(self.forest.budget)
            pick = self.stack.back()
            self.stack.pop_back()
            row, below, rule = &self.forest.nodes[pick.node], self.stack.size(), 0
            while self.forest.nodes[pick.node].first_link != NO_LINK:
                self._find(pick.node, pick.rank, &ranked, 0)
                link = &self.forest.links[ranked.link]
                rule = rule or link.rule
                if link.right != NO_NODE:
                    self.stack.push_back(Pick(link.right, ranked.right_rank))
                pick = Pick(link.left, ranked.left_rank)
            if row.symbol != PARTIAL:
                rule = row.key if row.symbol == LEAF else rule
                self.steps.push_back(Step(row.symbol, rule, self.stack.size() - below))
        return True

    cdef int _find(self, int node, int rank, Ranked* result, int depth) except -1 nogil:
        cdef const Node* row = &self.forest.nodes[node]
        cdef bint has_links = row.first_link != NO_LINK
        cdef Ranked last
        if rank >= row.count and (self.unpacking != EVERY_WHOLE or not has_links):
            return False
        if rank == 0 and (self.unpacking == SYNTACTIC or not has_links):  # its score is known
            result[0] = Ranked(row.score, 0, best_link(self.forest, node), 0, 0, NO_SIGN, False)
            if row.symbol == LEAF:
                result.sign = self.replayer.sign_of_leaf(row.key)
            return True
        if depth > DEEPEST:
            too_deep()
        cdef NodeAnalyses* analyses = self._analyses_of(node)
        while analyses.found.size() <= <size_t>rank:
            if analyses.lacks_successors:
                last, analyses.lacks_successors = analyses.last, False
                last.right_rank += 1
                self._offer(analyses, last)
                if last.right_rank == 1:  # so that each pair of ranks is reached one way only
                    last.left_rank, last.right_rank = last.left_rank + 1, 0
                    self._offer(analyses, last)
            if analyses.candidates.empty():
                return False
            pop_heap(analyses.candidates.begin(), analyses.candidates.end(), is_worse)
            last = analyses.candidates.back()
            analyses.candidates.pop_back()
            if last.is_bound:
                if self._score_exactly(&last, depth + 1):
                    analyses.candidates.push_back(last)
                    push_heap(analyses.candidates.begin(), analyses.candidates.end(), is_worse)
                continue
            analyses.last, analyses.lacks_successors = last, True
            if self.unpacking != SYNTACTIC and row.symbol != PARTIAL:
                analyses.last.sign = self._build_sign(analyses.last, depth)
            if analyses.last.sign != FAILED:
                analyses.found.push_back(analyses.last)
        result[0] = analyses.found[rank]
        return True

    cdef int _build_sign(self, Ranked ranked, int depth) except RAISED nogil:
        """Its daughters have been ranked already."""
        cdef const Link* link = &self.forest.links[ranked.link]
        cdef int rule = link.rule
        cdef Ranked daughter
        self.daughters.clear()
        while link.right != NO_NODE:
            self._find(link.right, ranked.right_rank, &daughter, depth)
            self.daughters.push_back(daughter.sign)
            if link.left == NO_NODE:
                break
            self._find(link.left, ranked.left_rank, &ranked, depth)
            link = &self.forest.links[ranked.link]
        cdef int sign = self.replayer.build_sign(rule, self.daughters)
        self.has_failed_replay |= sign == FAILED
        return sign

    cdef NodeAnalyses* _analyses_of(self, int node) except NULL nogil:
        cdef int* number = map_slot(&self.number_of_node, node)
        if number[0] != MISSING:
            return &self.by_node[number[0]]
        self.by_node.resize(self.by_node.size() + 1)
        number[0] = self.by_node.size() - 1
        cdef NodeAnalyses* analyses = &self.by_node.back()
        cdef int link = self.forest.nodes[node].first_link
        while link != NO_LINK:
            self._offer(analyses, Ranked(link_score(self.forest, link), 0, link, 0, 0, 0, True))
            link = self.forest.links[link].next
        return analyses

    cdef int _offer(self, NodeAnalyses* analyses, Ranked bound) except -1 nogil:
        tick(self.forest.budget)
        charge(self.forest.budget, sizeof(Ranked))
        bound.order, bound.sign, bound.is_bound = analyses.n_pushed, NO_SIGN, True
        analyses.candidates.push_back(bound)
        analyses.n_pushed += 1
        push_heap(analyses.candidates.begin(), analyses.candidates.end(), is_worse)
        return 0

    cdef int _score_exactly(self, Ranked* candidate, int depth) except -1 nogil:
        """Give it its true score; False if a child has no analysis of that rank."""
        cdef const Link* link = &self.forest.links[candidate.link]
        cdef Ranked left, right
        if not self._find(link.left, candidate.left_rank, &left, depth):
            return False
        if not self._find(link.right, candidate.right_rank, &right, depth):
            return False
        candidate.score = combined(self.forest, link, left.score, right.score)
        candidate.is_bound = False
        return True
