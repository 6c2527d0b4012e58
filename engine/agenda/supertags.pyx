"""Scoring a lattice's lexical entries by a network's supertags.

An entry's max-marginal is how far the best path through it is behind the best of all (Clark and
Curran 2004), so phrases and other splits of the text compete like the entries of one word.
"""

cimport cython
from libc.math cimport INFINITY

from tflex.engine.core.tables cimport Word
from tflex.engine.input.lattice cimport Edge
from tflex.engine.network.scores cimport (
    PASSED_OVER, WITHIN_PHRASE, head_cost, relation_cost, supertag_row,
)

from tflex.grammar.compile.labels import label_of
from tflex.grammar.lexicon.leaves import LOOSE_RELATIONS

cdef float OTHER_SUPERTAG = 5  # the most that one costs beyond the likeliest of its category
cdef float MOST_WITHIN = 1.5  # a phrase that the network has never met is judged by its arcs
cdef float PIECE = 1  # of a word that the network has read whole
cdef float LACKING = 1  # a word lacks an entry if all that it has cost more


@cython.final
cdef class Supertagger:
    def __init__(self, Tables tables):
        network = tables.compiled.network
        self.tables = tables
        self.weight, self.arc_weight = network.supertag_weight, network.arc_weight
        self.relations = {name: at for at, name in enumerate(network.relations)}
        self.numbers = {label: at for at, (label, _) in enumerate(network.supertags)}
        members = {}
        for at, (_, category) in enumerate(network.supertags):
            members.setdefault(category, []).append(at)
        self.by_category = [members.get(label_of(name), []) for name in tables.compiled.symbols]

    cdef int read(self, Lattice lattice, WordScores scores) except -1:
        """List the candidates of all edges, and find the words at each vertex."""
        cdef int edge, offset, n_edges = lattice.edges.size(), n_characters = scores.word_at.size()
        self.lattice, self.scores = lattice, scores
        self._learn_supertags()
        self.offsets.assign(lattice.size + 1, 0)
        self.edge_heads.resize(n_edges)
        self.edge_costs.resize(n_edges)
        self.edge_scores.resize(n_edges)
        self.lacks_entry.assign(scores.size + 1, True)
        self.scores.is_split.assign(scores.size + 1, False)
        self.candidates.clear()
        for edge in range(n_edges):
            self._read_edge(edge)
        self._weigh_paths()
        self.first_words.clear()
        self.end_words.clear()
        for offset in self.offsets:
            self.first_words.push_back(
                scores.word_at[offset] if offset < n_characters else scores.size + 1
            )
            self.end_words.push_back(
                scores.word_at[min(offset, n_characters) - 1] + 1 if offset else 1
            )
        return 0

    cdef int _learn_supertags(self) except -1:
        """Number the supertags of the entries that were compiled since the last call."""
        cdef int entry
        for entry in range(<int>self.supertags.size(), self.tables.n_entries):
            label = self.tables.supertags[self.tables.entries[entry].rule]
            self.supertags.push_back(self.numbers.get(label, -1))
        return 0

    cdef int _read_edge(self, int edge) except -1:
        """Find its head among the words, and what its other tokens and its entries cost."""
        cdef Edge row = self.lattice.edges[edge]
        cdef const int* word_at = self.scores.word_at.data()
        cdef int at, first = 0, last = 1, head = 0, length, word, offset = self.offsets[row.start]
        cdef int last_offset = self.scores.word_at.size() - 1
        cdef bint is_whole_word = True
        cdef float cost = 0
        cdef tuple leaf, tokens, relations
        if self.lattice.leaves is None:
            tokens, relations = (self.lattice.forms[edge],), ("",)
        else:
            leaf = <tuple>self.lattice.leaves[edge]
            tokens, relations, first, last = leaf[0], leaf[1], leaf[2], leaf[3]
        self.token_words.clear()
        for at in range(len(tokens)):
            length = len(<str>tokens[at])
            word = word_at[min(offset + max(length - 1, 0), last_offset)]
            if not len(<str>relations[at]):
                head = word = self._head_among(word_at[min(offset, last_offset)], word)
                is_whole_word = self._begins_word(offset) and self._begins_word(offset + length)
            self.token_words.push_back(word)
            offset += length
        for at in range(len(tokens)):
            if self.token_words[at] != head:
                cost += self._token_cost(
                    self.token_words[at], head, relations[at], first <= at < last
                )
        self.scores.is_split[head] |= not is_whole_word
        self.offsets[row.end], self.edge_heads[edge] = offset, head
        self.edge_scores[edge] = -self.arc_weight * cost
        self.edge_costs[edge] = cost + self._add_candidates(edge, is_whole_word)
        return 0

    cdef inline bint _begins_word(self, size_t offset) noexcept:
        return not 0 < offset < self.scores.word_at.size() or (
            self.scores.word_at[offset - 1] != self.scores.word_at[offset]
        )

    cdef inline int _head_among(self, int first, int last) noexcept:
        """The network reads the parts of a hyphenated word apart."""
        cdef int word
        for word in reversed(range(first, last + 1)):
            if not (self.scores.is_mark[word] or first <= self.scores.best_heads[word] <= last):
                return word
        return last

    cdef float _token_cost(self, int word, int head, str relation, bint is_inner) except -1:
        """Return the cost of a token within a phrase, or of one that is passed over."""
        cdef float tag = supertag_row(self.scores, word)[WITHIN_PHRASE if is_inner else PASSED_OVER]
        cdef float cost = 0
        if not self.scores.is_mark[word]:
            if not is_inner or relation in LOOSE_RELATIONS:
                # As in "a few days": the tree need not have the leaf as its head's phrase.
                self.scores.is_split[head] |= is_inner and self.scores.best_heads[word] != head
                head = self.scores.best_heads[word]
            cost = head_cost(self.scores, word, head)
            number = self.relations.get(relation.partition(":")[0])
            if number is None:
                cost += UNLEARNED
            else:
                cost += relation_cost(self.scores, word, head, 1ULL << <int>number)
        tag = min(tag, MOST_WITHIN) if is_inner else softened(tag)
        return softened(cost) + tag * self.weight / self.arc_weight

    cdef float _add_candidates(self, int edge, bint is_whole_word) except -1:
        """List the edge's entries, each with its cost beyond the least. Return that least."""
        if self.lattice.edges[edge].word < 0:
            return UNLEARNED
        cdef const Word* word = &self.tables.words[self.lattice.edges[edge].word]
        cdef const float* costs = supertag_row(self.scores, self.edge_heads[edge])
        cdef float cost, of_category = 0, least = INFINITY
        cdef int entry, other, symbol = -1
        cdef size_t at, first = self.candidates.size()
        for entry in range(word.first_entry, word.last_entry):
            if self.tables.entries[entry].symbol != symbol:
                symbol = self.tables.entries[entry].symbol
                of_category = 0 if self.by_category[symbol].empty() else INFINITY
                for other in self.by_category[symbol]:
                    of_category = min(of_category, costs[other])
            if not is_whole_word:
                cost = PIECE
            elif self.supertags[entry] < 0:
                cost = of_category + (0 if self.by_category[symbol].empty() else UNLEARNED)
            else:
                cost = min(costs[self.supertags[entry]], of_category + OTHER_SUPERTAG)
            self.candidates.push_back(Candidate(edge, entry, -self.weight * softened(cost), cost))
            least = min(least, cost)
        for at in range(first, self.candidates.size()):
            self.candidates[at].marginal -= least
        if least < LACKING and self.weight:
            self.lacks_entry[self.edge_heads[edge]] = False
        if word.terminal >= 0:
            self.candidates.push_back(Candidate(edge, TERMINAL, 0, 0))
        return softened(least) * self.weight / self.arc_weight if least < INFINITY else 0

    cdef void _weigh_paths(self) noexcept:
        """Add to each candidate's max-marginal what the best path through its edge loses."""
        cdef const Edge* edges = self.lattice.edges.data()
        cdef int edge, at = self.candidates.size(), n_edges = self.lattice.edges.size()
        cdef float loss
        self.before.assign(self.lattice.size + 1, INFINITY)
        self.after.assign(self.lattice.size + 1, INFINITY)
        self.before[0] = self.after[self.lattice.size] = 0
        for edge in range(n_edges):
            self.edge_costs[edge] -= edges[edge].score / self.arc_weight
            self.before[edges[edge].end] = min(
                self.before[edges[edge].end],
                self.before[edges[edge].start] + self.edge_costs[edge],
            )
        for edge in reversed(range(n_edges)):
            loss = self.edge_costs[edge] + self.after[edges[edge].end]
            self.after[edges[edge].start] = min(self.after[edges[edge].start], loss)
            loss += self.before[edges[edge].start] - self.before[self.lattice.size]
            while at and self.candidates[at - 1].edge == edge:
                at -= 1
                self.candidates[at].marginal += loss
