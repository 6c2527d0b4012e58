"""All-paths left-corner chart parsing with interleaved unification (Moore 2000).

Spans are built by their ends from left to right, and for one end the shortest first, so each is
finished, scored and pruned before a longer one is built on it (Lavie and Rosé 2004).
"""

cimport cython

from tflex.engine.chart.automaton cimport (
    State, beginnings_of, completes_goal, entry_signature, expected_daughter, mother_signature,
    passes_filter, state_of, symbol_of, transition,
)
from tflex.engine.chart.forest cimport (
    NO_LINK, NO_NODE, PARTIAL, Node, add_goal, attach, new_leaf, new_link, new_node, release_link,
    set_depth,
)
from tflex.engine.chart.guide cimport Bounds, number_in
from tflex.engine.chart.passes cimport NOTHING, NodeView, Outcome, note_view
from tflex.engine.chart.prediction cimport Lookahead, expected_at, leads_to, lookahead_of
from tflex.engine.chart.pruning cimport A_STEP
from tflex.engine.core.budget cimport charge, tick
from tflex.engine.core.formalism cimport FAILED, ExpectedDaughter
from tflex.engine.core.intmap cimport (
    FIRST_BUCKETS, map_clear, map_get, map_reset, map_slot, pair_key,
)
from tflex.engine.core.tables cimport (
    ANY, LEAF, LEFT_OUT, ROOT, Completion, Prefix, Word, contains, likeliest_entry,
)
from tflex.engine.input.lattice cimport Edge

from tflex.engine.chart.pruning import NO_PRUNING

cdef enum:
    # In place of a vertex, for what is empty and so holds at all of them:
    EMPTY_PARTIALS = -1
    EMPTY_CONSTITUENTS = -2

cdef size_t KEPT_WAITING = 1 << 16


@cython.final
cdef class Chart:
    def __init__(self, Automaton automaton, Forest forest, double cutoff):
        self.automaton, self.tables, self.budget = automaton, automaton.tables, automaton.budget
        self.forest, self.packs = forest, True
        self.pruner = Pruner(automaton, forest, cutoff)
        self.prediction = Prediction(self.tables, automaton.tests)
        self.this_pass = Pass(True, NO_PRUNING)
        self.node_of_signature.resize(self.tables.n_symbols)
        self.node_of_state.resize(self.tables.n_prefixes)
        map_reset(&self.first_waiting, FIRST_BUCKETS)

    cdef int fill(self, Pass this_pass, int skims) except -1:
        """Build the forest of `lattice`. `skims` is how often a limit has narrowed the pass."""
        cdef int end, edge = 0
        self._begin_pass(this_pass, skims)
        self.prediction.is_open_ended = False
        with nogil:
            self._clear()
            for end in range(1, self.lattice.size + 1):
                edge = self._build_spans_to(end, edge)
        return 0

    cdef int fill_after(self, Pass this_pass, int vertex) except -1:
        """The same, for a lattice that may grow, and is that of the last call up to `vertex`."""
        cdef int end, edge = 0
        self._begin_pass(this_pass, 0)
        self.prediction.is_open_ended = True
        with nogil:
            if self.checkpoints.empty():
                self._clear()
                self._checkpoint()
            else:
                self._go_back(min(vertex, <int>self.checkpoints.size() - 1))
            while <size_t>edge < self.lattice.edges.size() and (
                <size_t>self.lattice.edges[edge].end < self.checkpoints.size()
            ):
                edge += 1
            for end in range(<int>self.checkpoints.size(), self.lattice.size + 1):
                edge = self._build_spans_to(end, edge)
                self._checkpoint()
        return 0

    cdef int _begin_pass(self, Pass this_pass, int skims) except -1:
        self.this_pass, self.scorer, self.guide = this_pass, this_pass.scorer, this_pass.guide
        self.forest.keeps_links = this_pass.keeps_links
        self.automaton.begin_parse()
        self.agenda.clear()
        self.pruner.begin(
            this_pass.pruning, skims, self.scorer is None and not this_pass.keeps_links
        )
        self.pending.assign(self.lattice.size + 1, NO_LINK)
        return 0

    cdef int _checkpoint(self) except -1 nogil:
        self.forest.free_link = NO_LINK  # so that all later links lie after the checkpoint
        self.checkpoints.push_back(Checkpoint(
            self.forest.nodes.size(), self.forest.links.size(), self.waiting.size(),
            self.budget.bytes,
        ))
        return 0

    cdef int _go_back(self, int vertex) except -1 nogil:
        cdef Checkpoint checkpoint = self.checkpoints[vertex]
        cdef int later, symbol
        # One vertex further too: a limit may have come while that one was being built.
        for later in range(vertex + 1, <int>self.checkpoints.size() + 1):
            for symbol in range(self.tables.n_symbols):
                if map_get(&self.first_waiting, pair_key(later, symbol)) >= 0:
                    map_slot(&self.first_waiting, pair_key(later, symbol))[0] = -1
        self.checkpoints.resize(vertex + 1)
        self.forest.nodes.resize(checkpoint.nodes)
        self.forest.links.resize(checkpoint.links)
        self.forest.free_link = NO_LINK
        self.waiting.resize(checkpoint.waiting)
        self.budget.bytes = checkpoint.bytes
        self.prediction.reset(self.lattice, False)  # new words may have moved its sets
        return self._look_at_lattice()

    cdef int _look_at_lattice(self) except -1 with gil:
        self.first_node = self.forest.nodes.size()
        if self.scorer is None:
            self.forest.scores = self.tables.coarse_scores
            return 0
        self.forest.scores = self.tables.scores
        return self.scorer.look_at(self.lattice)

    cdef int _clear(self) except -1 nogil:
        self.forest.clear()
        self.checkpoints.clear()
        self.first_node = self.forest.nodes.size()
        if self.scorer is not None:
            self.scorer.begin()
        self._look_at_lattice()
        self.waiting.clear()
        if self.waiting.capacity() > KEPT_WAITING:
            self.waiting.shrink_to_fit()
            map_reset(&self.first_waiting, FIRST_BUCKETS)
        map_clear(&self.first_waiting)
        self.prediction.reset(self.lattice, self.this_pass.top_down)
        return self._build_empties()

    cdef int goal(self) except -2 nogil:
        """A node with a link to each constituent that is a complete analysis, or -1."""
        cdef vector[int] complete
        cdef Node node
        cdef int at
        for at in reversed(range(<int>self.forest.nodes.size())):
            node = self.forest.nodes[at]
            if node.start != 0 or node.end != self.lattice.size:
                break
            if node.symbol > LEFT_OUT and completes_goal(self.automaton, node.key):
                complete.push_back(at)
        cdef int goal = add_goal(self.forest, complete, NULL)
        self.first_node = self.forest.nodes.size()
        return goal

    cdef int fall_back_on_words(self) except -1 nogil:
        """After a limit: drop the unfinished span, and give each word its best entry."""
        cdef int at, best, node, leaf
        cdef Edge edge
        cdef const Completion* entries = self.tables.entries
        self.forest.nodes.resize(self.first_node)
        for at in range(<int>self.lattice.edges.size()):
            edge = self.lattice.edges[at]
            best = likeliest_entry(self.tables, edge.word, -1)
            if best >= 0:
                leaf = new_leaf(self.forest, at, edge)
                node = new_node(self.forest, entries[best].symbol, -1, edge.start, edge.end)
                attach(self.forest, node, Link(NO_NODE, leaf, entries[best].rule, 0, 0))
        return self.forest.score_and_prune_span(self.first_node, 0)

    cdef inline int _build_empties(self) except -1 nogil:
        cdef const Prefix* root = &self.tables.prefixes[ROOT]
        cdef int at, node, signature
        cdef Link link
        self.start = self.end = 0
        self.prediction.look_nowhere()
        self.expected = self.prediction.everything.data()
        if contains(self.prediction.nullable, LEFT_OUT):
            node = new_node(self.forest, LEFT_OUT, LEFT_OUT, 0, 0)
            self.forest.nodes[node].count = 1
            if self.scorer is not None:
                note_view(self.scorer, node, NodeView(NOTHING, NO_NODE, 0))
            self._wait(EMPTY_CONSTITUENTS, LEFT_OUT, Waiting(0, node, 0, 0, 0))
        for at in range(root.first_completion, root.last_completion):
            link = Link(NO_NODE, NO_NODE, self.tables.completions[at].rule, 0, 0)
            signature = mother_signature(
                self.automaton, ROOT, &self.tables.completions[at], &self.automaton.mothers[at]
            )
            self._add_constituent(signature, &link, -1)
        return self._finish_span()

    cdef inline int _build_spans_to(self, int end, int edge) except -1 nogil:
        """`edge` is the first that does not end before `end`; the same is returned for the next."""
        cdef const Edge* edges = self.lattice.edges.data()
        cdef int start, at, n_edges = self.lattice.edges.size()
        cdef Link link
        self.end = end
        self.prediction.look_at(self.lattice, end)
        for start in reversed(range(end)):
            self.start = start
            self.expected = expected_at(self.prediction, start)
            while edge < n_edges and edges[edge].end == end and edges[edge].start == start:
                self._add_word(edge)
                edge += 1
            at, self.pending[start] = self.pending[start], NO_LINK
            if self.pruner.postpones and at != NO_LINK:
                self.pruner.postpone(at)
                self._finish_span()
                continue
            while at != NO_LINK:
                link = self.forest.links[at]
                release_link(self.forest, at)
                self._advance(&link, link.rule)
                at = link.next
            if <size_t>self.first_node < self.forest.nodes.size():
                self._finish_span()
        return edge

    cdef inline int _add_word(self, int edge) except -1 nogil:
        cdef Edge row = self.lattice.edges[edge]
        if row.word < 0:
            return 0
        cdef const Word* word = &self.tables.words[row.word]
        cdef int entry, leaf = new_leaf(self.forest, edge, row)
        if self.scorer is not None:
            note_view(self.scorer, leaf, NodeView(self.scorer.edge_views[edge], NO_NODE, row.score))
        for entry in range(word.first_entry, word.last_entry):
            self._add_entry(entry, leaf, row.word)
        if word.terminal >= 0:
            self._use_constituent(leaf, word.terminal, word.terminal)
        return 0

    cdef inline int _add_entry(self, int entry, int leaf, int word) except -1 nogil:
        cdef const Completion* row = &self.tables.entries[entry]
        cdef Link link = Link(NO_NODE, leaf, row.rule, 0, 0)
        if contains(self.expected, row.symbol) and contains(self.prediction.follows, row.symbol):
            self._add_constituent(entry_signature(self.automaton, entry), &link, word)
        return 0

    cdef inline int _next_node(self) except -1 nogil:
        """The next node of this span to build on, or NO_NODE."""
        cdef int node
        if self.pruner.is_on:
            while (node := self.pruner.take()) == A_STEP:
                self._try_step(self.pruner.step)
            return node
        if self.agenda.empty():
            return NO_NODE
        # Depth first, so that rules that never end reach the guard before they fill the memory.
        node = self.agenda.back()
        self.agenda.pop_back()
        return node

    cdef inline int _try_step(self, Link link) except -1 nogil:
        """A link that was postponed, and has its branch in place of a rule."""
        cdef const Node* nodes = self.forest.nodes.data()
        cdef int signature = nodes[link.right].key
        if nodes[link.right].symbol == LEAF:
            signature = self.tables.words[self.lattice.edges[signature].word].terminal
        cdef int state = transition(self.automaton, nodes[link.left].key, link.rule, signature)
        if state == FAILED:
            return 0
        link.score = self.automaton.score
        return self._advance(&link, state)

    cdef inline int _finish_span(self) except -1 nogil:
        cdef int symbol, key, node = self._next_node()
        while node != NO_NODE:
            symbol, key = self.forest.nodes[node].symbol, self.forest.nodes[node].key
            if symbol == PARTIAL:
                self._use_partial(node, key)
            else:
                self._use_constituent(node, symbol, key)
            node = self._next_node()
        cdef int beam = 1 if self.pruner.skims else self.forest.beam
        self.forest.score_and_prune_span(self.first_node, beam)
        if self.this_pass.observer is not None:
            self.this_pass.observer.span_finished(self.first_node)
        self.first_node = self.forest.nodes.size()
        if self.budget.lateness > self.pruner.skims:
            self.pruner.skim()
        return 0

    cdef inline int _use_constituent(self, int node, int symbol, int signature) except -1 nogil:
        self._begin_rules(node, symbol, signature)
        while True:  # a second time for daughters whose category is a variable
            if self.tables.has_empties:
                self._offer_at(EMPTY_PARTIALS, node, symbol, signature)
            if self.start < self.end:
                self._offer_at(self.start, node, symbol, signature)
            else:
                self._wait(
                    EMPTY_CONSTITUENTS, symbol,
                    Waiting(self.automaton.checks[signature], node, 0, 0, 0),
                )
            if not (self.tables.has_wildcards and self.tables.symbols[symbol].is_category):
                return 0
            symbol = ANY

    cdef inline int _begin_rules(self, int node, int symbol, int signature) except -1 nogil:
        cdef const int* branches = self.tables.first_root_branch.data()
        if not self.tables.has_features:  # then rules share their first daughters completely
            if branches[symbol] < branches[symbol + 1]:
                self._begin(branches[symbol], node, signature)
            return 0
        branches = beginnings_of(self.automaton, signature, symbol)
        while branches[0] != ROOT:
            self._begin(branches[0], node, signature)
            branches += 1
        return 0

    cdef inline int _begin(self, int branch, int node, int signature) except -1 nogil:
        if not leads_to(self.tables, branch, self.expected):
            return 0
        if not lookahead_of(self.prediction, branch).is_alive:
            return 0
        cdef int state = transition(self.automaton, ROOT, branch, signature)
        if state == FAILED:
            return 0
        cdef Link link = Link(NO_NODE, node, 0, self.automaton.score, 0)
        return self._advance(&link, state)

    cdef inline int _offer_at(
        self, int vertex, int node, int symbol, int signature
    ) except -1 nogil:
        cdef int at = map_get(&self.first_waiting, pair_key(vertex, symbol))
        return self._continue_rules(vertex, at, node, signature) if at >= 0 else 0

    cdef inline int _continue_rules(
        self, int vertex, int at, int node, int signature
    ) except -1 nogil:
        cdef Check has = self.automaton.checks[signature]
        cdef bint postpones = self.pruner.postpones and vertex != EMPTY_PARTIALS
        cdef int state
        cdef const Waiting* entry  # nothing starts to wait during this loop
        cdef Link link
        while at >= 0:
            entry = &self.waiting[at]
            at = entry.next
            tick(self.budget)
            if has & entry.bits:
                continue
            if vertex == EMPTY_PARTIALS and not leads_to(self.tables, entry.branch, self.expected):
                continue
            if not lookahead_of(self.prediction, entry.branch).is_alive:
                continue
            if postpones:
                if passes_filter(self.automaton, entry.branch, signature):
                    link = Link(entry.node, node, entry.branch, 0, self.pending[entry.start])
                    self.pending[entry.start] = new_link(self.forest, link)
                continue
            state = transition(
                self.automaton, self.forest.nodes[entry.node].key, entry.branch, signature
            )
            if state == FAILED:
                continue
            link = Link(entry.node, node, state, self.automaton.score, self.pending[entry.start])
            if vertex == EMPTY_PARTIALS:
                self._advance(&link, state)
            else:  # until its span is built, the link holds the state in place of a rule
                self.pending[entry.start] = new_link(self.forest, link)
        return 0

    cdef inline int _use_partial(self, int node, int state) except -1 nogil:
        cdef int prefix = state_of(self.automaton, state).prefix
        cdef Lookahead lookahead = lookahead_of(self.prediction, prefix)[0]
        cdef ExpectedDaughter wanted
        cdef Waiting entry
        cdef int at, branch
        for at in range(lookahead.first, lookahead.last):
            branch = self.prediction.open_branches[at]
            if not leads_to(self.tables, branch, self.expected):
                continue
            wanted = expected_daughter(self.automaton, state, branch)[0]
            if wanted.is_optional:
                self._take_empties(node, state, branch, LEFT_OUT, 0)
            if wanted.symbol == FAILED:
                continue
            if contains(self.prediction.nullable, wanted.symbol):
                self._take_empties(node, state, branch, wanted.symbol, wanted.rules_out)
            entry = Waiting(wanted.rules_out, node, branch, self.start, 0)
            if self.start == self.end:
                self._wait(EMPTY_PARTIALS, wanted.symbol, entry)
            elif contains(self.prediction.begins, wanted.symbol):
                self.prediction.expect(self.end, wanted.symbol)
                self._wait(self.end, wanted.symbol, entry)
        return 0

    cdef inline int _take_empties(
        self, int node, int state, int branch, int symbol, Check rules_out
    ) except -1 nogil:
        cdef int following, at = map_get(&self.first_waiting, pair_key(EMPTY_CONSTITUENTS, symbol))
        cdef const Waiting* empty
        cdef Link link
        if at < 0 or not lookahead_of(self.prediction, branch).is_alive:
            return 0
        while at >= 0:
            empty = &self.waiting[at]
            at = empty.next
            tick(self.budget)
            if not empty.bits & rules_out:
                following = transition(
                    self.automaton, state, branch, self.forest.nodes[empty.node].key
                )
                if following != FAILED:
                    link = Link(node, empty.node, 0, self.automaton.score, 0)
                    self._advance(&link, following)
        return 0

    cdef inline int _wait(self, int vertex, int symbol, Waiting entry) except -1 nogil:
        charge(self.budget, sizeof(Waiting))
        cdef int* first = map_slot(&self.first_waiting, pair_key(vertex, symbol))
        entry.next = first[0]
        self.waiting.push_back(entry)
        first[0] = self.waiting.size() - 1
        return 0

    cdef inline int _advance(self, Link* link, int state) except -1 nogil:
        """In the current span, the link's daughters have led to `state`. Overwrites its rule."""
        cdef State row = state_of(self.automaton, state)
        cdef const Prefix* prefix = &self.tables.prefixes[row.prefix]
        cdef const Completion* completion
        cdef int* slot
        cdef int at, signature
        tick(self.budget)
        if state >= self.tables.n_prefixes:
            self.automaton.charge_for_state(state)
        for at in range(prefix.first_completion, prefix.last_completion):
            completion = &self.tables.completions[at]
            if contains(self.expected, completion.symbol):
                if contains(self.prediction.follows, completion.symbol):
                    link.rule, slot = completion.rule, &self.automaton.mothers[row.mothers + at]
                    if self.tables.has_tentative and self.tables.tentative[link.rule]:
                        continue
                    signature = mother_signature(self.automaton, state, completion, slot)
                    self._add_constituent(signature, link, -1)
        cdef const Lookahead* lookahead = &self.prediction.lookaheads[row.prefix]
        if lookahead.first == lookahead.last:
            return 0
        link.rule = 0
        if self.scorer is None:
            return self._attach(self._node_for(&self.node_of_state, PARTIAL, state, link), link)
        if self.guide is not None and not self._is_kept(PARTIAL, state, link):
            return 0
        cdef int view = self.scorer.sequence(link.left, link.right)
        cdef int node = self._node_with_view(&self.node_of_state, PARTIAL, state, view, link)
        return self._attach(node, link)

    cdef inline int _add_constituent(self, int signature, Link* link, int word) except -1 nogil:
        """`word` is -1 unless the link's rule is one of its entries."""
        if signature == FAILED:
            return 0
        if self.pruner.is_restricted and not self.pruner.permits(link[0], self.start, self.end):
            return 0
        cdef int symbol = symbol_of(self.automaton, signature)
        cdef vector[int]* hints = &self.node_of_signature
        if self.scorer is None:
            return self._attach(self._node_for(hints, symbol, signature, link), link)
        if self.guide is not None and not self._is_kept(symbol, signature, link):
            return 0
        cdef Outcome ranked = self.scorer.outcome(link, symbol, word)[0]
        cdef int node = self._node_with_view(hints, symbol, signature, ranked.view, link)
        cdef Link scored = link[0]  # the caller's link serves the prefix's other rules too
        scored.score += ranked.score
        return self._attach(node, &scored)

    cdef inline bint _is_kept(self, int symbol, int key, Link* link) noexcept nogil:
        cdef int number = number_in(self.guide, symbol, key, self.start, self.end)
        if number < 0:
            return False
        cdef Bounds bounds = self.guide.kept[number]
        self.coarse_score = bounds.inside
        return self.guide.floor <= (
            bounds.outside + self.tables.coarse_scores[link.rule] + link.score
            + self.scorer.node_views[link.left].coarse_score
            + self.scorer.node_views[link.right].coarse_score
        )

    cdef inline int _attach(self, int node, Link* link) except -1 nogil:
        attach(self.forest, node, link[0])
        return self.pruner.offer(node) if self.pruner.is_on else 0

    cdef inline int _node_for(
        self, vector[int]* hints, int symbol, int key, Link* link
    ) except -1 nogil:
        """The node of this span that the link is packed into, which may be a new one."""
        cdef int node = find_node(self.forest, self.first_node, hints, key, symbol)
        if node == NO_NODE or not self.packs:
            node = hints[0][key] = self._open_node(symbol, key, link)
        return node

    cdef int _node_with_view(
        self, vector[int]* hints, int symbol, int key, int view, Link* link
    ) except -1 nogil:
        """The same, in a pass with a scorer."""
        cdef int latest = find_node(self.forest, self.first_node, hints, key, symbol)
        cdef int node = latest
        while node != NO_NODE and self.scorer.node_views[node].view != view:
            node = self.scorer.node_views[node].rival
        if node == NO_NODE or not self.packs:
            node = hints[0][key] = self._open_node(symbol, key, link)
            note_view(self.scorer, node, NodeView(view, latest, self.coarse_score))
        return node

    cdef inline int _open_node(self, int symbol, int key, Link* link) except -1 nogil:
        if symbol != PARTIAL and key >= self.tables.n_symbols:
            self.automaton.charge_for_signature(key)
        cdef int node = new_node(self.forest, symbol, key, self.start, self.end)
        set_depth(self.forest, node, link.rule, max(
            self.forest.nodes[link.left].depth if link.left >= self.first_node else 0,
            self.forest.nodes[link.right].depth if link.right >= self.first_node else 0,
        ))
        if not self.pruner.is_on:
            self.agenda.push_back(node)
        return node


cdef inline int find_node(
    Forest forest, int first, vector[int]* hints, int key, int symbol
) except -1 nogil:
    """The node with this key and symbol among those from `first` on, or NO_NODE."""
    if <size_t>key >= hints.size():
        hints.resize(2 * key + 1)
    cdef int node = hints[0][key]
    if first <= node < <int>forest.nodes.size():
        if forest.nodes[node].key == key and forest.nodes[node].symbol == symbol:
            return node
    return NO_NODE
