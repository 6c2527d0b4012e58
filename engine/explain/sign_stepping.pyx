"""A chart of signs, opened to Python for an explanation."""

cimport cython
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport NO_LINK, Forest
from tflex.engine.chart.sign_chart cimport SignChart
from tflex.engine.core.formalism cimport FAILED, Replayer
from tflex.engine.core.sign_formalism cimport AS_ROOT, AS_WORD, SIGN, SignFormalism
from tflex.engine.core.tables cimport LEAF
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.ranking.kbest cimport SYNTACTIC, KBest

from collections import Counter

from tflex.engine.chart.forest import EndlessRulesError
from tflex.engine.core.budget import LimitError


@cython.final
cdef class SignStepper:
    cdef SignFormalism formalism
    cdef SignChart chart
    cdef Forest forest
    cdef Lattice lattice
    cdef int goal

    def __init__(self, search, Lattice lattice):
        self.formalism, self.chart, self.forest = search.formalism, search.chart, search.forest
        self.lattice = lattice

    def fill(self, list signs, double deadline):
        """With these signs for the lattice's edges. False if it did not come to an end."""
        cdef vector[int] no_signatures
        if self.formalism.must_forget():
            self.formalism.forget(self.formalism.notation.cache_bytes)
        self.forest.budget.start()
        self.forest.budget.deadline = min(self.forest.budget.deadline, deadline)
        self.formalism.begin([], no_signatures)
        self.chart.word_scores.assign(len(signs), 0)
        self.chart.word_signatures = [
            FAILED if sign is None else self.formalism.signature_of_word(sign) for sign in signs
        ]
        self.goal = -1
        try:
            self.chart.fill(self.lattice)
            self.goal = self.chart.goal()
        except (LimitError, EndlessRulesError):
            return False
        return True

    def uses_of_rules(self):
        """How many constituents each made first."""
        uses = Counter()
        for node in self.forest.nodes:
            if node.symbol == SIGN and node.first_link != NO_LINK:
                uses[self.forest.links[node.first_link].rule] += 1
        del uses[AS_ROOT], uses[AS_WORD]
        return uses

    def analyses(self, int most):
        """Each in preorder: a rule and its number of daughters, or an edge and 0."""
        cdef KBest kbest = KBest(self.forest, Replayer(), 0)
        cdef list found = []
        self.forest.budget.start()
        kbest.reset(SYNTACTIC)
        while self.goal >= 0 and len(found) < most and kbest.unpack(self.goal, len(found)):
            found.append([
                (step.rule, step.n_daughters)
                for step in kbest.steps
                if step.symbol == LEAF or step.rule > AS_ROOT
            ])
        return found
