"""The grammar's rules, looked up by the categories of two neighbours.

A move takes a constituent into a rule. On its left stands a partial rule, or a constituent that is
to be the rule's first daughter, or nothing (ROOT) for a unary rule.
"""

cimport cython
from libc.stdint cimport UINT64_MAX

from tflex.engine.chart.automaton cimport expected_daughter
from tflex.engine.core.intmap cimport FIRST_BUCKETS, map_reset, map_slot
from tflex.engine.core.tables cimport ANY, GOAL, LEFT_OUT, ROOT, Prefix


@cython.final
cdef class Moves:
    def __init__(self, Automaton automaton):
        cdef Tables tables = automaton.tables
        cdef const Prefix* row
        cdef Followers* own
        cdef uint64_t bit
        cdef int prefix, branch, at, symbol
        self.automaton, self.tables = automaton, tables
        map_reset(&self.first_move, FIRST_BUCKETS)
        self.followers.resize(tables.n_prefixes + tables.n_symbols, Followers(0, 0))
        self.has_unary_rule.resize(tables.n_symbols)
        self.longer_rules.resize(tables.n_prefixes)
        for prefix in reversed(range(GOAL + 1, tables.n_prefixes)):  # branches come after it
            own = &self.followers[prefix]
            for branch in range(
                tables.prefixes[prefix].first_branch, tables.prefixes[prefix].last_branch
            ):
                row = &tables.prefixes[branch]
                bit = UINT64_MAX if row.symbol == ANY else symbol_bit(row.symbol)
                own.any |= bit
                own.indirect |= bit if row.first_branch < row.last_branch else 0
                for at in range(row.first_completion, row.last_completion):
                    self.longer_rules[prefix].push_back(tables.completions[at].rule)
                for at in self.longer_rules[branch]:
                    self.longer_rules[prefix].push_back(at)
        for branch in range(GOAL + 1, tables.prefixes[ROOT].last_branch):
            row = &tables.prefixes[branch]
            for symbol in range(tables.n_symbols) if row.symbol == ANY else (row.symbol,):
                self.has_unary_rule[symbol] |= row.first_completion < row.last_completion
                self.followers[as_left(self, symbol)].any |= self.followers[branch].any
                self.followers[as_left(self, symbol)].indirect |= self.followers[branch].indirect

    cdef int work_out(self, int left, int symbol) except -1 nogil:
        """List the moves for these two, and return the place of the first."""
        cdef int branch, first = self.moves.size(), left_symbol = left - self.tables.n_prefixes
        if left_symbol < 0:
            self._add_moves(ROOT, left, symbol)
        elif left_symbol != LEFT_OUT:  # which begins no rule
            for branch in range(GOAL + 1, self.tables.prefixes[ROOT].last_branch):
                if self._takes(branch, left_symbol):
                    self._add_moves(branch, branch, symbol)
        self.moves.push_back(Move(0, 0, ROOT, ROOT))
        map_slot(&self.first_move, pair_key(left, symbol))[0] = first
        return first

    cdef int _add_moves(self, int first_branch, int prefix, int symbol) except -1 nogil:
        cdef const Prefix* rows = self.tables.prefixes
        cdef Move move = Move(0, 0, first_branch, ROOT)
        cdef int branch
        for branch in range(max(rows[prefix].first_branch, GOAL + 1), rows[prefix].last_branch):
            if not self._takes(branch, symbol):
                continue
            if prefix == ROOT and (
                symbol == LEFT_OUT or rows[branch].first_completion == rows[branch].last_completion
            ):
                continue
            move.branch = branch
            if first_branch != ROOT:
                self._rules_out(ROOT, first_branch, &move.left_rules_out)
            self._rules_out(prefix, branch, &move.right_rules_out)
            self.moves.push_back(move)
        return 0

    cdef int _rules_out(self, int prefix, int branch, Check* bits) except -1 nogil:
        """A prefix is also the state in which none of the rule's variables has a value."""
        bits[0] = 0
        if self.tables.prefixes[branch].symbol != ANY:
            bits[0] = expected_daughter(self.automaton, prefix, branch).rules_out
        return 0

    cdef inline bint _takes(self, int branch, int symbol) noexcept nogil:
        if self.tables.prefixes[branch].symbol == ANY:
            return symbol == LEFT_OUT or self.tables.symbols[symbol].is_category
        return self.tables.prefixes[branch].symbol == symbol
