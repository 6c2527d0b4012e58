"""Scoring the links of the packed forest with a trained model.

Constituents are packed only if the features see the same of them. A link's score then holds for
every analysis through it, so the beam and the n best stay exact, on lattices too.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from tflex.engine.chart.forest cimport Link
from tflex.engine.chart.passes cimport NOTHING, NodeView, note_view
from tflex.engine.core.budget cimport Budget, charge
from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot, pair_key
from tflex.engine.core.tables cimport likeliest_entry
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.ranking.features cimport (
    MOST_FEATURES, WEIGHT_STEPS, Family, features_of, gather, mix, mother_of,
)

from tflex.grammar.compile.labels import label_of

cdef int SUFFIX = 3


cdef uint32_t hash_of(str text, int start) noexcept:
    """All digits are alike."""
    cdef uint32_t value = 1
    cdef Py_UCS4 character
    cdef int at
    for at in range(max(start, 0), len(text)):
        character = text[at]
        value = mix(value, 48 if character.isdigit() else <uint32_t>character)
    return value


@cython.final
cdef class Ranker(Scorer):
    def __init__(self, Tables tables, Budget budget):
        self.tables = tables
        self.budget = budget
        self.weights = <const int8_t*>tables.array("weights")
        self.mask = len(tables.arrays["weights"]) - 1
        self.categories = [label_of(name) for name in tables.compiled.symbols]

    cdef int begin(self) except -1 nogil:
        map_empty(&self.view_numbers)
        map_empty(&self.sequence_numbers)
        map_empty(&self.outcome_numbers)
        self.views.resize(1)
        self.sequences.resize(1)
        self.outcomes.clear()
        return note_view(self, 0, NodeView(NOTHING, 0, 0))

    cdef int look_at(self, Lattice lattice) except -1:
        cdef View view
        cdef int edge, entry
        cdef str form, spelling
        memset(&view, 0, sizeof(View))
        self.edge_views.clear()
        for edge in range(<int>lattice.edges.size()):
            form = lattice.forms[edge]
            spelling = form.lower().replace("\u2019", "'")
            entry = likeliest_entry(self.tables, lattice.edges[edge].word, -1)
            view.word = view.first = view.last = hash_of(spelling, 0)
            view.suffix = hash_of(spelling, len(spelling) - SUFFIX)
            view.before = spelling.count(" ")
            view.shape = form[:1].isupper() | form[:1].isdigit() << 1 | (view.before > 0) << 2
            view.first_tag = view.last_tag = (
                self.categories[self.tables.entries[entry].symbol] if entry >= 0 else view.word
            )
            if lattice.leaves is not None:
                leaf = lattice.leaves[edge]
                view.pause = "punct" in leaf.relations[leaf.last:]
            self.edge_views.push_back(self._view_number(&view))
        return 0

    cdef int sequence(self, int left, int right) except -1 nogil:
        cdef Sequence row = Sequence(self.node_views[left].view, self.node_views[right].view)
        cdef int* number = map_slot(&self.sequence_numbers, pair_key(row.earlier, row.last))
        if number[0] == MISSING:
            charge(self.budget, sizeof(Sequence) + 2 * sizeof(self.sequence_numbers.buckets[0]))
            number[0] = self.sequences.size()
            self.sequences.push_back(row)
        return number[0]

    cdef Use use_of(self, int rule, int symbol, int daughters, int word) noexcept nogil:
        """`word` is -1 unless the rule is one of its entries."""
        return Use(
            self.tables.labels[rule], self.categories[symbol], self.tables.rules[rule].head,
            daughters, word >= 0,
        )

    cdef const Outcome* outcome(self, const Link* link, int symbol, int word) except NULL nogil:
        cdef int rule = link.rule, daughters = self.sequence(link.left, link.right)
        cdef int* number = map_slot(&self.outcome_numbers, pair_key(rule, daughters))
        if number[0] != MISSING:
            return &self.outcomes[number[0]]
        cdef Use use = self.use_of(rule, symbol, daughters, word)
        cdef Family family
        cdef View mother
        cdef uint32_t features[MOST_FEATURES]
        cdef Outcome outcome = Outcome(NOTHING, 0)
        cdef int at, total = 0
        charge(self.budget, sizeof(Outcome) + 2 * sizeof(self.outcome_numbers.buckets[0]))
        gather(&use, self.views.data(), self.sequences.data(), &family)
        if family.size:
            mother = mother_of(&use, &family)
            for at in range(features_of(&use, &family, &mother, self.tables.roles, features)):
                total += self.weights[features[at] & self.mask]
            if word >= 0:  # the class of the word, since that of each sense would split nodes
                at = self.tables.entries[likeliest_entry(self.tables, word, symbol)].rule
                mother.kind = self.tables.labels[at].kind or use.category
            outcome = Outcome(self._view_number(&mother), <float>total / WEIGHT_STEPS)
        number[0] = self.outcomes.size()
        self.outcomes.push_back(outcome)
        return &self.outcomes.back()

    cdef int _view_number(self, const View* view) except -1 nogil:
        """Equal views get one number. They are told apart by a hash of 64 bits."""
        cdef uint64_t key = 0
        cdef size_t at
        for at in range(sizeof(View) // sizeof(uint32_t)):
            key = (key ^ (<const uint32_t*>view)[at]) * 0x9e3779b97f4a7c15ULL
            key ^= key >> 29
        cdef int* number = map_slot(&self.view_numbers, key)
        if number[0] == MISSING:
            charge(self.budget, sizeof(View) + 2 * sizeof(self.view_numbers.buckets[0]))
            number[0] = self.views.size()
            self.views.push_back(view[0])
        return number[0]
