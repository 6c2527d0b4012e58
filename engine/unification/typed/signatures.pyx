"""Restricted signs, each stored once for all the utterances that have it.

A sign's own type is not kept, only its kind: the slots that the type allows. So what different
rules have made can pack.
"""

cimport cython

from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot
from tflex.grammar.typed.graphs cimport VALUE_MASK, root_of, type_in
from tflex.grammar.typed.quickcheck cimport EMPTY_PATH


@cython.final
cdef class Signatures:
    def __init__(self, TermTable graphs, QuickCheck check, sign_slots):
        """`sign_slots` are the numbers of those that a finished sign can fill."""
        self.graphs, self.kinds, self.check = graphs, TermTable(), check
        map_empty(&self.kind_of_type)
        self.sign_slots.resize(check.set_size)
        for slot in sign_slots:
            self.sign_slots[slot // 64] |= 1ULL << <int>(slot % 64)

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
            row.slots = first
        return &self.sets[row.slots]

    cdef Signature* with_facts(self, int signature) except NULL nogil:
        cdef Signature* row = &self.rows[signature]
        if row.n_watched != self.n_watched:
            self.check.found.clear()
            self.check.read(root_of(graph_of(self, signature)), EMPTY_PATH)
            if self.check.found.size() != <size_t>(row.last_fact - row.first_fact):
                row.first_fact = self.facts.size()
                self.facts.insert(self.facts.end(), self.check.found.begin(), self.check.found.end())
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
