"""Look-ahead with features: at each vertex, the branches that the rest of the lattice can serve.

The lattice is read from right to left, and nothing is unified. At each vertex the words' entries
begin rules, whose mothers begin further rules, and all that is known of each is which of the rule
filter's tests it fails. So a branch may be viable in vain, but none that is needed is missed.
"""

cimport cython
from libc.string cimport memcpy, memset

from tflex.engine.core.tables cimport ANY, GOAL, ROOT, Prefix, SetBlock, Word, contains, symbol_set
from tflex.engine.core.value_tests cimport FilterRule, passes


@cython.final
cdef class Viability:
    def __init__(self, Tables tables, ValueTests tests):
        cdef const Prefix* prefix
        cdef uint32_t* failed
        cdef int at, branch
        self.tables, self.tests = tables, tests
        self.parents.resize(tables.n_prefixes)
        self.ends_a_rule.resize(tables.n_prefixes)
        self.takers.resize(tables.n_symbols)
        for at in reversed(range(GOAL + 1, tables.n_prefixes)):
            prefix = &tables.prefixes[at]
            self.ends_a_rule[at] = prefix.first_completion < prefix.last_completion
            for branch in range(prefix.first_branch, prefix.last_branch):
                self.parents[branch] = at
            if prefix.symbol == ANY or contains(symbol_set(tables, tables.nullable), prefix.symbol):
                self.empty_branches.push_back(at)
            else:
                self.takers[prefix.symbol].push_back(at)
        self.failed_as_written.resize(tests.n_rules * tests.size)
        self.mother_takers.resize(tests.n_rules)
        for at in range(tests.n_rules):
            failed = &self.failed_as_written[at * tests.size]
            tests.failed_by_mother(tests.rules[at].clause, failed)
            for branch in self.takers[tests.rules[at].symbol]:
                if passes(tests, branch, failed):
                    self.mother_takers[at].push_back(branch)
        self.failed.resize(tests.n_rules * tests.size)
        self.failed_by_word.resize(tests.size)
        self.failed_by_none.resize(tests.size)

    cdef int work_out(self, Lattice lattice) except -1 nogil:
        cdef size_t n_prefixes = self.tables.n_prefixes, at
        cdef int vertex
        if self._is_the_last(lattice):
            return 0
        self.last_lattice.clear()
        self.viable.assign((lattice.size + 1) * n_prefixes, False)
        self.can_finish.resize((lattice.size + 1) * n_prefixes)
        self.can_finish_later.assign(n_prefixes, False)
        self.is_queued.assign(self.tests.n_rules, False)
        cdef char* later = self.can_finish_later.data()
        cdef char* here
        for vertex in reversed(range(lattice.size + 1)):
            self.viable_here = &self.viable[vertex * n_prefixes]
            self.can_finish_here = here = &self.can_finish[vertex * n_prefixes]
            memcpy(here, self.ends_a_rule.data(), n_prefixes)
            self._work_out_vertex(lattice, vertex)
            for at in range(n_prefixes):
                later[at] |= here[at]
        self.last_lattice.swap(self.this_lattice)
        return 0

    cdef int _is_the_last(self, Lattice lattice) except -1 nogil:
        """Whether the last pass had the same lattice."""
        self.this_lattice.assign(1, lattice.size)
        for edge in lattice.edges:
            self.this_lattice.push_back(edge.start)
            self.this_lattice.push_back(edge.end)
            self.this_lattice.push_back(edge.word)
        return self.this_lattice == self.last_lattice

    cdef int _work_out_vertex(self, Lattice lattice, int vertex) except -1 nogil:
        cdef int branch, rule, size = self.tests.size, edge = lattice.first_leaving[vertex]
        cdef size_t end, at = 0
        self.queue.clear()
        self.begins.assign(self.tests.n_rules, False)
        while edge >= 0:
            end = lattice.edges[edge].end
            self._offer_word(
                lattice.edges[edge].word, &self.can_finish[end * self.tables.n_prefixes]
            )
            edge = lattice.next_leaving[edge]
        # Nothing is known of a daughter that may be empty, so a rule may always begin with one.
        for branch in self.empty_branches:
            if self.parents[branch] == ROOT:
                self._take(branch, self.failed_by_none.data())
        while at < self.queue.size():
            rule = self.queue[at]
            at += 1
            self.is_queued[rule] = False
            self._offer(
                self.mother_takers[rule], &self.failed[rule * size], self.can_finish_later.data()
            )
        for branch in self.empty_branches:
            if self.can_finish_here[branch] or self.can_finish_later[branch]:
                self.viable_here[branch] = self.can_finish_here[self.parents[branch]] = True
        return 0

    cdef int _offer_word(self, int word, const char* can_finish) except -1 nogil:
        if word < 0:
            return 0
        cdef const Word* row = &self.tables.words[word]
        cdef uint32_t* failed = self.failed_by_word.data()
        cdef int at
        for at in range(row.first_entry, row.last_entry):
            memset(failed, 0, self.tests.size * sizeof(uint32_t))
            self.tests.failed_by_mother(self.tables.entries[at].clause, failed)
            self._offer(self.takers[self.tables.entries[at].symbol], failed, can_finish)
        if row.terminal >= 0:
            self._offer(self.takers[row.terminal], self.failed_by_none.data(), can_finish)
        return 0

    cdef int _offer(
        self, vector[int]& takers, const uint32_t* failed, const char* can_finish
    ) except -1 nogil:
        """A constituent that fails these tests. `can_finish` is true of where it ends."""
        cdef int branch, first_later = self.tables.prefixes[ROOT].last_branch
        for branch in takers:
            if can_finish[branch] and (branch < first_later or not self.viable_here[branch]):
                if passes(self.tests, branch, failed):
                    self._take(branch, failed)
        return 0

    cdef inline int _take(self, int branch, const uint32_t* failed) except -1 nogil:
        cdef int rule, first = self.tests.branches[branch].first_rule
        self.viable_here[branch] = self.can_finish_here[self.parents[branch]] = True
        for rule in range(first, self.tests.branches[branch].last_rule):
            self._begin(rule, failed)
        return 0

    cdef inline int _begin(self, int rule, const uint32_t* failed) except -1 nogil:
        """Its mother is offered in turn, and again whenever it is found to fail fewer tests."""
        cdef const FilterRule* row = &self.tests.rules[rule]
        cdef const SetBlock* inherited = self.tests.blocks + row.first_inherited
        cdef int at, size = self.tests.size, n_blocks = row.last_inherited - row.first_inherited
        cdef const uint32_t* written = &self.failed_as_written[rule * size]
        cdef uint32_t* known = &self.failed[rule * size]
        cdef uint32_t block, passed, news = not self.begins[rule]
        if news:
            memcpy(known, written, size * sizeof(uint32_t))
            for at in range(n_blocks):
                known[inherited[at].index] |= inherited[at].bits
        for at in range(n_blocks):
            block = inherited[at].index
            passed = known[block] & ~(written[block] | failed[block])
            known[block] ^= passed
            news |= passed
        if news and not self.is_queued[rule]:
            self.begins[rule] = self.is_queued[rule] = True
            self.queue.push_back(rule)
        return 0
