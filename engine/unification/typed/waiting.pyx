"""The signs that end at each vertex, indexed by their types.

A set of them is a row of bits, so one pair of paths is checked for 64 signs at a time.
"""

cimport cython

from tflex.engine.core.intmap cimport MISSING, map_empty, map_get, map_slot, pair_key
from tflex.engine.unification.typed.path_pairs cimport PathPair
from tflex.engine.unification.typed.signatures cimport Signature
from tflex.grammar.typed.graphs cimport TOP
from tflex.grammar.typed.quickcheck cimport Fact
from tflex.grammar.typed.type_system cimport NO_TYPE, meet

cdef int NO_SET = -1


@cython.final
cdef class WaitingSigns:
    def __init__(self, PathPairs pairs, int first_left_slot):
        self.pairs, self.signatures, self.check = pairs, pairs.signatures, pairs.check
        self.n_joins, self.first_left_slot = pairs.pairs.size(), first_left_slot

    cdef int clear(self) except -1 nogil:
        self.vertices.clear()
        self.holders.clear()
        self.set_of_fact.clear()
        map_empty(&self.first_holders)
        return map_empty(&self.clashing)

    cdef int add(self, int vertex, vector[int]& signatures) except -1 nogil:
        self.vertices.resize(vertex + 1)
        cdef Vertex* row = &self.vertices[vertex]
        row.signatures, row.set_size = signatures, (signatures.size() + 63) // 64
        row.sets.resize(self.n_joins * row.set_size)
        row.has_join.resize(self.n_joins)
        cdef vector[int] met
        cdef const uint64_t* slots
        cdef const Signature* signature
        cdef uint64_t bits, bit
        cdef int sign, at, join, number
        cdef int* first
        cdef Fact fact
        for sign in range(<int>signatures.size()):
            bit = 1ULL << (sign & 63)
            slots = self.signatures.slots_of(signatures[sign]) + self.first_left_slot // 64
            for at in range(self.first_left_slot // 64):
                bits = slots[at]
                while bits:
                    join, bits = 64 * at + lowest_bit(bits), bits & (bits - 1)
                    row.sets[join * row.set_size + (sign >> 6)] |= bit
                    row.has_join[join] = True
            signature = self.signatures.with_facts(signatures[sign])
            self.set_of_fact.resize(self.check.facts.size(), NO_SET)
            self.pairs.is_left.resize(self.check.paths.size())
            for at in range(signature.first_fact, signature.last_fact):
                number = self.signatures.facts[at]
                if self.set_of_fact[number] == NO_SET:
                    fact = self.check.facts[number]
                    if not self.pairs.is_left[fact.path]:
                        continue
                    met.push_back(number)
                    self.set_of_fact[number] = self._new_set(vertex)
                    first = map_slot(&self.first_holders, pair_key(vertex, fact.path))
                    self.holders.push_back(Holders(fact.type, self.set_of_fact[number], first[0]))
                    first[0] = self.holders.size() - 1
                row.sets[self.set_of_fact[number] + (sign >> 6)] |= bit
        for number in met:
            self.set_of_fact[number] = NO_SET
        return 0

    cdef int _new_set(self, int vertex) except -1 nogil:
        cdef Vertex* row = &self.vertices[vertex]
        row.sets.resize(row.sets.size() + row.set_size)
        return row.sets.size() - row.set_size

    cdef int ask_about(self, int signature) except -1 nogil:
        cdef const Signature* row = self.signatures.with_facts(signature)
        cdef const Fact* fact
        cdef int at
        for at in self.right_paths:
            self.right_types[at] = TOP
        self.right_paths.clear()
        self.right_types.resize(self.check.paths.size())
        for at in range(row.first_fact, row.last_fact):
            fact = &self.check.facts[self.signatures.facts[at]]
            self.right_types[fact.path] = fact.type
            self.right_paths.push_back(fact.path)
        return 0

    cdef int find_partners(self, int vertex, int join) except -1 nogil:
        """Whether any of the vertex's signs may stand before the one asked about."""
        cdef Vertex* row = &self.vertices[vertex]
        if not row.has_join[join]:
            return False
        cdef int at, clashing, size = row.set_size
        cdef uint64_t* others = &row.sets[join * size]
        self.partners.assign(others, others + size)
        cdef uint64_t* partners = self.partners.data()
        cdef uint64_t left_over
        cdef PathPair pair
        cdef size_t number
        self.right_types.resize(self.check.paths.size())
        for number in range(self.pairs.pairs[join].size()):
            pair = self.pairs.pairs[join][number]
            if self.right_types[pair.right] == TOP:
                continue
            clashing = self._clashing(vertex, pair.left, self.right_types[pair.right])
            if clashing != NO_SET:
                others, left_over = &row.sets[clashing], 0
                for at in range(size):
                    partners[at] &= ~others[at]
                    left_over |= partners[at]
                if not left_over:
                    return False
        return True

    cdef void rule_out(self, int vertex, int join, int left) noexcept nogil:
        """That sign cannot be the join's left side after all."""
        cdef Vertex* row = &self.vertices[vertex]
        row.sets[join * row.set_size + (left >> 6)] &= ~(1ULL << (left & 63))

    cdef int _clashing(self, int vertex, int path, int type) except -2 nogil:
        """The set of the signs whose type at the path clashes with this one."""
        cdef int* found = map_slot(&self.clashing, <uint64_t>vertex << 48 | pair_key(path, type))
        if found[0] != MISSING:
            return found[0]
        cdef Vertex* row = &self.vertices[vertex]
        cdef int at, number = map_get(&self.first_holders, pair_key(vertex, path))
        cdef Holders holders
        found[0] = NO_SET
        while number != MISSING:
            holders = self.holders[number]
            number = holders.next
            if meet(self.check.types, holders.type, type) == NO_TYPE:
                if found[0] == NO_SET:
                    found[0] = self._new_set(vertex)
                for at in range(row.set_size):
                    row.sets[found[0] + at] |= row.sets[holders.set + at]
        return found[0]
