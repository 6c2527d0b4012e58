# What the automaton remembers of its steps: for each signature, a hash table of its own.
# The chart tries one signature on many rules in a row, so those look-ups share a few cache lines.

from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport MISSING

cdef enum:
    NO_SLOT = -1
    FIRST_BITS = 3

cdef struct Transition:
    int slot  # of a state's branch, among the automaton's expectations
    int result

cdef struct Table:
    int first, bits  # it has 2 ** bits buckets from `first` on
    int room  # for how many more transitions

cdef struct Transitions:
    vector[Table] tables  # by signature
    vector[Transition] buckets
    int[32] first_spare  # by bits: a list of outgrown tables, linked by their first results


cdef inline int clear_transitions(Transitions* known, size_t n_signatures) except -1 nogil:
    """All signatures begin with one table that is empty, and has no room."""
    cdef int bits
    known.tables.assign(n_signatures, Table(0, 1, 0))
    known.buckets.assign(2, Transition(NO_SLOT, MISSING))
    for bits in range(32):
        known.first_spare[bits] = MISSING
    return 0


cdef inline int add_signature(Transitions* known) except -1 nogil:
    known.tables.push_back(Table(0, 1, 0))
    return 0


cdef inline size_t transition_bytes(Transitions* known) noexcept nogil:
    return known.tables.size() * sizeof(Table) + known.buckets.size() * sizeof(Transition)


cdef inline Transition* find_transition(Transitions* known, int slot, int signature) noexcept nogil:
    """Its bucket; or else the one where it belongs, whose result is MISSING."""
    cdef const Table* table = &known.tables[signature]
    cdef Transition* buckets = &known.buckets[table.first]
    cdef uint32_t at = <uint32_t>slot * 0x9e3779b9U >> (32 - table.bits)
    while buckets[at].slot != slot and buckets[at].slot != NO_SLOT:
        at = (at + 1) & ((1U << table.bits) - 1)
    return buckets + at


cdef inline int add_transition(Transitions* known, int signature, Transition new) except -1 nogil:
    if known.tables[signature].room == 0:
        _grow_table(known, signature)
    known.tables[signature].room -= 1
    find_transition(known, new.slot, signature)[0] = new
    return 0


cdef inline int _grow_table(Transitions* known, int signature) except -1 nogil:
    cdef Table old = known.tables[signature]
    cdef int at, bits = max(old.bits + 1, FIRST_BITS), first = known.first_spare[bits]
    cdef Transition moving
    if first == MISSING:
        first = known.buckets.size()
        known.buckets.resize(first + (1 << bits))
    else:
        known.first_spare[bits] = known.buckets[first].result
    for at in range(first, first + (1 << bits)):
        known.buckets[at] = Transition(NO_SLOT, MISSING)
    known.tables[signature] = Table(first, bits, 5 << (bits - 3))
    if old.first == 0:
        return 0
    for at in range(old.first, old.first + (1 << old.bits)):
        moving = known.buckets[at]
        if moving.slot != NO_SLOT:
            find_transition(known, moving.slot, signature)[0] = moving
            known.tables[signature].room -= 1
    known.buckets[old.first].result = known.first_spare[old.bits]
    known.first_spare[old.bits] = old.first
    return 0
