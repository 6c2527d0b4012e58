"""The backbone's filters: left corners from the left, one word of look-ahead from the right."""

cimport cython
from libc.stdint cimport UINT64_MAX
from libc.string cimport memcpy, memset

from tflex.engine.chart.viability cimport viable_at
from tflex.engine.core.tables cimport ANY, contains, symbol_set


cdef inline void add_all(uint64_t* target, const uint64_t* source, int size) noexcept nogil:
    cdef int at
    for at in range(size):
        target[at] |= source[at]


@cython.final
cdef class Prediction:
    def __init__(self, Tables tables, tests):
        self.tables = tables
        self.viability = None if tests is None else Viability(tables, tests)
        self.everything.assign(tables.set_size, UINT64_MAX)
        self.begins_union.resize(tables.set_size)
        self.follows_union.resize(tables.set_size)
        self.begins_or_nullable.resize(tables.set_size)
        self.lookaheads.resize(tables.n_prefixes)
        self.is_firm.resize(tables.n_prefixes)
        cdef int prefix, at
        for prefix in reversed(range(tables.n_prefixes)):  # branches come after their prefix
            row = tables.prefixes[prefix]
            for at in range(row.first_completion, row.last_completion):
                self.is_firm[prefix] |= not tables.tentative[tables.completions[at].rule]
            for at in range(row.first_branch, row.last_branch):
                self.is_firm[prefix] |= self.is_firm[at]

    cdef int reset(self, Lattice lattice, bint top_down) except -1 nogil:
        """Without `top_down`, any constituent may start and end anywhere, as fragments do."""
        self.top_down = top_down
        self.nullable = symbol_set(self.tables, self.tables.nullable)
        if self.viability is not None and not self.is_open_ended:
            self.viability.work_out(lattice)
        if top_down:
            self.expected_sets.assign(<size_t>(lattice.size + 1) * self.tables.set_size, 0)
            self.expect(0, self.tables.start)
        return 0

    cdef void look_nowhere(self) noexcept nogil:
        """For empty constituents, which are built once for all vertices."""
        self.begins = self.follows = self.possible = self.everything.data()
        self.viable = NULL
        self.visit += 1
        self.n_open = 0

    cdef void look_at(self, Lattice lattice, int vertex) noexcept nogil:
        cdef int size = self.tables.set_size, edge = lattice.first_leaving[vertex]
        cdef const Word* word
        self.look_nowhere()
        if self.is_open_ended:
            return
        if self.viability is not None:
            self.viable = viable_at(self.viability, vertex)
        cdef bint is_one_word = edge >= 0 and lattice.next_leaving[edge] < 0
        if is_one_word and lattice.edges[edge].word >= 0:
            word = &self.tables.words[lattice.edges[edge].word]
            self.begins = symbol_set(self.tables, word.begins)
            self.follows = symbol_set(self.tables, word.follows)
        else:
            self.begins, self.follows = self.begins_union.data(), self.follows_union.data()
            memset(self.begins_union.data(), 0, size * sizeof(uint64_t))
            memset(self.follows_union.data(), 0, size * sizeof(uint64_t))
            while edge >= 0:
                if lattice.edges[edge].word >= 0:
                    self._add_word(&self.tables.words[lattice.edges[edge].word])
                edge = lattice.next_leaving[edge]
        memcpy(self.begins_or_nullable.data(), self.begins, size * sizeof(uint64_t))
        add_all(self.begins_or_nullable.data(), self.nullable, size)
        self.possible = self.begins_or_nullable.data()
        if not self.top_down:
            self.follows = self.everything.data()
        elif vertex == lattice.size:
            self.follows = symbol_set(self.tables, self.tables.final)

    cdef inline void _add_word(self, const Word* word) noexcept nogil:
        cdef int size = self.tables.set_size
        add_all(self.begins_union.data(), symbol_set(self.tables, word.begins), size)
        add_all(self.follows_union.data(), symbol_set(self.tables, word.follows), size)

    cdef void expect(self, int vertex, int symbol) noexcept nogil:
        cdef int corners = self.tables.symbols[symbol].corners
        if not self.top_down or corners < 0:
            return
        cdef uint64_t* expected = &self.expected_sets[<size_t>vertex * self.tables.set_size]
        if symbol == ANY or not contains(expected, symbol):  # or its corners came with it
            add_all(expected, symbol_set(self.tables, corners), self.tables.set_size)

    cdef int work_out_lookahead(self, int prefix) except -1 nogil:
        cdef const Prefix* row = &self.tables.prefixes[prefix]
        cdef int at, first = self.n_open, last = self.n_open
        if self.tables.has_tentative and not self.is_firm[prefix]:
            self.lookaheads[prefix] = Lookahead(self.visit, first, last, False)
            return 0
        cdef size_t room = first + row.last_branch - row.first_branch
        if room > self.open_branches.size():
            self.open_branches.resize(2 * room)
        cdef int* open_branches = self.open_branches.data()
        cdef const Prefix* prefixes = self.tables.prefixes
        cdef const uint64_t* possible = self.possible
        cdef const char* viable = self.viable
        for at in range(row.first_branch, row.last_branch):  # no `if`, which would be mispredicted
            open_branches[last] = at
            last += contains(possible, prefixes[at].symbol) & (viable == NULL or viable[at] != 0)
        self.n_open = last
        cdef bint is_alive = first < last
        for at in range(row.first_completion, row.last_completion):
            if is_alive:
                break
            is_alive = contains(self.follows, self.tables.completions[at].symbol)
        self.lookaheads[prefix] = Lookahead(self.visit, first, last, is_alive)
        return 0
