"""Which of many slots, such as the daughters of all rules, a graph may unify with.

Unlike the quick check of Kiefer and others (1999), it needs no list of paths: it takes all at which
some slot asks for a type, and remembers for each type at a path the slots that it rules out.
"""

cimport cython

from tflex.grammar.typed.graphs cimport (
    HOLDS_TYPE, TOP, cells_of, distance_in, feature_of, n_arcs_of, root_of, type_at, type_in,
)
from tflex.grammar.typed.type_system cimport NO_TYPE, meet

cdef int LONGEST_PATH = 12


@cython.final
cdef class QuickCheck:
    def __init__(self, TypeSystem types, list slots):
        """A slot is a graph, or None for one that takes anything."""
        self.types, self.n_slots, self.set_size = types, len(slots), len(slots) // 64 + 1
        self.paths.resize(1)
        self.recent.assign(1 << FACT_CACHE_BITS, KnownFact(~0ULL, 0))
        cdef const Cell* root
        for slot, graph in enumerate(slots):
            if graph is not None:
                root = root_of(cells_of(graph))
                if type_in(root[0]) != TOP:
                    self.paths[EMPTY_PATH].demands.push_back(Demand(slot, type_in(root[0])))
                self._add_demands(slot, root, EMPTY_PATH, 1)

    def open_slots(self, bytes graph not None):
        """As the bits of a number."""
        cdef const Cell* root = root_of(cells_of(graph))
        cdef vector[uint64_t] slots
        slots.assign(self.set_size, ~0ULL)
        self.found.assign(1, self.fact(EMPTY_PATH, type_in(root[0])))
        self.read(root, EMPTY_PATH)
        for fact in self.found:
            self.rule_out(fact, slots.data())
        bits = int.from_bytes((<const char*>slots.data())[:8 * self.set_size], "little")
        return bits & (<object>1 << self.n_slots) - 1

    cdef int _add_demands(self, int slot, const Cell* node, int path, int depth) except -1:
        cdef const Cell* arc
        cdef int at, longer
        for at in range(n_arcs_of(node[0])):
            arc = node + 1 + at
            longer = self.longer_path(path, feature_of(arc[0]))
            if type_at(arc) != self.types.defaults[feature_of(arc[0])]:
                self.paths[longer].demands.push_back(Demand(slot, type_at(arc)))
                self.paths[longer].is_watched = True
            if not arc[0] & HOLDS_TYPE and depth < LONGEST_PATH:
                self._add_demands(slot, arc + distance_in(arc[0]), longer, depth + 1)
        return 0

    cdef int longer_path(self, int path, int feature) except -1 nogil:
        cdef vector[Branch]* branches = &self.paths[path].branches
        cdef size_t at = 0
        while at < branches.size() and branches[0][at].feature < feature:
            at += 1
        if at < branches.size() and branches[0][at].feature == feature:
            return branches[0][at].path
        branches.insert(branches.begin() + at, Branch(feature, self.paths.size()))
        self.paths.resize(self.paths.size() + 1)
        return self.paths.size() - 1

    cdef int read(self, const Cell* node, int path) except -1 nogil:
        """Add to `found` the facts below a node, on the paths that are watched."""
        cdef const Branch* branch = self.paths[path].branches.data()
        cdef const Branch* last_branch = branch + self.paths[path].branches.size()
        cdef const Cell* arc = node + 1
        cdef const Cell* last_arc = arc + n_arcs_of(node[0])
        cdef const Path* longer
        cdef int feature
        while arc < last_arc and branch < last_branch:
            feature = feature_of(arc[0])
            if branch.feature < feature:
                branch += 1
                continue
            if branch.feature == feature:
                longer = &self.paths[branch.path]
                if longer.is_watched and type_at(arc) != self.types.defaults[feature]:
                    self.found.push_back(self.fact(branch.path, type_at(arc)))
                if not (arc[0] & HOLDS_TYPE or longer.branches.empty()):
                    self.read(arc + distance_in(arc[0]), branch.path)
                branch += 1
            arc += 1
        return 0

    cdef int fact(self, int path, int type) except -1 nogil:
        cdef uint64_t key = <uint64_t>path << 32 | type
        cdef KnownFact* known = &self.recent[key * 0x9e3779b97f4a7c15ULL >> (64 - FACT_CACHE_BITS)]
        if known.key != key:
            if not self.fact_numbers.count(key):
                self.fact_numbers[key] = self._new_fact(path, type)
            known[0] = KnownFact(key, self.fact_numbers[key])
        return known.number

    cdef int _new_fact(self, int path, int type) except -1 nogil:
        cdef Fact fact = Fact(path, type, -1)
        cdef Demand demand
        cdef size_t at
        for at in range(self.paths[path].demands.size()):
            demand = self.paths[path].demands[at]
            if meet(self.types, demand.type, type) == NO_TYPE:
                if fact.ruled_out < 0:
                    fact.ruled_out = self.sets.size()
                    self.sets.resize(self.sets.size() + self.set_size)
                self.sets[fact.ruled_out + (demand.slot >> 6)] |= 1ULL << (demand.slot & 63)
        self.facts.push_back(fact)
        return self.facts.size() - 1

    cdef void rule_out(self, int fact, uint64_t* slots) noexcept nogil:
        cdef int at, first = self.facts[fact].ruled_out
        cdef const uint64_t* sets = self.sets.data()
        if first >= 0:
            for at in range(self.set_size):
                slots[at] &= ~sets[first + at]
