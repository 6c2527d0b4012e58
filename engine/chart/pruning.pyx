"""Chart pruning across signatures, for grammars whose scores tell good constituents from bad.

Within a span, nodes are built on in the order of their scores. One is passed over if it is more
than the cutoff below the best of its category, or if too many of that category came before it.
Unlike the beam this can lose a parse, so a search that finds none is widened and run again.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libcpp.algorithm cimport pop_heap, push_heap

from tflex.engine.chart.automaton cimport state_of
from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, PARTIAL, Node, link_score
from tflex.engine.core.intmap cimport MISSING, map_get, map_reset, map_slot, span_key
from tflex.engine.core.tables cimport LEAF

cdef int FIRST_WIDTH = 8
cdef int SKIMMING_WIDTH = 4
cdef int MOST_ROUNDS = 4
cdef int MOST_EDGES_TO_WIDEN = 42000
# With a network: the rounds that it prunes, how much wider each is, and their pruning in spans.
cdef int NETWORK_ROUNDS = 3, NETWORK_WIDTH = 2
cdef double WIDER = 3, NETWORK_SPAN_CUTOFF = 12
#: Where a network has no words to read, or has found nothing.
BACKBONE_CUTOFF = 8.0


def first_pruning(double cutoff, bint needs_pruning, bint has_network=False):
    if cutoff == 0:
        return NO_PRUNING
    if has_network:
        return Pruning(NETWORK_SPAN_CUTOFF, FIRST_WIDTH if needs_pruning else 0, 1, cutoff)
    return Pruning(cutoff, FIRST_WIDTH if needs_pruning else INT_MAX)


@cython.final
cdef class Pruning:
    """How narrow one round of the search is."""

    def __init__(self, double cutoff, int width, int round=1, double word_cutoff=0):
        self.cutoff, self.width, self.round, self.word_cutoff = cutoff, width, round, word_cutoff

    cdef Pruning widened(self, bint needs_pruning, int64_t edges):
        """For the next round; None after too many rounds, or too many edges."""
        if self.word_cutoff and self.round < NETWORK_ROUNDS:
            width = max(self.width, NETWORK_WIDTH)
            return Pruning(self.cutoff, width, self.round + 1, WIDER * self.word_cutoff)
        if self.word_cutoff:  # the backbone says whether there is any analysis, and guides to it
            return Pruning(BACKBONE_CUTOFF, FIRST_WIDTH if needs_pruning else 0, 2)
        if self.round == MOST_ROUNDS or (needs_pruning and edges > MOST_EDGES_TO_WIDEN):
            return None
        if needs_pruning:
            return Pruning(2 * self.cutoff, 3 * self.width, self.round + 1)
        # One pass that is sure costs less than several. A third round means that all that the
        # guide kept has failed its replay, so then it keeps everything.
        return Pruning(2 * self.cutoff if self.round == 1 else INFINITY, 0, self.round + 1)


NO_PRUNING = Pruning(0, 0)


@cython.final
cdef class Pruner:
    """Does the pruning: it is the agenda of a span, and `take` decides what is built on."""

    def __init__(self, Automaton automaton, Forest forest, double cutoff):
        self.automaton, self.forest = automaton, forest
        self.skimming_cutoff = cutoff or INFINITY
        self.groups.resize(automaton.tables.n_symbols + automaton.tables.n_prefixes)

    def allow_only(self, uses):
        """From now on, only lexical entries and these (rule, start, end) make constituents.

        A benchmark checks with it that another parser's derivation is licensed.
        """
        self.is_restricted = True
        map_reset(&self.permitted, 64)
        for rule, start, end in uses:
            map_slot(&self.permitted, span_key(rule, start, end))[0] = True

    cdef int begin(self, Pruning pruning, int skims) except -1 nogil:
        self.is_on, self.cutoff, self.width = pruning.width > 0, pruning.cutoff, pruning.width
        self.agenda.clear()
        self.queue.clear()
        self.n_dequeued = 0
        self.has_pruned, self.skims = False, 0
        self.span += 1
        while self.skims < skims:
            self.skim()
        return 0

    cdef int skim(self) except -1 nogil:
        """Build on fewer nodes from the next span on, in any grammar."""
        if self.skims < MOST_SKIMS:
            self.is_on, self.cutoff = True, self.skimming_cutoff
            self.width = SKIMMING_WIDTH >> self.skims
            self.skims += 1
        return 0

    cdef int offer(self, int node) except -1 nogil:
        """The node has a new link. Until its span is scored, its score is the best so far."""
        cdef Node* row = &self.forest.nodes[node]
        cdef pair[double, int] entry
        cdef double score = link_score(self.forest, row.first_link)
        if self.forest.links[row.first_link].next == NO_LINK or score > row.score:
            row.score = score
            if row.is_taken:
                return 0
            entry = pair[double, int](score, -node)
            if score == self.last_score and (
                self.n_dequeued == self.queue.size() or entry < self.queue.back()
            ):
                self.queue.push_back(entry)
            else:
                self.agenda.push_back(entry)
                push_heap(self.agenda.begin(), self.agenda.end())
        return 0

    cdef inline int _best_node(self) noexcept nogil:
        cdef pair[double, int] best
        if self.n_dequeued < self.queue.size() and (
            self.agenda.empty() or self.agenda.front() < self.queue[self.n_dequeued]
        ):
            best = self.queue[self.n_dequeued]
            self.n_dequeued += 1
        elif self.agenda.empty():
            return NO_NODE
        else:
            pop_heap(self.agenda.begin(), self.agenda.end())
            best = self.agenda.back()
            self.agenda.pop_back()
        self.last_score = best.first
        return -best.second

    cdef int take(self) except -1 nogil:
        """The best node that is left and worth building on; NO_NODE when the span is finished."""
        cdef Node* row
        cdef Group* group
        cdef int node, number
        while (node := self._best_node()) != NO_NODE:
            row = &self.forest.nodes[node]
            if row.is_taken:
                continue
            row.is_taken = True
            # A word's senses differ in what they need, which no score shows yet.
            if self.forest.nodes[self.forest.links[row.first_link].right].symbol == LEAF or (
                row.symbol == PARTIAL and row.end - row.start == 1 and row.depth == 1
            ):
                return node
            number = row.symbol
            if row.symbol == PARTIAL:
                number = self.automaton.tables.n_symbols + state_of(self.automaton, row.key).prefix
            group = &self.groups[number]
            if group.span != self.span:
                group[0] = Group(self.span, row.score, 0)
            if row.score >= group.best - self.cutoff and group.size < self.width:
                group.size += 1
                return node
            self.has_pruned = True
        self.span += 1
        self.queue.clear()
        self.n_dequeued = 0
        return NO_NODE

    cdef bint permits(self, Link link, int start, int end) noexcept nogil:
        if self.forest.nodes[link.right].symbol == LEAF:
            return True
        return map_get(&self.permitted, span_key(link.rule, start, end)) != MISSING
