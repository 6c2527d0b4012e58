"""Chart pruning across signatures, for grammars whose scores tell good constituents from bad.

Within a span, nodes are built on in the order of their scores. One is passed over if it is more
than the cutoff below the best of its category, or if too many of that category came before it.
Unlike the beam this can lose a parse, so a search that finds none is widened and run again.

Much of what would be passed over is never built. A rule's later daughters wait on the agenda under
a bound on their score, and are unified only if their group could still take them when they come up.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libcpp.algorithm cimport pop_heap, push_heap, sort

from tflex.engine.chart.automaton cimport state_of
from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, PARTIAL, Node, link_score, release_link
from tflex.engine.core.intmap cimport MISSING, map_get, map_reset, map_slot, span_key
from tflex.engine.core.tables cimport ANY, LEAF, LEFT_OUT, Prefix, Tables

cdef int FIRST_WIDTH = 8
cdef int SKIMMING_WIDTH = 4
cdef int MOST_ROUNDS = 4
cdef int MOST_EDGES_TO_WIDEN = 36000
cdef double MARGIN = 1e-6  # on a bound, so that rounding never drops what ties with a node


def first_pruning(double cutoff, bint needs_pruning):
    if cutoff == 0:
        return NO_PRUNING
    return Pruning(cutoff, FIRST_WIDTH if needs_pruning else INT_MAX)


@cython.final
cdef class Pruning:
    """How narrow one round of the search is."""

    def __init__(self, double cutoff, int width, int round=1):
        self.cutoff, self.width, self.round = cutoff, width, round

    cdef Pruning widened(self, bint needs_pruning, int64_t edges):
        """For the next round; None after too many rounds, or too many edges."""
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
        self.may_postpone = automaton.tables.compiled.needs_pruning
        if self.may_postpone:
            self._work_out_prospects()

    cdef int _work_out_prospects(self) except -1:
        cdef Tables tables = self.automaton.tables
        cdef const Prefix* prefix
        cdef Prospect later
        cdef int number, at
        self.prospects.assign(tables.n_prefixes, Prospect(ANY, 0))
        for number in reversed(range(tables.n_prefixes)):  # branches come after their prefix
            prefix = &tables.prefixes[number]
            ends = [
                (tables.completions[at].symbol, tables.coarse_scores[tables.completions[at].rule])
                for at in range(prefix.first_completion, prefix.last_completion)
            ]
            for at in range(prefix.first_branch, prefix.last_branch):
                later = self.prospects[at]
                is_predicate = tables.prefixes[at].symbol == LEFT_OUT
                ends.append((later.mother if is_predicate else ANY, later.rule_score))
            if len({mother for mother, _ in ends}) == 1 and ends[0][0] != ANY:
                self.prospects[number] = Prospect(ends[0][0], max(ends)[1])
        return 0

    def allow_only(self, uses):
        """From now on, only lexical entries and these (rule, start, end) make constituents.

        A benchmark checks with it that another parser's derivation is licensed.
        """
        self.is_restricted = True
        map_reset(&self.permitted, 64)
        for rule, start, end in uses:
            map_slot(&self.permitted, span_key(rule, start, end))[0] = True

    cdef int begin(self, Pruning pruning, int skims, bint may_drop_links) except -1 nogil:
        self.is_on, self.cutoff, self.width = pruning.width > 0, pruning.cutoff, pruning.width
        self.postpones = self.is_on and self.may_postpone and may_drop_links
        self.bounds.clear()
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
            if self.postpones and row.symbol == PARTIAL:  # so that it comes just before its mother
                score += self.prospects[state_of(self.automaton, row.key).prefix].rule_score
            entry = pair[double, int](score, -node)
            if score == self.last_score and (
                self.n_dequeued == self.queue.size() or entry < self.queue.back()
            ):
                self.queue.push_back(entry)
            else:
                self.agenda.push_back(entry)
                push_heap(self.agenda.begin(), self.agenda.end())
        return 0

    cdef int postpone(self, int first_link) except -1 nogil:
        """Take over the span's list of links, which have a branch in place of a rule."""
        cdef const Node* nodes = self.forest.nodes.data()
        cdef Link link
        cdef double bound
        cdef int at = first_link
        self.postponed.clear()
        while at != NO_LINK:
            link = self.forest.links[at]
            release_link(self.forest, at)
            bound = nodes[link.left].score + nodes[link.right].score + MARGIN
            bound += self.prospects[link.rule].rule_score
            self.bounds.push_back(pair[double, int](bound, -<int>self.postponed.size()))
            self.postponed.push_back(link)
            at = link.next
        sort(self.bounds.begin(), self.bounds.end())
        return 0

    cdef int take(self) except -1 nogil:
        """The best node that is left and worth building on, or A_STEP; NO_NODE after the last."""
        cdef Node* row
        cdef Prospect prospect
        cdef int node, number, prefix
        while (node := self._next()) != NO_NODE:
            if node == A_STEP:
                return node
            row = &self.forest.nodes[node]
            if row.is_taken:
                continue
            row.is_taken, number = True, row.symbol
            if row.symbol == PARTIAL:
                prefix = state_of(self.automaton, row.key).prefix
                number = self.automaton.tables.n_symbols + prefix
                prospect = self.prospects[prefix] if self.postpones else Prospect(ANY, 0)
                if self._is_closed(prospect.mother, row.score + prospect.rule_score + MARGIN):
                    self.has_pruned = True
                    continue
            # A word's senses differ in what they need, which no score shows yet.
            if self.forest.nodes[self.forest.links[row.first_link].right].symbol == LEAF or (
                row.symbol == PARTIAL and row.end - row.start == 1 and row.depth == 1
            ):
                return node
            if self._admits(number, row.score):
                return node
            self.has_pruned = True
        self.span += 1
        self.queue.clear()
        self.n_dequeued = 0
        return NO_NODE

    cdef inline int _next(self) noexcept nogil:
        """The best of the heap, the queue and the postponed steps."""
        cdef pair[double, int] best = pair[double, int](-INFINITY, -NO_NODE)
        cdef double bound
        cdef bint is_queued = self.n_dequeued < self.queue.size() and (
            self.agenda.empty() or self.agenda.front() < self.queue[self.n_dequeued]
        )
        if is_queued:
            best = self.queue[self.n_dequeued]
        elif not self.agenda.empty():
            best = self.agenda.front()
        while not self.bounds.empty() and self.bounds.back().first >= best.first:
            bound, self.step = self.bounds.back().first, self.postponed[-self.bounds.back().second]
            self.bounds.pop_back()
            if not self._is_hopeless(bound):
                return A_STEP
            self.has_pruned = True
        if is_queued:
            self.n_dequeued += 1
        elif not self.agenda.empty():
            pop_heap(self.agenda.begin(), self.agenda.end())
            self.agenda.pop_back()
        self.last_score = best.first
        return -best.second

    cdef inline bint _admits(self, int number, double score) noexcept nogil:
        cdef Group* group = &self.groups[number]
        if group.span != self.span:
            group[0] = Group(self.span, score, score, 0)
        if score < group.best - self.cutoff or group.size >= self.width:
            return False
        group.size += 1
        group.worst = min(group.worst, score)
        return True

    cdef inline bint _is_hopeless(self, double bound) noexcept nogil:
        """Whether nothing that `step` could make would be built on."""
        cdef const Prefix* prefix = &self.automaton.tables.prefixes[self.step.rule]
        cdef Prospect prospect = self.prospects[self.step.rule]
        cdef int own_group = self.automaton.tables.n_symbols + self.step.rule
        if self.forest.nodes[self.step.right].symbol == LEAF:
            return False
        return self._is_closed(prospect.mother, bound) or (
            prefix.first_completion == prefix.last_completion
            and self._is_closed(own_group, bound - prospect.rule_score)
        )

    cdef inline bint _is_closed(self, int number, double score) noexcept nogil:
        """Whether a link with this score is worse than any node that the group builds on."""
        cdef const Group* group = &self.groups[number]
        return group.span == self.span and (
            score < group.best - self.cutoff or (group.size >= self.width and score < group.worst)
        )

    cdef bint permits(self, Link link, int start, int end) noexcept nogil:
        if self.forest.nodes[link.right].symbol == LEAF:
            return True
        return map_get(&self.permitted, span_key(link.rule, start, end)) != MISSING
