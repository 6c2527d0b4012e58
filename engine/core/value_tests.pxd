# The rule filter's rows, as grammar/compile/rule_filter.py writes them. Ranges are half open.

from libc.stdint cimport uint32_t

from tflex.engine.core.tables cimport SetBlock

cdef struct FilterBranch:
    int first_need, last_need  # in `blocks`: the tests that its daughter must pass
    int first_rule, last_rule  # the rules that begin with it

cdef struct FilterRule:
    int symbol, clause  # of its mother as written, like a lexical entry's
    int first_inherited, last_inherited  # in `blocks`: tests that it fails with its first daughter


cdef class ValueTests:
    cdef int size  # of a set of tests, in blocks of 32 bits
    cdef const FilterBranch* branches
    cdef const FilterRule* rules
    cdef int n_rules
    cdef const SetBlock* blocks

    cdef void failed_by_signature(self, int signature, uint32_t* failed) noexcept nogil
    cdef void failed_by_mother(self, int clause, uint32_t* failed) noexcept nogil


cdef inline bint passes(ValueTests tests, int branch, const uint32_t* failed) noexcept nogil:
    cdef int at
    for at in range(tests.branches[branch].first_need, tests.branches[branch].last_need):
        if failed[tests.blocks[at].index] & tests.blocks[at].bits:
            return False
    return True
