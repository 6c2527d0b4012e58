"""Restricted signs, each stored once for all the utterances that have it.

A sign's own type is not kept, only its kind: the slots that the type allows. So what different
rules have made can pack.

Its sketch is a Bloom filter of the narrow types on its paths, with the bits turned over. So a sign
has all the slots and the whole sketch of any that it subsumes, and few pairs need the real test.
"""

cimport cython

from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot
from tflex.grammar.typed.graphs cimport (
    HOLDS_TYPE, VALUE_MASK, distance_in, feature_of, n_arcs_of, root_of, type_at, type_in,
)
from tflex.grammar.typed.quickcheck cimport EMPTY_PATH
from tflex.grammar.typed.type_system cimport TypeSystem

cdef int NARROW = 24  # a type with no more subtypes than this
cdef int DEEPEST_SKETCHED = 11

cdef uint64_t SCATTER = 0x9e3779b97f4a7c15ULL  # Fibonacci hashing


@cython.final
cdef class Signatures:
    def __init__(self, TermTable graphs, QuickCheck check, sign_slots):
        """`sign_slots` are the numbers of those that a finished sign can fill."""
        self.graphs, self.kinds, self.check = graphs, TermTable(), check
        map_empty(&self.kind_of_type)
        self.sign_slots.resize(check.set_size)
        for slot in sign_slots:
            self.sign_slots[slot // 64] |= 1ULL << <int>(slot % 64)
        cdef TypeSystem types = check.types
        cdef int type, at
        self.type_bits.resize(types.n_types + 1)
        for type in range(types.n_types):
            if types.first_subtype[type + 1] - types.first_subtype[type] <= NARROW:
                for at in range(types.first_subtype[type], types.first_subtype[type + 1]):
                    self.type_bits[types.subtypes[at]] |= 1ULL << (type * SCATTER >> 58)
        self.type_bits[types.n_types] = self.type_bits[types.string_type] | 1

    cdef int of_sign(self, Copier copier) except -1 nogil:
        """The one that it has just copied."""
        cdef int type = type_in(root_of(copier.cells.data())[0])
        cdef int* kind = map_slot(&self.kind_of_type, type)
        if kind[0] == MISSING:
            self.room = self.sign_slots
            self.check.rule_out(self.check.fact(EMPTY_PATH, type), self.room.data())
            kind[0] = self._kind_in_room()
        return self._intern(copier, kind[0])

    cdef int of_partial_rule(self, Copier copier, int slot) except -1 nogil:
        self.room.assign(self.check.set_size, 0)
        self.room[slot >> 6] = 1ULL << (slot & 63)
        return self._intern(copier, self._kind_in_room())

    cdef int _kind_in_room(self) except -1 nogil:
        return self.kinds.intern(0, <const Cell*>self.room.data(), 2 * self.room.size())

    cdef int _intern(self, Copier copier, int kind) except -1 nogil:
        copier.cells[copier.cells[0]] &= ~<Cell>VALUE_MASK
        cdef int signature = self.graphs.intern(kind, copier.cells.data(), copier.size)
        if <size_t>signature == self.rows.size():
            self.rows.push_back(Signature(UNKNOWN, 0, 0, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN))
        return signature

    cdef const uint64_t* slots_of(self, int signature) except NULL nogil:
        cdef Signature* row = &self.rows[signature]
        cdef uint64_t* kind
        cdef int at, first = self.sets.size()
        if row.slots == UNKNOWN:
            self.with_facts(signature)
            kind = <uint64_t*>self.kinds.terms[self.graphs.terms[signature].tag].cells
            self.sets.insert(self.sets.end(), kind, kind + self.check.set_size)
            for at in range(row.first_fact, row.last_fact):
                self.check.rule_out(self.facts[at], &self.sets[first])
            self.sets.resize(self.sets.size() + SKETCH_SIZE, ~0ULL)
            self._sketch(
                root_of(graph_of(self, signature)), 0, 0, &self.sets[first + self.check.set_size]
            )
            row.slots = first
        return &self.sets[row.slots]

    cdef void _sketch(
        self, const Cell* node, uint64_t path, int depth, uint64_t* sketch
    ) noexcept nogil:
        cdef const Cell* arc = node + 1
        cdef const Cell* end = arc + n_arcs_of(node[0])
        cdef uint64_t longer, bits
        cdef int turn, last_type = self.type_bits.size() - 1
        while arc < end:
            longer = (path + feature_of(arc[0]) + 1) * 0x9e3779b97f4a7c15ULL
            bits, turn = self.type_bits[min(type_at(arc), last_type)], longer >> 58
            sketch[(longer >> 50) % SKETCH_SIZE] &= ~(bits << turn | bits >> (-turn & 63))
            if not arc[0] & HOLDS_TYPE and depth < DEEPEST_SKETCHED:
                self._sketch(arc + distance_in(arc[0]), longer ^ longer >> 32, depth + 1, sketch)
            arc += 1

    cdef Signature* with_facts(self, int signature) except NULL nogil:
        cdef Signature* row = &self.rows[signature]
        if row.n_watched != self.n_watched:
            self.check.found.clear()
            self.check.read(root_of(graph_of(self, signature)), EMPTY_PATH)
            if self.check.found.size() != <size_t>(row.last_fact - row.first_fact):
                row.first_fact = self.facts.size()
                self.facts.insert(
                    self.facts.end(), self.check.found.begin(), self.check.found.end()
                )
                row.last_fact = self.facts.size()
            row.n_watched = self.n_watched
        return row

    cdef int forget(self, size_t kept_bytes) except -1:
        self.rows.clear()
        self.sets.clear()
        self.facts.clear()
        if self.facts.capacity() * sizeof(int) > kept_bytes // 2:
            self.rows.shrink_to_fit()
            self.sets.shrink_to_fit()
            self.facts.shrink_to_fit()
        return self.graphs.clear(kept_bytes)

    cdef size_t bytes(self) noexcept nogil:
        return (
            self.graphs.bytes()
            + self.rows.size() * sizeof(Signature)
            + self.sets.size() * sizeof(uint64_t)
            + self.facts.size() * sizeof(int)
        )
