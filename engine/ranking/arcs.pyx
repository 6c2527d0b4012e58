"""Scoring the chart by a network's heads and relations, and pruning it by them.

A node's view is its head word. A rule is not used where it would give a word a head that is more
than the cutoff behind its best, or close a phrase whose head has a sure dependent outside it. So
little is built that the best analysis does not need, and one pass is enough.

A tentative rule needs arcs that are near the best, whatever the cutoff. One with a single daughter
needs a word that lacks an entry for its likeliest supertag. Even so they could join
nearly any words, so a complete analysis with them is refused if it is far-fetched as a whole.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcmp
from libcpp.algorithm cimport count

from tflex.engine.chart.forest cimport NO_NODE, Node
from tflex.engine.chart.passes cimport NOTHING, NodeView, note_view
from tflex.engine.core.tables cimport ANY, GOAL, LEFT_OUT, ROOT, Prefix
from tflex.engine.network.scores cimport (
    arc_doubt, end_doubt, head_cost, relation_cost, start_doubt,
)
from tflex.engine.ranking.features cimport MOST_DAUGHTERS, ON_NEXT
from tflex.engine.ranking.supertags cimport UNLEARNED, softened

from tflex.grammar.compile.labels import relation_label

cdef float EXPECTED = 2.5  # the most that an arc of a tentative rule may cost
cdef float RARE = 7  # a rule that takes more off the score is pruned like an arc of that cost
# Of a far-fetched analysis, for each word: the network's surprise, and a share of the lost score.
cdef float FAR_FETCHED = 1, SHARE_OF_SCORE = 0.25
cdef uint64_t ALL = <uint64_t>-1
cdef uint64_t WHOLE = 1ULL << 63  # as if a relation from the left: it may be the whole analysis

cdef Valence ANY_VALENCE = Valence(ALL, ALL, ALL, ALL)
cdef float ROUNDING = 1e-3

cdef struct Daughter:
    int head, place
    int start, end  # in words


@cython.final
cdef class ArcScorer(Scorer):
    def __init__(self, Forest forest, loose_relations):
        self.forest, self.tables, self.budget = forest, forest.tables, forest.budget
        self.supertagger = Supertagger(self.tables, loose_relations)
        self.prunes = True
        network, arrays = self.tables.compiled.network, self.tables.arrays
        self.weight = network.arc_weight
        bits = {relation_label(name): 1 << at for at, name in enumerate(network.relations)}
        self.punctuation = bits.get(relation_label("punct"), 0)
        roles, slots = [memoryview(arrays[name]).cast("I") for name in ("roles", "slots")]
        for role, slot in zip(roles, slots):
            named = network.slots.get(str(slot), network.relations)
            self.relation_sets.push_back(
                bits.get(role & ~3, 0) if role & ~3
                else sum([bits.get(relation_label(name), 0) for name in named])
            )
        self.relation_sets[0] = 0  # for rules that name no relation
        self.n_relations, self.n_compiled = len(network.relations), len(arrays["tentative"])
        if not self.tables.has_empties:  # or no daughter is sure to be there
            self.all_needs.resize(self.tables.n_prefixes)
            self.uses.resize(self.tables.n_symbols)
            self.uses[self.tables.start].from_left, self.has_grown = WHOLE, True
            while self.has_grown:
                self.has_grown = False
                self._find_needs(ROOT, [])

    cdef int _find_needs(self, int prefix, list path) except -1:
        """Add the needs of the rules that end at this prefix or after it to their branches."""
        cdef const Prefix* row = &self.tables.prefixes[prefix]
        cdef Valence need
        cdef int at, place, branch, symbol
        for at in range(row.first_completion, row.last_completion):
            for place, branch in enumerate(path):
                need = self._need(&self.tables.completions[at], place, len(path))
                widen(&self.all_needs[branch], need)
                if self.tables.prefixes[branch].symbol != ANY:
                    self.has_grown |= widen(&self.uses[self.tables.prefixes[branch].symbol], need)
                    continue
                for symbol in range(self.tables.n_symbols):
                    self.has_grown |= widen(&self.uses[symbol], need)
        for at in range(max(row.first_branch, GOAL + 1), row.last_branch):
            self._find_needs(at, [*path, at])
        return 0

    cdef Valence _need(self, const Completion* completion, int place, int size) noexcept:
        """A dependent needs its relation. A head needs its nearest one's, or its mother's use."""
        cdef int at, rule = completion.rule, head = self.tables.rules[rule].head
        cdef uint64_t relations = self._relations_of(rule, place)
        head = head if head >= 0 else size - 1
        if place != head:
            if place and self._is_on_next(rule, place - 1):  # so its phrase starts before it
                return Valence(relations, 0, 0, 0) if head < place else ANY_VALENCE
            if head < place and not self._is_on_next(rule, place):
                return Valence(relations, 0, 0, 0)
            return Valence(0, relations, 0, 0)
        for at in [*range(head + 1, size), *reversed(range(head))]:
            relations = self._relations_of(rule, at)
            if relations == ALL:  # the dependent may be a mark, which has no arcs
                return ANY_VALENCE
            if relations != self.punctuation and not (head < at and self._is_on_next(rule, at)):
                return Valence(0, 0, relations, 0) if at < head else Valence(0, 0, 0, relations)
        return ANY_VALENCE if completion.symbol == ANY else self.uses[completion.symbol]

    cdef inline int _role_of(self, int rule, int place) noexcept nogil:
        """A daughter's; 0 if the rule names no relations."""
        cdef int first_role = self.tables.labels[rule].first_role
        return first_role + place if first_role else 0

    cdef uint64_t _relations_of(self, int rule, int place) noexcept:
        return self.relation_sets[self._role_of(rule, place)] or ALL

    cdef inline bint _is_on_next(self, int rule, int place) noexcept nogil:
        return self.tables.roles[self._role_of(rule, place)] & ON_NEXT

    cdef int read(self, Lattice lattice, WordScores scores) except -1:
        cdef int offset, size = scores.word_at.size()
        self.scores, self.has_refused = scores, False
        self.supertagger.read(lattice, scores)
        self.edge_views = self.supertagger.edge_heads
        self.first_words.clear()
        self.end_words.clear()
        for offset in self.supertagger.offsets:
            self.first_words.push_back(scores.word_at[offset] if offset < size else scores.size + 1)
            self.end_words.push_back(scores.word_at[min(offset, size) - 1] + 1 if offset else 1)
        return 0

    cdef Shortlist narrow(self, float cutoff, bint takes_fragments):
        """For the next pass; with the entries that it may start from."""
        self.cutoff, self.takes_fragments = cutoff + ROUNDING, takes_fragments
        self.takes_tentative = takes_fragments or not self.has_refused
        self.least_score = -max(RARE, self.weight * cutoff)
        self.supertagger.narrow(cutoff)
        if cutoff == INFINITY:
            self.needs.clear()
        else:
            self._find_arcs()
            if self.needs.empty():
                self.needs = self.all_needs
        return self.supertagger.shortlist

    cdef bint refuses(self, vector[Step]& steps, double score) noexcept:
        """If it does, the utterance's later passes go without tentative rules."""
        cdef int n_words = 2 + self.scores.size - count(
            self.scores.is_mark.begin(), self.scores.is_mark.end(), <char>True
        )  # and two more, to give a short utterance the benefit of the doubt
        if self.scores.surprise - SHARE_OF_SCORE * score <= FAR_FETCHED * n_words:
            return False
        for step in steps:
            if step.symbol > LEFT_OUT and step.rule < self.n_compiled:
                self.has_refused |= self.tables.tentative[step.rule]
        return self.has_refused and self.takes_tentative

    cdef int _find_arcs(self) except -1:
        cdef WordScores scores = self.scores
        cdef const float* costs
        cdef uint64_t relations
        cdef int word, head, relation
        cdef float slack
        self.arcs.clear()
        self.first_arc.assign(scores.size + 1, -1)
        self.valences.assign(scores.size + 1, Valence(0, 0, 0, 0))
        for word in range(1, scores.size + 1):
            if scores.is_mark[word] or self.supertagger.is_split[word]:
                self.valences[word] = ANY_VALENCE
            if scores.is_mark[word]:
                continue
            for head in range(1, scores.size + 1):
                slack = self.cutoff - arc_doubt(scores, word, head)
                if slack < 0:
                    continue
                costs, relations = scores.relation_costs(word, head), 0
                for relation in range(self.n_relations):
                    relations |= <uint64_t>(costs[relation] <= slack) << relation
                self.arcs.push_back(Arc(word, self.first_arc[head], relations))
                self.first_arc[head] = self.arcs.size() - 1
                if head < word:
                    self.valences[word].to_left |= relations
                else:
                    self.valences[word].to_right |= relations
        return 0

    cdef Valence valence(self, int node) noexcept nogil:
        cdef int word = self.node_views[node].view
        cdef int start = self.first_words[self.forest.nodes[node].start]
        cdef int end = self.end_words[self.forest.nodes[node].end], at = self.first_arc[word]
        cdef Valence found = self.valences[word]
        cdef const Arc* arc
        while at >= 0:  # only a dependent whose phrase may border on this one can be the next
            arc, at = &self.arcs[at], self.arcs[at].next
            if arc.dependent < start and may_end(self, arc.dependent, start):
                found.from_left |= arc.relations
            elif arc.dependent >= end and may_start(self, arc.dependent, end):
                found.from_right |= arc.relations
        if self.supertagger.is_split[word]:
            return found
        if not may_end(self, word, end):
            found.to_left = found.to_right = 0
        elif not may_start(self, word, start):
            found.to_right = 0
        if self.takes_fragments:
            found.from_left = ALL
        elif not self.scores.places[start] and (
            <size_t>self.scores.places[end] == self.scores.members.size()
        ):
            found.from_left |= WHOLE
        return found

    cdef int begin(self) except -1 nogil:
        self.last_link.left = NO_NODE
        return note_view(self, 0, NodeView(NOTHING, 0, 0))

    cdef int look_at(self, Lattice lattice) except -1:
        return 0

    cdef int sequence(self, int left, int right) except -1 nogil:
        """A hash, which tells up to three heads apart for sure."""
        cdef unsigned int earlier = self.node_views[left].view
        return (earlier * 1279 + self.node_views[right].view) & 0x7fffffff

    cdef int allows(self, const Link* link) except -1 nogil:
        if self.tables.scores[link.rule] < self.least_score and not self.takes_fragments:
            return False
        if link.left != NO_NODE:
            self._weigh(link)
            return self.last_outcome.score > -INFINITY
        if not self.tables.tentative[link.rule]:
            return True
        return self.supertagger.lacks_entry[self.node_views[link.right].view]

    cdef const Outcome* outcome(self, const Link* link, int symbol, int word) except NULL nogil:
        if link.left == NO_NODE:
            self.last_link.left = NO_NODE
            self.last_outcome = Outcome(self.node_views[link.right].view, 0)
        else:
            self._weigh(link)
        return &self.last_outcome

    cdef inline int _weigh(self, const Link* link) except -1 nogil:
        """The chart asks whether a link is allowed, and at once for its outcome."""
        cdef const Link* last = &self.last_link
        cdef float cost
        if last.left != link.left or last.right != link.right or last.rule != link.rule:
            cost = self._cost(link, &self.last_outcome.view)
            self.last_outcome.score = -self.weight * cost if cost < INFINITY else -INFINITY
            self.last_link = link[0]
        return 0

    cdef float as_root(self, int node) noexcept nogil:
        cdef int head = self.node_views[node].view
        return -self.weight * softened(head_cost(self.scores, head, 0)) if head else 0

    cdef float _cost(self, const Link* link, int* mother_head) except -1 nogil:
        """Of the arcs that the link's rule makes; infinite if it is pruned."""
        cdef Daughter daughters[MOST_DAUGHTERS]
        cdef const Node* node
        cdef int rule = link.rule, n_places = 0, size = 0, head = 0, at, target, start
        while True:  # from right to left; the links of a partial rule all have the same heads
            node, n_places = &self.forest.nodes[link.right], n_places + 1
            if self.node_views[link.right].view != NOTHING and size < MOST_DAUGHTERS:
                daughters[size] = Daughter(
                    self.node_views[link.right].view, -n_places, self.first_words[node.start],
                    self.end_words[node.end],
                )
                size += 1
            if link.left == NO_NODE:
                break
            link = &self.forest.links[self.forest.nodes[link.left].first_link]
        for at in range(size):
            daughters[at].place += n_places
            if daughters[at].place == self.tables.rules[rule].head:
                head = at
        mother_head[0] = daughters[head].head if size else NOTHING
        cdef int role, word
        cdef float total = 0
        cdef float most = EXPECTED if self.tables.tentative[rule] else INFINITY
        start = -1  # of the daughters that depend on the next one
        for at in reversed(range(size)):
            word, role = daughters[at].head, self._role_of(rule, daughters[at].place)
            target = at - 1 if at and self._is_on_next(rule, daughters[at].place) else head
            start = daughters[at].start if start < 0 else start
            if at != head and word != daughters[target].head and not self.scores.is_mark[word]:
                total += self._arc_cost(
                    word, daughters[target].head, role, start, daughters[at].end, most
                )
                if total == INFINITY:
                    break
            if target == head:
                start = -1
        return total

    cdef inline float _arc_cost(
        self, int word, int head, int role, int start, int end, float most
    ) except -1 nogil:
        """Of the word's phrase over that span depending on the head."""
        cdef float cost = UNLEARNED if role else 0, doubt = arc_doubt(self.scores, word, head)
        if doubt > self.cutoff or not (may_start(self, word, start) and may_end(self, word, end)):
            return INFINITY
        if self.relation_sets[role]:
            cost = relation_cost(self.scores, word, head, self.relation_sets[role])
        if doubt + cost > self.cutoff:
            return INFINITY
        cost += head_cost(self.scores, word, head)
        return softened(cost) if cost <= most else INFINITY


cdef inline bint may_start(ArcScorer scorer, int word, int start) noexcept nogil:
    """Whether the word's whole phrase may start at that word."""
    if scorer.supertagger.is_split[word]:
        return True
    return start_doubt(scorer.scores, word, start) <= scorer.cutoff


cdef inline bint may_end(ArcScorer scorer, int word, int end) noexcept nogil:
    if scorer.supertagger.is_split[word]:
        return True
    return end_doubt(scorer.scores, word, end) <= scorer.cutoff


cdef inline bint widen(Valence* sets, Valence more) noexcept:
    """Whether they have grown."""
    cdef Valence old = sets[0]
    sets[0] = Valence(
        old.to_left | more.to_left, old.to_right | more.to_right, old.from_left | more.from_left,
        old.from_right | more.from_right,
    )
    return memcmp(sets, &old, sizeof(Valence)) != 0
