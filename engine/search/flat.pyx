"""What the searches of a grammar with categories share: its automaton, and reading off analyses."""

from libc.stdint cimport int64_t

from tflex.engine.core.formalism cimport Formalism
from tflex.engine.output.derivation cimport Derivation
from tflex.engine.ranking.kbest cimport EVERY_WHOLE, SYNTACTIC

from tflex.engine.core.budget import LimitError

cdef int MOST_RECOUNTED = 1000  # analyses, once some have failed their replay


cdef class FlatSearch(Search):
    def __init__(self, Formalism formalism, options):
        super().__init__(formalism, options, options.beam)
        compiled = self.tables.compiled
        self.automaton, self.cache_limit = Automaton(formalism), formalism.notation.cache_bytes
        if compiled.length_boost and not (compiled.has_feature_model or compiled.network):
            self.ties = TieBreaker(self.kbest, compiled.length_boost)
        if options.semantics == "interleaved" and self.tables.has_features:
            self.observer = self.kbest

    @property
    def cache_bytes(self):
        return self.automaton.bytes()

    cdef int _forget(self, size_t kept_bytes) except -1:
        if self.tandem is not None:  # computed atoms in its signs are about to lose their numbers
            self.tandem.forget()
        return self.automaton.forget(kept_bytes)

    cdef int _take_best(self, int goal) except -1:
        """Add the best complete analyses to `found`, and set the status. `goal` may be -1."""
        if goal < 0:
            return 0
        if self.kbest.has_failed_replay:  # what failed has taken up places in the beam
            self.kbest.reset(SYNTACTIC)
        self.goal, self.n_parses = goal, self.forest.nodes[goal].count
        if not self._unpack_best():
            # A feature that the grammar declared local has failed after all. The best analyses
            # that hold may need links that the beam has dropped.
            self.found.clear()
            if self.forest.has_dropped_links and self.limit_hit is None:
                self.goal = self._fill_with_all_links()
            self.kbest.reset(EVERY_WHOLE)
            if self.goal >= 0:
                self._unpack_best()
        if not self.found:
            self.n_parses = 0
            return 0
        self.status = "complete"
        return self._note_loop(self.goal)

    cdef int _fill_with_all_links(self) except -2:
        """Fill the chart as it last was, but let the beam drop nothing. Return the goal, or -1."""
        raise NotImplementedError

    cdef int _unpack_best(self) except -1:
        """Add the goal's best analyses to `found`. Return False if one fails its replay."""
        cdef int64_t most_edges = self.budget.most_edges
        cdef int count, most = min(self.n_parses, MOST_RECOUNTED)
        self.budget.extend()
        # Restore the edge limit: if every analysis fails its replay, the search runs again.
        self.budget.most_edges = most_edges
        try:
            while len(self.found) < self.n_best and self._unpack(len(self.found)):
                if not self._keep_unpacked():
                    return False
            if self.kbest.unpacking == EVERY_WHOLE:
                count = self.kbest.count(self.goal, most)
                self.n_parses = max(count if count < most else self.n_parses, len(self.found))
        except LimitError as limit:
            self.limit_hit = limit.args[0]
        return True

    cdef int _unpack(self, int rank) except -1:
        """As `KBest.unpack` of the goal, but ties are broken as the grammar's own parser would."""
        if self.ties is None or self.kbest.unpacking == EVERY_WHOLE:
            return self.kbest.unpack(self.goal, rank)
        return self.ties.unpack(self.goal, rank, self.lattice)

    cdef int _keep_unpacked(self) except -1:
        """Add it to `found`; False if it fails its replay."""
        cdef Derivation derivation = self._last_unpacked()
        if not derivation.replay(self.keeps_features):
            return False
        self.found.append(derivation)
        return True

    cdef int _take_fragments(self, bint by_score) except -1:
        """Add the best sequence of the forest's constituents to `found`, if it has any."""
        self.kbest.reset(SYNTACTIC)
        cdef Derivation derivation = self._best_fragments(by_score)
        if derivation is not None:
            derivation.replay(self.keeps_features)
            self.found.append(derivation)
            self.status = "fragments"
        return 0

    cdef int _unpack_piece(self, int node) except -1:
        if self.ties is None:
            self.kbest.unpack(node, 0)
        else:
            self.ties.unpack_fragment(node, self.lattice)
        if self.tables.may_fail_replay:
            if self.formalism.replayer.meanings(self.kbest.steps, None) is None:
                return False
        self._note_loop(node)
        return True
