"""Best-first bottom-up parsing with an agenda of score buckets (Dzikovska and Rosé, section 3.1).

The baseline: no prediction and no packing. It stops at the first analyses, or at the chart limit.
"""

cimport cython
from libc.math cimport exp, floor, log
from libcpp cimport bool
from libcpp.algorithm cimport pop_heap, push_heap

from tflex.engine.chart.automaton cimport (
    State, completes_goal, entry_signature, expected_daughter, mother_signature, state_of,
    symbol_of, transition,
)
from tflex.engine.chart.forest cimport (
    NO_NODE, PARTIAL, Node, add_goal, attach, combined, uncounted_leaf, uncounted_node,
)
from tflex.engine.core.budget cimport charge, count_node, tick
from tflex.engine.core.formalism cimport FAILED, ExpectedDaughter
from tflex.engine.core.intmap cimport (
    FIRST_BUCKETS, map_get, map_reset, map_slot, pair_key, span_key,
)
from tflex.engine.core.tables cimport ANY, LEFT_OUT, ROOT, Completion, Prefix, Word
from tflex.engine.input.lattice cimport Edge

cdef double BUCKET_WIDTH = 1e-4  # in log score
cdef double BOOST_UNIT = 1.6  # words; the boost starts at e of these


cdef bool comes_later(const Task& first, const Task& second) noexcept nogil:
    # Within a bucket, the newest first: that heads for a long constituent.
    if first.bucket == second.bucket:
        return first.order < second.order
    return first.bucket < second.bucket


@cython.final
cdef class BestFirst:
    def __init__(self, Automaton automaton, Forest forest, int n_wanted):
        self.automaton = automaton
        self.tables = automaton.tables
        self.budget = automaton.budget
        self.forest = forest
        self.n_wanted = n_wanted
        self.length_boost = self.tables.compiled.length_boost

    cdef int fill(self, Lattice lattice) except -2 nogil:
        """Parse until there are `n_wanted` complete analyses; return their node, or -1."""
        cdef Task task
        cdef int at, node
        self.forest.clear()
        self.automaton.begin_parse()
        self.agenda.clear()
        self.listed.clear()
        self.complete.clear()
        map_reset(&self.starting, FIRST_BUCKETS)
        map_reset(&self.waiting, FIRST_BUCKETS)
        map_reset(&self.entered, FIRST_BUCKETS)
        self.size, self.n_tasks = lattice.size, 0
        self.left_out = uncounted_node(self.forest, LEFT_OUT, LEFT_OUT, 0, 0)
        self.forest.nodes[self.left_out].count = 1
        task.link, task.key = Link(NO_NODE, NO_NODE, 0, 0, 0), ROOT
        for at in range(lattice.size + 1):  # empty rules
            task.start = task.end = at
            self._use_state(task)
        self._add_words(lattice)
        while not self.agenda.empty() and <int>self.complete.size() < self.n_wanted:
            pop_heap(self.agenda.begin(), self.agenda.end(), comes_later)
            task = self.agenda.back()
            self.agenda.pop_back()
            if not task.is_constituent:
                self._use_state(task)
                continue
            node = self._enter(task, symbol_of(self.automaton, task.key))
            if node != NO_NODE:
                if task.end - task.start == self.size and completes_goal(self.automaton, task.key):
                    self.complete.push_back(node)
                self._use_constituent(node, task.key)
        return add_goal(self.forest, self.complete, NULL)

    cdef int _add_words(self, Lattice lattice) except -1 nogil:
        cdef Link link
        cdef const Word* word
        cdef Edge edge
        cdef int at, number, leaf, signature
        for number in range(<int>lattice.edges.size()):
            edge = lattice.edges[number]
            if edge.word < 0:
                continue
            word = &self.tables.words[edge.word]
            leaf = uncounted_leaf(self.forest, number, edge)
            for at in range(word.first_entry, word.last_entry):
                link = Link(NO_NODE, leaf, self.tables.entries[at].rule, 0, 0)
                signature = entry_signature(self.automaton, at)
                self._schedule(link, signature, edge.start, edge.end, True)
            if word.terminal >= 0:
                self._use_constituent(leaf, word.terminal)
        return 0

    cdef int _schedule(self, Link link, int key, int start, int end, bint whole) except -1 nogil:
        if key == FAILED:
            return 0
        cdef const Node* nodes = self.forest.nodes.data()
        cdef double score = combined(
            self.forest, &link, nodes[link.left].score, nodes[link.right].score
        )
        cdef double boost
        if self.length_boost > 0 and end > start:
            # Scores fall with every rule, so without a boost all short constituents come first.
            boost = min(max(self.length_boost * (log((end - start) / BOOST_UNIT) - 1), 0), 0.99)
            score = log(exp(score) + (1 - exp(score)) * boost)
        charge(self.budget, sizeof(Task))
        self.n_tasks += 1
        self.agenda.push_back(
            Task(floor(score / BUCKET_WIDTH), self.n_tasks, link, key, start, end, whole)
        )
        push_heap(self.agenda.begin(), self.agenda.end(), comes_later)
        return 0

    cdef int _enter(self, Task task, int symbol) except -1 nogil:
        """Its new node; NO_NODE if the chart has as many just like it as analyses are wanted."""
        cdef int key = ~task.key if symbol == PARTIAL else task.key
        cdef int* entered = map_slot(&self.entered, span_key(key, task.start, task.end))
        entered[0] = max(entered[0], 0) + 1
        if entered[0] > self.n_wanted:
            return NO_NODE
        if symbol != PARTIAL:  # as in the paper, partial rules are not chart entries
            count_node(self.budget)
            self.automaton.charge_for_signature(task.key)
        else:
            self.automaton.charge_for_state(task.key)
        cdef int node = uncounted_node(self.forest, symbol, task.key, task.start, task.end)
        attach(self.forest, node, task.link)
        self.forest.score_and_prune_span(node, 0)
        return node

    cdef int _use_constituent(self, int node, int signature) except -1 nogil:
        cdef int at, symbol = symbol_of(self.automaton, signature)
        cdef int start = self.forest.nodes[node].start
        cdef Check has = self.automaton.checks[signature]
        cdef Listed partial
        while True:  # a second time for daughters whose category is a variable
            for at in range(
                self.tables.first_root_branch[symbol], self.tables.first_root_branch[symbol + 1]
            ):
                if not has & expected_daughter(self.automaton, ROOT, at).rules_out:
                    self._combine(NO_NODE, at, node, signature)
            at = map_get(&self.waiting, pair_key(start, symbol))
            while at >= 0:
                partial = self.listed[at]
                at = partial.next
                if not has & partial.bits:
                    self._combine(partial.node, partial.signature_or_branch, node, signature)
            self._list(&self.starting, start, symbol, Listed(has, node, signature, 0))
            if not (self.tables.has_wildcards and self.tables.symbols[symbol].is_category):
                return 0
            symbol = ANY

    cdef int _use_state(self, Task task) except -1 nogil:
        cdef State state = state_of(self.automaton, task.key)
        cdef const Prefix* prefix = &self.tables.prefixes[state.prefix]
        cdef const Completion* completion
        cdef Link link = task.link
        cdef Listed daughter
        cdef ExpectedDaughter wanted
        cdef int at, branch, signature
        for at in range(prefix.first_completion, prefix.last_completion):
            completion = &self.tables.completions[at]
            link.rule = completion.rule
            if self.tables.tentative[link.rule]:
                continue
            signature = mother_signature(
                self.automaton, task.key, completion, &self.automaton.mothers[state.mothers + at]
            )
            self._schedule(link, signature, task.start, task.end, True)
        if task.key == ROOT or prefix.first_branch == prefix.last_branch:
            return 0
        cdef int node = self._enter(task, PARTIAL)
        if node == NO_NODE:
            return 0
        for branch in range(prefix.first_branch, prefix.last_branch):
            wanted = expected_daughter(self.automaton, task.key, branch)[0]
            if wanted.is_optional or wanted.symbol == LEFT_OUT:
                self._combine(node, branch, self.left_out, LEFT_OUT)
            if wanted.symbol == FAILED or wanted.symbol == LEFT_OUT:
                continue
            at = map_get(&self.starting, pair_key(task.end, wanted.symbol))
            while at >= 0:
                daughter = self.listed[at]
                at = daughter.next
                if not daughter.bits & wanted.rules_out:
                    self._combine(node, branch, daughter.node, daughter.signature_or_branch)
            self._list(
                &self.waiting, task.end, wanted.symbol, Listed(wanted.rules_out, node, branch, 0)
            )
        return 0

    cdef int _combine(self, int partial, int branch, int daughter, int signature) except -1 nogil:
        tick(self.budget)
        cdef Node left = self.forest.nodes[partial], right = self.forest.nodes[daughter]
        cdef int state = transition(
            self.automaton, ROOT if partial == NO_NODE else left.key, branch, signature
        )
        return self._schedule(
            Link(partial, daughter, 0, self.automaton.score, 0), state,
            right.start if partial == NO_NODE else left.start,
            left.end if daughter == self.left_out else right.end, False,
        )

    cdef int _list(self, IntMap* index, int vertex, int symbol, Listed entry) except -1 nogil:
        charge(self.budget, sizeof(Listed))
        cdef int* first = map_slot(index, pair_key(vertex, symbol))
        entry.next = first[0]
        self.listed.push_back(entry)
        first[0] = self.listed.size() - 1
        return 0
