"""Bottom-up chart parsing from one agenda, ordered by a network's max-marginals.

A task is a lexical entry, a constituent for the unary rules, or two neighbours in the chart. It
stands for several steps, one for each rule that could apply. A step's level is 0 if its
max-marginal is within the cutoff, and one higher for each `LEVEL_WIDTH` beyond that. The agenda is
worked off level by level: a task takes the steps that are due, and waits again at the level of its
next one. So the chart only grows, no step is taken twice, and nothing is unified before it is due.

Nodes pack if they have the same span, signature and head word. They may get links at any level, so
they are scored only when they are read.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from tflex.engine.agenda.moves cimport as_left, moves_for, symbol_bit
from tflex.engine.agenda.supertags cimport TERMINAL, Candidate
from tflex.engine.chart.automaton cimport (
    completes_goal, entry_signature, expected_daughter, mother_signature, passes_filter, state_of,
    symbol_of, transition,
)
from tflex.engine.chart.forest cimport (
    NO_LINK, NO_NODE, PARTIAL, Node, add_goal, attach, new_leaf, new_node, set_depth,
    uncounted_node,
)
from tflex.engine.core.budget cimport charge, tick
from tflex.engine.core.formalism cimport FAILED, Check, ExpectedDaughter
from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot, span_key
from tflex.engine.core.tables cimport (
    ANY, LEFT_OUT, ROOT, Prefix, contains, is_tentative, symbol_set,
)
from tflex.engine.input.lattice cimport Edge
from tflex.engine.network.scores cimport arc_marginal, phrase_marginal

cdef enum Firmness:
    NOT_ASKED, NOT_FIRM, FIRM

cdef float LEVEL_WIDTH = 1, ROUNDING = 1e-3
# The cap: work for each word, and for so many words more. A unit is a look at a pair or a rule.
# The first level has one, and all wider levels together another.
cdef int FIRST_WORK = 2000, WIDER_WORK = 700, SPARE_WORDS = 40
cdef int ARC_WORK = 16, STEP_WORK = 4  # of listing an arc; and of a task, a unification or a link
cdef size_t KEPT_TASKS = 1 << 16  # room above this is given back after a long utterance


@cython.final
cdef class AgendaChart:
    """With `is_exhaustive` it has no cap on its work."""

    def __init__(self, Automaton automaton, Forest forest, float cutoff, bint is_exhaustive):
        self.automaton, self.tables, self.budget = automaton, automaton.tables, automaton.budget
        self.forest, self.cutoff, self.is_exhaustive = forest, cutoff + ROUNDING, is_exhaustive
        self.moves, self.arcs = Moves(automaton), Arcs(self.tables)
        self.supertagger, self.valences = Supertagger(self.tables), Valences(self.arcs)
        self.agenda.resize(N_LEVELS)

    cdef int begin(self, Lattice lattice, WordScores scores) except -1:
        """Empty the chart, and put the lattice's lexical entries on the agenda."""
        cdef int at, level
        self.lattice, self.scores, self.arcs.scores = lattice, scores, scores
        self.level, self.work, self.combines, self.takes_tentative = -1, 0, True, True
        self.automaton.begin_parse()
        self.forest.clear()
        self.forest.keeps_links = True
        map_empty(&self.last_node)
        self.items.assign(1, Item(PARTIAL, ROOT, Phrase(0, 0, 0), NO_NODE, NO_NODE, NO_NODE))
        self.leaves.assign(lattice.edges.size(), NO_NODE)
        self.ending.resize(max(<int>self.ending.size(), lattice.size + 1))
        self.starting.resize(self.ending.size())
        for at in range(lattice.size + 1):
            self.ending[at].clear()
            self.starting[at].clear()
        for at in range(N_LEVELS):
            self.agenda[at].clear()
            if self.agenda[at].capacity() > KEPT_TASKS:
                self.agenda[at].shrink_to_fit()
        self.supertagger.read(lattice, scores)
        self.valences.begin(scores)
        for at in range(<int>self.supertagger.candidates.size()):
            level = self._level_of(self.supertagger.candidates[at].marginal)
            if level != NEVER:  # or its edge is on no path
                self.agenda[level].push_back(Task(A_WORD, at, -1))
        return 0

    cdef int widen(self) except -1 nogil:
        """Work off the next level. Return False if the agenda is then empty, or at the cap."""
        cdef int vertex, level
        self.level, self.n_done = self.level + 1, 0
        if self.is_exhaustive:
            self.most_work = INT64_MAX
        elif self.level <= 1:
            self.most_work = self.work + (WIDER_WORK if self.level else FIRST_WORK) * <int64_t>(
                self.lattice.size + SPARE_WORDS
            )
        self.limit = INFINITY
        if self.level < N_LEVELS - 1:
            self.limit = self.cutoff + self.level * LEVEL_WIDTH + ROUNDING
            self.work += ARC_WORK * self.valences.widen(
                self.limit - ROUNDING, (self.most_work - self.work) // ARC_WORK
            )
        if self.level == 0:
            for vertex in range(self.lattice.size + 1):
                self._add_empties(vertex)
        while self.n_done < self.agenda[self.level].size():
            if self.work > self.most_work:
                return False
            tick(self.budget)
            self.task = self.agenda[self.level][self.n_done]
            if self.task.left == A_WORD:
                self._add_word(self.task.right)
            else:
                self._combine()
            self.n_done += 1
        for level in range(self.level + 1, N_LEVELS if self.work <= self.most_work else 0):
            if not self.agenda[level].empty():
                return True
        return False

    cdef int find_complete(self) except -1 nogil:
        """List the constituents that are complete analyses, and return their number."""
        cdef const Node* node
        self.complete.clear()
        for first in self.starting[0]:
            node = &self.forest.nodes[first.node]
            if node.end == self.lattice.size and node.symbol > LEFT_OUT:
                if completes_goal(self.automaton, node.key):
                    self.complete.push_back(first.node)
        return self.complete.size()

    cdef int goal(self) except -2 nogil:
        """Score the analyses that `find_complete` has listed. Return a node with a link to each."""
        cdef vector[float] scores
        for node in self.complete:
            self.forest.score_below(node)
            scores.push_back(self.arcs.root_score(self.items[node].phrase.head))
        return add_goal(self.forest, self.complete, scores.data())

    cdef int has_firm_analysis(self) except -1 nogil:
        """Return whether some complete analysis has no tentative rule."""
        self.find_complete()
        self.firmness.assign(self.forest.nodes.size(), NOT_ASKED)
        for node in self.complete:
            if self._is_firm(node):
                return True
        return False

    cdef bint _is_firm(self, int node) noexcept nogil:
        cdef const Link* link
        cdef int at = self.forest.nodes[node].first_link
        if self.firmness[node] == NOT_ASKED:
            self.firmness[node] = FIRM if at == NO_LINK else NOT_FIRM
            while at != NO_LINK and self.firmness[node] == NOT_FIRM:
                link = &self.forest.links[at]
                if not is_tentative(self.tables, link.rule):
                    if self._is_firm(link.left) and self._is_firm(link.right):
                        self.firmness[node] = FIRM
                at = link.next
        return self.firmness[node] == FIRM

    cdef int add_missing_words(self) except -1 nogil:
        """Give each word its likeliest entries, in case a limit came before their turn."""
        cdef size_t at
        self.combines = False
        for at in range(self.n_done, self.agenda[0].size() if self.level == 0 else 0):
            if self.agenda[0][at].left == A_WORD:
                self._add_word(self.agenda[0][at].right)
        return 0

    cdef int _add_empties(self, int vertex) except -1 nogil:
        """Add a daughter that is left out, and the mothers of empty rules, at this vertex."""
        cdef const Prefix* root = &self.tables.prefixes[ROOT]
        cdef const Completion* rule
        cdef int at, node, signature
        if contains(symbol_set(self.tables, self.tables.nullable), LEFT_OUT):
            node = new_node(self.forest, LEFT_OUT, LEFT_OUT, vertex, vertex)
            self.forest.nodes[node].count = 1
            self._note_item(node, Item(LEFT_OUT, LEFT_OUT, Phrase(0, 0, 0), 0, 0, 0))
            self._meet_neighbours(node)
        for at in range(root.first_completion, root.last_completion):
            rule = &self.tables.completions[at]
            signature = mother_signature(self.automaton, ROOT, rule, &self.automaton.mothers[at])
            if signature != FAILED and not self.tables.tentative[rule.rule]:
                self._add_node(
                    symbol_of(self.automaton, signature), signature, 0,
                    Link(NO_NODE, NO_NODE, rule.rule, 0, 0), vertex, vertex,
                )
        return 0

    cdef int _add_word(self, int number) except -1 nogil:
        """Add a candidate's entry, and before the first of an edge its leaf."""
        cdef Candidate candidate = self.supertagger.candidates[number]
        cdef Edge edge = self.lattice.edges[candidate.edge]
        cdef int head = self.supertagger.edge_heads[candidate.edge]
        cdef int leaf = self.leaves[candidate.edge]
        cdef int signature, terminal = self.tables.words[edge.word].terminal
        cdef Phrase phrase
        if leaf == NO_NODE:
            edge.score += self.supertagger.edge_scores[candidate.edge]
            leaf = new_leaf(self.forest, candidate.edge, edge)
            phrase = Phrase(
                head, self.supertagger.first_words[edge.start], self.supertagger.end_words[edge.end]
            )
            self._note_item(leaf, Item(terminal, terminal, phrase, 0, 0, 0))
            self.leaves[candidate.edge] = leaf
        if candidate.entry == TERMINAL:
            return self._meet_neighbours(leaf)
        signature = entry_signature(self.automaton, candidate.entry)
        if signature == FAILED:
            return 0
        return self._add_node(
            symbol_of(self.automaton, signature), signature, head,
            Link(NO_NODE, leaf, self.tables.entries[candidate.entry].rule, candidate.score, 0),
            edge.start, edge.end,
        )

    cdef inline int _combine(self) except -1 nogil:
        """Take the task's steps that are due, and put it back on the agenda if it has more."""
        cdef Item left = self.items[self.task.left], right = self.items[self.task.right]
        cdef const Move* move
        cdef int at, node = self.task.left, count = 1
        while node != NO_NODE:
            node, count = self.items[node].previous, count + 1
        self.daughters.resize(count)
        self.daughters[count - 1], node = right.phrase, self.task.left
        for at in reversed(range(count - 1)):
            self.daughters[at], node = self.items[node].phrase, self.items[node].previous
        if left.symbol == PARTIAL:
            move = moves_for(self.moves, state_of(self.automaton, left.key).prefix, right.symbol)
            left.key = LEFT_OUT  # which passes every quick check
        else:
            move = moves_for(self.moves, as_left(self.moves, left.symbol), right.symbol)
        cdef Check left_has = self.automaton.checks[left.key]
        cdef Check right_has = self.automaton.checks[right.key]
        self.with_head[0] = self.with_head[1] = 0
        if count == 2 and self.daughters[0].head and right.phrase.head:
            self.with_head[0] = self._as_dependent(right.phrase, self.daughters[0].head)
            self.with_head[1] = self._as_dependent(self.daughters[0], right.phrase.head)
        self.next_level = NEVER
        while move.branch != ROOT:
            if not (left_has & move.left_rules_out or right_has & move.right_rules_out):
                self._try_move(move)
            move += 1
        self.work += STEP_WORK
        return self._schedule(self.next_level, Task(self.task.left, self.task.right, self.level))

    cdef inline float _as_dependent(self, Phrase phrase, int head) noexcept nogil:
        """Return the max-marginal of a whole phrase under this head, whatever the relation."""
        if phrase.head == head or self.scores.is_mark[phrase.head]:
            return 0
        return max(
            arc_marginal(self.scores, phrase.head, head),
            phrase_marginal(self.scores, phrase.head, phrase.start, phrase.end),
        )

    cdef inline int _try_move(self, const Move* move) except -1 nogil:
        """Complete the rules that end with the move, and keep a partial rule for longer ones."""
        cdef const Prefix* prefix = &self.tables.prefixes[move.branch]
        cdef const Completion* completion
        cdef int at, signature, state = MISSING
        cdef int start = self.forest.nodes[self.task.left or self.task.right].start
        cdef int end = self.forest.nodes[self.task.right].end
        cdef Verdict verdict
        cdef Link link
        for at in range(prefix.first_completion, prefix.last_completion):
            completion = &self.tables.completions[at]
            self._judge_mother(completion, &verdict)
            if not self._is_due(verdict.marginal):
                continue
            if state == MISSING:
                state = self._state_after(move, &link)
            if state == FAILED:
                return 0
            signature = mother_signature(
                self.automaton, state, completion,
                &self.automaton.mothers[state_of(self.automaton, state).mothers + at],
            )
            if signature != FAILED:
                self._add_node(
                    symbol_of(self.automaton, signature), signature, verdict.head,
                    Link(link.left, link.right, completion.rule, link.score + verdict.score, 0),
                    start, end,
                )
        if self.task.left == NO_NODE:  # longer rules begin when their first two daughters meet
            return 0
        if prefix.first_branch < prefix.last_branch and self._is_due(
            self._judge_partial(move.branch)
        ):
            if state == MISSING:
                state = self._state_after(move, &link)
            if state != FAILED:
                self._add_node(PARTIAL, state, 0, link, start, end)
        return 0

    cdef inline int _judge_mother(self, const Completion* rule, Verdict* verdict) except -1 nogil:
        """Fill in the verdict on completing a rule with the task's daughters."""
        cdef const Phrase* daughters = self.daughters.data()
        cdef int count = self.daughters.size(), place = self.tables.rules[rule.rule].head
        cdef int head = daughters[place if place >= 0 else count - 1].head
        cdef float ahead = INFINITY
        self.work += 1
        if 0 <= place < 2 and self.with_head[place] > self.limit:
            verdict.marginal = self.with_head[place]
            return 0
        # A tentative unary rule only stands in for an entry that the lexicon lacks.
        if not self.tables.tentative[rule.rule] or (
            self.takes_tentative and (count > 1 or self.supertagger.lacks_entry[head])
        ):
            ahead = self.valences.of_mother(
                rule.symbol, Phrase(head, daughters[0].start, daughters[count - 1].end)
            )
        verdict.marginal = ahead
        if ahead <= self.limit and ahead < INFINITY:
            self.arcs.judge(rule.rule, daughters, count, True, self.limit, verdict)
            verdict.marginal = max(verdict.marginal, ahead)
        return 0

    cdef inline float _judge_partial(self, int prefix) except -1 nogil:
        """Return the least max-marginal of the rules that go on after the task's daughters."""
        cdef const Phrase* daughters = self.daughters.data()
        cdef int rule, count = self.daughters.size()
        cdef float ahead, least = INFINITY
        cdef Verdict verdict
        for rule in self.moves.longer_rules[prefix]:
            if self.tables.tentative[rule] and not self.takes_tentative:
                continue
            self.work += 1
            verdict.marginal = ahead = self.valences.of_partial(rule, daughters, count)
            if ahead <= self.limit:
                self.arcs.judge(rule, daughters, count, False, self.limit, &verdict)
            least = min(least, max(verdict.marginal, ahead))
        return least

    cdef inline bint _is_due(self, float marginal) noexcept nogil:
        cdef int level = self._level_of(marginal)
        if level > self.level:
            self.next_level = min(self.next_level, level)
        return self.task.done < level <= self.level

    cdef inline int _state_after(self, const Move* move, Link* link) except -2 nogil:
        """Unify the task's nodes with the move's rules. Fill in the link, unless it is FAILED."""
        cdef int state = self.items[self.task.left].key, symbol = self.items[self.task.right].symbol
        cdef int signature = self.items[self.task.right].key
        link[0] = Link(self.task.left, self.task.right, 0, 0, 0)
        self.work += STEP_WORK
        if move.first_branch != ROOT:
            if not passes_filter(self.automaton, move.first_branch, state):
                return FAILED
            state = transition(self.automaton, ROOT, move.first_branch, state)
            if state == FAILED:
                return FAILED
            link.score = self.automaton.score
        elif state == ROOT and not passes_filter(self.automaton, move.branch, signature):
            return FAILED
        if state != ROOT and not fits(
            self.automaton, expected_daughter(self.automaton, state, move.branch), symbol, signature
        ):
            return FAILED
        state = transition(self.automaton, state, move.branch, signature)
        if state == FAILED:
            return FAILED
        link.score += self.automaton.score
        self.automaton.charge_for_state(state)
        if move.first_branch != ROOT:
            link.left = self.items[link.left].as_first or self._first_daughter(link.left)
        return state

    cdef int _first_daughter(self, int node) except -1 nogil:
        """Make the partial rule that the forest wants on the left of a link, for a constituent."""
        cdef Node row = self.forest.nodes[node]
        cdef int partial = uncounted_node(self.forest, PARTIAL, -1, row.start, row.end)
        attach(self.forest, partial, Link(NO_NODE, node, 0, 0, 0))
        self.forest.nodes[partial].depth = row.depth
        self.items[node].as_first = partial
        return partial

    cdef int _add_node(
        self, int symbol, int key, int head, Link link, int start, int end
    ) except -1 nogil:
        """Pack the link into its node. A new one meets its neighbours."""
        cdef int* last = map_slot(
            &self.last_node, span_key(~key if symbol == PARTIAL else key, start, end)
        )
        cdef int rival = max(last[0], NO_NODE), node = rival
        self.work += STEP_WORK
        while node != NO_NODE:
            if self._has_daughters(node, self.task.left, link.right) if symbol == PARTIAL else (
                self.items[node].phrase.head == head
            ):
                return attach(self.forest, node, link)
            node = self.items[node].rival
        cdef Item item = Item(symbol, key, self.items[link.right].phrase, NO_NODE, rival, NO_NODE)
        if symbol == PARTIAL:
            item.previous = self.task.left
        else:
            item.phrase = Phrase(
                head, self.supertagger.first_words[start], self.supertagger.end_words[end]
            )
            self.automaton.charge_for_signature(key)
        node = new_node(self.forest, symbol, key, start, end)
        self._note_item(node, item)
        attach(self.forest, node, link)
        last[0] = node
        set_depth(self.forest, node, link.rule, max(
            depth_within(&self.forest.nodes[link.left], start, end),
            depth_within(&self.forest.nodes[link.right], start, end),
        ))
        return self._meet_neighbours(node)

    cdef inline bint _has_daughters(self, int node, int left, int right) noexcept nogil:
        """Return whether a partial rule's daughters have the heads and spans of these nodes'."""
        while node != NO_NODE:
            if not is_same(&self.items[node].phrase, &self.items[right].phrase):
                return False
            node, right, left = self.items[node].previous, left, self.items[left].previous
        return True

    cdef inline int _note_item(self, int node, Item item) except -1 nogil:
        charge(self.budget, sizeof(Item) + 2 * sizeof(Neighbour))
        self.items.resize(node)
        self.items.push_back(item)
        return 0

    cdef int _meet_neighbours(self, int node) except -1 nogil:
        """Put a new node on the agenda with each neighbour that some rule could join it to."""
        cdef Item item = self.items[node]
        cdef int start = self.forest.nodes[node].start, end = self.forest.nodes[node].end
        cdef Neighbour own = Neighbour(Followers(0, 0), node, 0, 0)
        cdef size_t at
        if not self.combines:
            return 0
        if item.symbol == PARTIAL:
            own.symbols = self.moves.followers[state_of(self.automaton, item.key).prefix]
        else:
            own.symbols = self.moves.followers[as_left(self.moves, item.symbol)]
            own.head = item.phrase.head
        if own.head:
            own.as_dependent = phrase_marginal(
                self.scores, own.head, item.phrase.start, item.phrase.end
            )
        self.work += (self.starting[end].size() + self.ending[start].size()) >> 2
        if own.symbols.any:
            for at in range(self.starting[end].size()):
                self._meet(&own, &self.starting[end][at])
            self.ending[end].push_back(own)
        if item.symbol == PARTIAL:
            return 0
        own.symbols.any = symbol_bit(item.symbol)
        for at in range(self.ending[start].size()):
            self._meet(&self.ending[start][at], &own)
        self.starting[start].push_back(own)
        if self.moves.has_unary_rule[item.symbol]:
            self._schedule(self.level, Task(NO_NODE, node, -1))
        return 0

    cdef inline int _meet(self, const Neighbour* left, const Neighbour* right) except -1 nogil:
        """Schedule two neighbours under a lower bound on the max-marginals of their steps."""
        cdef float leftward, rightward, least = 0
        if not left.symbols.any & right.symbols.any:
            return 0
        if left.head and right.head and left.head != right.head:
            rightward, leftward = left.as_dependent, right.as_dependent
            if not self.scores.is_mark[left.head]:
                rightward = max(rightward, arc_marginal(self.scores, left.head, right.head))
            if not (left.symbols.indirect & right.symbols.any or self.scores.is_mark[right.head]):
                leftward = max(leftward, arc_marginal(self.scores, right.head, left.head))
            least = min(leftward, rightward)
        return self._schedule(
            max(self._level_of(least), self.level), Task(left.node, right.node, -1)
        )

    cdef inline int _schedule(self, int level, Task task) except -1 nogil:
        if level != NEVER:
            charge(self.budget, sizeof(Task))
            self.agenda[level].push_back(task)
        return 0

    cdef inline int _level_of(self, float marginal) noexcept nogil:
        cdef int level = 0
        if marginal == INFINITY:
            return NEVER
        if marginal > self.cutoff:
            level = 1 + <int>min((marginal - self.cutoff) / LEVEL_WIDTH, N_LEVELS - 2)
        return level


cdef inline bint fits(
    Automaton automaton, const ExpectedDaughter* wanted, int symbol, int signature
) noexcept nogil:
    """Return whether a constituent has the category that a state wants, and passes its check."""
    if symbol == LEFT_OUT:
        return wanted.symbol == LEFT_OUT or wanted.is_optional
    return wanted.symbol in (symbol, ANY) and not automaton.checks[signature] & wanted.rules_out


cdef inline bint is_same(const Phrase* first, const Phrase* second) noexcept nogil:
    return first.head == second.head and first.start == second.start and first.end == second.end


cdef inline int depth_within(const Node* node, int start, int end) noexcept nogil:
    return node.depth if node.start == start and node.end == end else 0
