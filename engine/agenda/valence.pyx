"""Looking one arc ahead: could anything likely be done with a constituent or a partial rule?

The rules say which arcs can come next for a category: a `conjunct` can only become a `conj` of a
head on its left. The least max-marginal among such arcs bounds that of every analysis with the
node. This does for a bottom-up chart what prediction does for a left-corner one.
"""

cimport cython
from libc.stdint cimport UINT64_MAX
from libc.string cimport memcmp

from tflex.engine.core.tables cimport (
    ANY, GOAL, LEFT_OUT, ON_NEXT, ROOT, Prefix, contains, symbol_set,
)
from tflex.engine.network.scores cimport arc_marginal, end_marginal, start_marginal

cdef uint64_t AS_ROOT = 1ULL << 63  # stands for the relation of the whole analysis
cdef enum:
    N_ANSWERS = 128  # a power of two

cdef float ROUNDING = 1e-3
cdef Valence OPEN = Valence(0, 0, 0, 0, True)


@cython.final
cdef class Valences:
    def __init__(self, Arcs arcs):
        self.arcs, self.tables = arcs, arcs.tables
        relations = self.tables.compiled.network.relations
        self.n_relations = len(relations)
        self.punctuation = 1 << relations.index("punct") if "punct" in relations else 0
        # Where daughters may be empty, no arc is sure to be needed.
        cdef bint has_empties = contains(symbol_set(self.tables, self.tables.nullable), LEFT_OUT)
        has_empties |= self.tables.has_empties
        self.of_symbols.resize(self.tables.n_symbols, Valence(0, 0, 0, 0, has_empties))
        self.of_symbols[ANY], self.has_grown = OPEN, not has_empties
        self.of_symbols[self.tables.start].to_left = AS_ROOT
        while self.has_grown:
            self.has_grown = False
            self._add_uses(ROOT, [])

    cdef int begin(self, WordScores scores) except -1:
        cdef int word
        self.scores, self.limit = scores, -1
        self.to_heads.resize(max(<int>self.to_heads.size(), scores.size + 1))
        self.from_dependents.resize(self.to_heads.size())
        for word in range(scores.size + 1):
            self.to_heads[word].clear()
            self.from_dependents[word].clear()
        return 0

    cdef int64_t widen(self, float limit, int64_t most) except -1 nogil:
        """List the arcs and relations up to this max-marginal. Return how many arcs there are.

        It gives up once they are more than `most`.
        """
        cdef const float* costs
        cdef uint64_t relations
        cdef float marginal
        cdef int word, head, relation
        cdef int64_t count = 0
        for word in range(1, self.scores.size + 1):
            if count > most:
                break
            for head in range(0 if self.scores.is_mark[word] else self.scores.size + 1):
                marginal = arc_marginal(self.scores, word, head)
                if marginal > limit or head == word:
                    continue
                relations, count = AS_ROOT if marginal > self.limit else 0, count + 1
                if head:
                    costs, relations = self.scores.relation_costs(word, head), 0
                    for relation in range(self.n_relations):
                        relations |= <uint64_t>(
                            (self.limit < marginal + costs[relation])
                            & (marginal + costs[relation] <= limit)
                        ) << relation
                if relations:
                    self.to_heads[word].push_back(LikelyArc(relations, limit - ROUNDING, head))
                    self.from_dependents[head].push_back(
                        LikelyArc(relations, limit - ROUNDING, word)
                    )
        self.limit = limit
        self.answers.assign(N_ANSWERS, Answer(-1, Phrase(0, 0, 0), 0))
        return count

    cdef float of_mother(self, int symbol, Phrase phrase) noexcept nogil:
        """Return the least max-marginal of a next arc, or else one just over the limit."""
        cdef Answer* last = &self.answers[(symbol * 4 + phrase.head) & (N_ANSWERS - 1)]
        if last.symbol != symbol or memcmp(&last.phrase, &phrase, sizeof(Phrase)):
            last[0] = Answer(symbol, phrase, self._of_mother(symbol, phrase))
        return last.marginal

    cdef inline float _of_mother(self, int symbol, Phrase phrase) noexcept nogil:
        cdef const Valence* valence = &self.of_symbols[symbol]
        cdef float leftward, rightward, closing
        if valence.is_open or self.scores.is_mark[phrase.head] or self.scores.is_split[phrase.head]:
            return 0
        cdef float least = self._from_dependent(phrase, valence.from_left, valence.from_right)
        closing = end_marginal(self.scores, phrase.head, phrase.end)
        if closing < least:
            # Under a head on the left its phrase may start earlier, with an ON_NEXT daughter.
            leftward = self._to_head(phrase.head, valence.to_left, 0)
            rightward = max(
                self._to_head(phrase.head, 0, valence.to_right),
                start_marginal(self.scores, phrase.head, phrase.start),
            )
            least = min(least, max(closing, min(leftward, rightward)))
        return least

    cdef float of_partial(self, int rule, const Phrase* daughters, int count) noexcept nogil:
        """The same for a rule that has these daughters, and more to come."""
        cdef int place = count, head = self.tables.rules[rule].head
        cdef uint64_t relations
        cdef Phrase phrase = daughters[0 if head >= count else max(head, 0)]
        if self.of_symbols[self.tables.start].is_open or head < 0:
            return 0
        if self.scores.is_mark[phrase.head] or self.scores.is_split[phrase.head]:
            return 0
        if head >= count:
            return self._to_head(phrase.head, 0, self._relations(rule, 0))
        if self._is_on_next(rule, count - 1) and head != count - 1:  # so that phrase has begun
            return 0
        if self._is_on_next(rule, place):
            place += 1
        relations = self._relations(rule, place)
        if self._is_on_next(rule, place) or relations in (UINT64_MAX, self.punctuation):
            return 0
        phrase.end = daughters[count - 1].end
        return self._from_dependent(phrase, 0, relations)

    cdef inline float _to_head(self, int word, uint64_t left, uint64_t right) noexcept nogil:
        for arc in self.to_heads[word]:  # the likeliest come first
            if arc.relations & (left if arc.other < word else right):
                return arc.marginal
        return self.limit + 2 * ROUNDING

    cdef inline float _from_dependent(
        self, Phrase phrase, uint64_t left, uint64_t right
    ) noexcept nogil:
        """Only a dependent whose own phrase borders on this one can be the next."""
        cdef float border, least = self.limit + 2 * ROUNDING
        for arc in self.from_dependents[phrase.head]:
            if arc.marginal >= least:
                break
            if arc.other < phrase.start and arc.relations & left:
                border = end_marginal(self.scores, arc.other, phrase.start)
            elif arc.other >= phrase.end and arc.relations & right:
                border = start_marginal(self.scores, arc.other, phrase.end)
            else:
                continue
            least = min(least, max(arc.marginal, border))
        return least

    cdef int _add_uses(self, int prefix, list symbols) except -1:
        """Widen the valences of the daughters of the rules that end at this prefix or after it."""
        cdef const Prefix* row = &self.tables.prefixes[prefix]
        cdef Valence use
        cdef int at, place, symbol, other
        for at in range(row.first_completion, row.last_completion):
            completion = self.tables.completions[at]
            for place, symbol in enumerate(symbols):
                use = self._use(completion.rule, completion.symbol, place, len(symbols))
                for other in range(self.tables.n_symbols) if symbol == ANY else (symbol,):
                    self.has_grown |= unite(&self.of_symbols[other], use)
        for at in range(max(row.first_branch, GOAL + 1), row.last_branch):
            self._add_uses(at, [*symbols, self.tables.prefixes[at].symbol])
        return 0

    cdef Valence _use(self, int rule, int mother, int place, int size) noexcept:
        """A dependent needs its relation. A head needs its nearest one's, or its mother's."""
        cdef int at, head = self.tables.rules[rule].head
        cdef uint64_t relations = self._relations(rule, place)
        head = head if head >= 0 else size - 1
        if place != head:
            if place and self._is_on_next(rule, place - 1):  # so its phrase starts before it
                return Valence(relations, 0, 0, 0, place < head)
            if head < place and not self._is_on_next(rule, place):
                return Valence(relations, 0, 0, 0, False)
            return Valence(0, relations, 0, 0, False)
        for at in [*range(head + 1, size), *reversed(range(head))]:
            relations = self._relations(rule, at)
            if relations == UINT64_MAX:  # the dependent may be a mark, which has no arcs
                return OPEN
            if relations != self.punctuation and not (head < at and self._is_on_next(rule, at)):
                return Valence(0, 0, relations * (at < head), relations * (at > head), False)
        return self.of_symbols[mother]

    cdef inline uint64_t _relations(self, int rule, int place) noexcept nogil:
        """Return those that a daughter may have: all, if the rule names none."""
        cdef int first_role = self.tables.labels[rule].first_role
        return self.arcs.relation_sets[first_role and first_role + place] or UINT64_MAX

    cdef inline bint _is_on_next(self, int rule, int place) noexcept nogil:
        cdef int first_role = self.tables.labels[rule].first_role
        return self.tables.roles[first_role and first_role + place] & ON_NEXT


cdef inline bint unite(Valence* valence, Valence more) noexcept:
    """Add to it, and return whether it has grown."""
    cdef Valence old = valence[0]
    valence.to_left |= more.to_left
    valence.to_right |= more.to_right
    valence.from_left |= more.from_left
    valence.from_right |= more.from_right
    valence.is_open |= more.is_open
    return valence.is_open != old.is_open or memcmp(valence, &old, 4 * sizeof(uint64_t)) != 0
