cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.core.formalism cimport Check
from tflex.engine.core.intmap cimport MISSING, IntMap, map_get, pair_key
from tflex.engine.core.tables cimport Tables

cdef struct Move:
    Check left_rules_out, right_rules_out  # for the quick check, whatever the state
    int first_branch  # that a constituent on the left takes; else ROOT
    int branch  # that the one on the right takes; ROOT ends a list of moves

cdef struct Followers:  # sets of symbols, each as its `symbol_bit`
    uint64_t any  # that some move takes next
    uint64_t indirect  # that a rule may take next without an arc between the two


@cython.final
cdef class Moves:
    cdef Automaton automaton
    cdef Tables tables
    cdef vector[Move] moves
    cdef IntMap first_move  # by what stands on the left, and the symbol on the right
    cdef vector[Followers] followers  # by what stands on the left
    cdef vector[char] has_unary_rule  # by symbol
    cdef vector[vector[int]] longer_rules  # by prefix: those that have more daughters after it

    cdef int work_out(self, int left, int symbol) except -1 nogil
    cdef int _add_moves(self, int first_branch, int prefix, int symbol) except -1 nogil
    cdef int _rules_out(self, int prefix, int branch, Check* bits) except -1 nogil
    cdef inline bint _takes(self, int branch, int symbol) noexcept nogil


cdef inline uint64_t symbol_bit(int symbol) noexcept nogil:
    """Symbols share bits, so a set of them may seem to have more than it does."""
    return 1ULL << (symbol & 63)


cdef inline int as_left(Moves moves, int symbol) noexcept nogil:
    """What stands on the left is a prefix, or this number for a constituent."""
    return moves.tables.n_prefixes + symbol


cdef inline const Move* moves_for(Moves moves, int left, int symbol) except NULL nogil:
    """Valid until the next call."""
    cdef int first = map_get(&moves.first_move, pair_key(left, symbol))
    if first == MISSING:
        first = moves.work_out(left, symbol)
    return &moves.moves[first]
