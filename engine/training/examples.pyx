"""Turning a filled chart and what a treebank says of its sentence into a training example."""

cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from tflex.engine.chart.chart cimport Chart
from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, PARTIAL, Forest, Link, Node
from tflex.engine.chart.passes cimport NOTHING
from tflex.engine.core.intmap cimport MISSING, IntMap, map_reset, map_slot, pair_key
from tflex.engine.core.tables cimport LEAF
from tflex.engine.core.tables cimport ON_GAP, ON_NEXT
from tflex.engine.ranking.ranker cimport Ranker

cdef float WRONG_RELATION = 0.5, MISSING_BRACKET = 0.5
cdef int UNSEEN = -2, NO_HEAD = -1, ANY_HEAD = -2


@cython.final
cdef class ExampleWriter:
    cdef Chart chart
    cdef Forest forest
    cdef Ranker ranker
    cdef object gold
    cdef vector[int] gold_heads, edge_heads, offsets  # by token; by edge; by vertex
    cdef vector[uint32_t] gold_relations
    cdef vector[float] edge_losses
    cdef dict span_losses
    cdef int n_compiled, n_nodes
    cdef vector[int] numbers, heads  # by the forest's node
    cdef vector[int] view_numbers, sequence_numbers
    cdef IntMap use_numbers
    cdef vector[View] views
    cdef vector[Sequence] sequences
    cdef vector[Use] uses
    cdef vector[Join] joins
    cdef vector[float] least_losses  # by the example's node

    def __init__(self, Chart chart not None, gold):
        """`gold` is a `supervision.Aligned` for the chart's lattice."""
        if chart.scorer is None:
            raise ValueError("the chart was filled without a model")
        self.chart, self.forest, self.ranker, self.gold = chart, chart.forest, chart.scorer, gold
        self.gold_heads, self.gold_relations = gold.heads, gold.relations
        self.edge_heads, self.edge_losses = gold.edge_heads, gold.edge_losses
        self.offsets, self.span_losses = gold.offsets, {}
        self.n_compiled = len(chart.tables.compiled.arrays["scores"]) // sizeof(double)
        self.numbers.assign(self.forest.nodes.size(), UNSEEN)
        self.heads.assign(self.forest.nodes.size(), NO_HEAD)
        self.view_numbers.resize(self.ranker.views.size())
        self.sequence_numbers.resize(self.ranker.sequences.size())
        self.views.resize(1)
        self.sequences.resize(1)
        self.least_losses.resize(1)
        self.numbers[NO_NODE], self.n_nodes = 0, 1
        map_reset(&self.use_numbers, 1024)

    def write(self, int goal):
        """The example, and the loss of its best analysis."""
        self._visit(goal, True)
        cdef Sizes sizes = Sizes(
            self.views.size(), self.sequences.size(), self.uses.size(), self.joins.size(),
            self.n_nodes,
        )
        data = b"".join([
            (<char*>&sizes)[:sizeof(Sizes)],
            (<char*>self.views.data())[:sizes.views * sizeof(View)],
            (<char*>self.sequences.data())[:sizes.sequences * sizeof(Sequence)],
            (<char*>self.uses.data())[:sizes.uses * sizeof(Use)],
            (<char*>self.joins.data())[:sizes.joins * sizeof(Join)],
        ])
        return data, self.least_losses.back() + MISSING_BRACKET * len(self.gold.brackets)

    cdef int _visit(self, int node, bint is_goal) except -1:
        if self.numbers[node] != UNSEEN:
            return 0
        cdef Node row = self.forest.nodes[node]
        cdef Link link
        cdef Join join
        cdef int left, right, at = row.first_link
        cdef float least = 1e9
        while at != NO_LINK:
            link = self.forest.links[at]
            self._visit(link.left, False)
            self._visit(link.right, False)
            at = link.next
        if row.first_link == NO_LINK:
            least = self.edge_losses[row.key] if row.symbol == LEAF else 0
            self.heads[node] = self.edge_heads[row.key] if row.symbol == LEAF else NO_HEAD
            self.joins.push_back(Join(self.n_nodes, 0, 0, -1, 0, row.score, least))
        at = row.first_link
        while at != NO_LINK:
            link = self.forest.links[at]
            left, right = self.numbers[link.left], self.numbers[link.right]
            join = Join(self.n_nodes, left, right, -1, 0, link.score, 0)
            if is_goal:
                join.loss = self._arc_loss(self.heads[link.right], NO_HEAD, 0)
            elif row.symbol != PARTIAL:
                self._describe(node, link, &join)
            self.joins.push_back(join)
            least = min(
                least, join.loss + self.least_losses[join.left] + self.least_losses[join.right]
            )
            at = link.next
        self.least_losses.push_back(least)
        self.numbers[node] = self.n_nodes
        self.n_nodes += 1
        return 0

    cdef int _describe(self, int node, Link link, Join* join) except -1:
        cdef Node row = self.forest.nodes[node], last = self.forest.nodes[link.right]
        cdef int word = -1, daughters = self.ranker.sequence(link.left, link.right)
        if link.left == NO_NODE and last.symbol == LEAF:
            word = self.chart.lattice.edges[last.key].word
        join.rule = link.rule if link.rule < self.n_compiled else 0
        join.score += self.chart.tables.scores[link.rule]
        if row.start == row.end:
            return 0
        join.score -= self.ranker.outcome(&link, row.symbol, word).score
        cdef int* number = map_slot(&self.use_numbers, pair_key(link.rule, daughters))
        if number[0] == MISSING:
            number[0] = self.uses.size()
            self.uses.push_back(
                self.ranker.use_of(link.rule, row.symbol, self._sequence(daughters), word)
            )
        join.use, join.loss = number[0], self._loss(node, link)
        return 0

    cdef float _loss(self, int node, Link link) except *:
        """Also notes the node's head."""
        cdef Node row = self.forest.nodes[node]
        cdef int first_role = self.chart.tables.labels[link.rule].first_role
        cdef int at, size, other, head = self.chart.tables.rules[link.rule].head, n_filled = 0
        cdef vector[int] heads
        cdef uint32_t role
        cdef float loss = 0
        while True:  # the links of a partial rule all have the same heads
            heads.insert(heads.begin(), self.heads[link.right])
            if link.left == NO_NODE:
                break
            link = self.forest.links[self.forest.nodes[link.left].first_link]
        size = heads.size()
        if head < 0 or heads[head] == NO_HEAD:
            head = size - 1
            while heads[head] == NO_HEAD:
                head -= 1
        self.heads[node] = heads[head]
        for at in range(size):
            n_filled += heads[at] != NO_HEAD
            if at == head or heads[at] == NO_HEAD or self.gold_heads.empty():
                continue
            role = self.chart.tables.roles[first_role + at] if first_role else 0
            other = heads[at + 1] if role & ON_NEXT and at + 1 < size else heads[head]
            if role & ON_GAP:  # it will be moved to some place within the constituent
                other = self.gold_heads[heads[at]]
                loss += not (other == ANY_HEAD or (
                    self.offsets[row.start] <= other < self.offsets[row.end]
                ))
            else:
                loss += self._arc_loss(heads[at], other, role & ~3U)
        if n_filled > 1 and self.gold_heads.empty():
            loss += self._span_loss(self.offsets[row.start], self.offsets[row.end])
        return loss

    cdef float _arc_loss(self, int dependent, int head, uint32_t relation) noexcept:
        if self.gold_heads.empty() or dependent < 0 or self.gold_heads[dependent] == ANY_HEAD:
            return 0
        if self.gold_heads[dependent] != head:
            return 1
        cdef uint32_t wanted = self.gold_relations[dependent]
        return WRONG_RELATION if relation and wanted and relation != wanted else 0

    cdef float _span_loss(self, int start, int end) except *:
        if (start, end) not in self.span_losses:
            self.span_losses[start, end] = (
                self.gold.crosses(start, end) - MISSING_BRACKET * self.gold.matches(start, end)
            )
        return self.span_losses[start, end]

    cdef int _sequence(self, int number) except -1:
        if number == NOTHING or self.sequence_numbers[number]:
            return self.sequence_numbers[number]
        cdef Sequence row = self.ranker.sequences[number]
        if row.last != NOTHING and not self.view_numbers[row.last]:
            self.view_numbers[row.last] = self.views.size()
            self.views.push_back(self.ranker.views[row.last])
        row = Sequence(self._sequence(row.earlier), self.view_numbers[row.last])
        self.sequence_numbers[number] = self.sequences.size()
        self.sequences.push_back(row)
        return self.sequence_numbers[number]
