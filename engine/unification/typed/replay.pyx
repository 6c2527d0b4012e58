"""Whole signs, with what the restrictor left out. Each is built once for all that contain it."""

cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.budget cimport Budget, charge, tick
from tflex.engine.core.formalism cimport FAILED, RAISED, Step
from tflex.engine.core.histories cimport HOLDS, UNTRIED, verdict_on
from tflex.engine.core.sign_formalism cimport AS_ROOT, AS_WORD, SIGN, SignReplayer
from tflex.engine.unification.typed.rebuilding cimport TypedRebuilder
from tflex.engine.unification.typed.whole_rules cimport Graph, WholeRules
from tflex.grammar.typed.graphs cimport cells_of

from tflex.grammar.typed.grammar import Stretch


@cython.final
cdef class TypedReplayer(SignReplayer):
    cdef WholeRules rules
    cdef TypedRebuilder rebuilder  # None unless it parses in tandem
    cdef object lexicon
    cdef list words  # by edge
    cdef Budget budget
    cdef list signs
    cdef vector[int] stamps  # by sign
    cdef dict numbers  # of the signs, by rule and daughters

    def __init__(self, WholeRules rules, lexicon, list edges, Budget budget, rebuilder):
        self.rules, self.lexicon, self.budget, self.rebuilder = rules, lexicon, budget, rebuilder
        self.words, self.signs, self.numbers = [edge[3] for edge in edges], [], {}

    cdef int sign_of_leaf(self, int edge) noexcept nogil:
        return edge

    cdef int build_sign(self, int rule, vector[int]& daughters) except RAISED nogil:
        with gil:
            return self._sign(rule, tuple([sign for sign in daughters]))

    cdef int _sign(self, int rule, tuple daughters) except RAISED:
        """The last daughter is first."""
        number = self.numbers.get((rule, daughters))
        if number is not None:
            return number
        self.budget.countdown -= 20  # whole signs are that much larger
        tick(self.budget)
        if rule == AS_ROOT:
            number = daughters[0] if self.rules.is_root(self.signs[daughters[0]]) else FAILED
        else:
            number = self._new_sign(rule, daughters)
        self.numbers[rule, daughters] = number
        return number

    cdef int _new_sign(self, int rule, tuple daughters) except RAISED:
        cdef int stamp = len(self.signs)
        if self.rebuilder is None:
            sign = self._built(rule, daughters, stamp)
        else:
            stamp = self._history(rule, daughters)
            sign = self._from_rebuilder(rule, daughters, stamp)
        charge(self.budget, 200 + len(sign or b""))
        if sign is None:
            return FAILED
        self.stamps.push_back(stamp)
        self.signs.append(sign)
        return len(self.signs) - 1

    cdef bytes _built(self, int rule, tuple daughters, int stamp):
        cdef vector[Graph] graphs
        if rule == AS_WORD:
            holds = self.rules.build_word(self.lexicon.whole_sign(self.words[daughters[0]]), stamp)
        else:
            for daughter in daughters:
                graphs.push_back(cells_of(self.signs[daughter]))
            holds = self.rules.build_mother(rule, graphs, stamp)
        return self.rules.last_sign() if holds else None

    cdef int _history(self, int rule, tuple daughters) except -1:
        cdef vector[int]* own = &self.rebuilder.histories.words if rule == AS_WORD else &self.stamps
        cdef vector[int] histories
        cdef int daughter
        for daughter in daughters:
            histories.push_back(own[0][daughter])
        return self.rebuilder.histories.number(rule, histories.data(), histories.size())

    cdef bytes _from_rebuilder(self, int rule, tuple daughters, int history):
        cdef int verdict = verdict_on(self.rebuilder, history)
        self.rebuilder.n_needed += 1
        if verdict != UNTRIED:
            self.rebuilder.n_ready += 1
            return self.rebuilder.sign(history) if verdict == HOLDS else None
        sign = self._built(rule, daughters, history)
        self.rebuilder.note(history, sign is not None)
        return sign

    cdef list meanings(self, vector[Step]& steps, list features):
        """From the forest's steps: the outermost signs, and what each stamp stands for."""
        cdef list finished = [], daughters  # signs with their characters, the leftmost last
        cdef dict stamps = {}
        cdef list places = self._places(steps)
        cdef Step step
        cdef int at
        for at in reversed(range(<int>steps.size())):
            step = steps[at]
            if step.symbol != SIGN:
                continue
            if step.rule == AS_WORD:
                edge = steps[at + 1].rule
                start, end = self.lexicon.characters(self.words[edge])
                sign = self._sign(AS_WORD, (edge,))
                stretch = Stretch(start, end, places[at + 1] - 1)
            else:
                daughters = [finished.pop() for _ in range(step.n_daughters)]
                sign = self._sign(step.rule, tuple([daughter[0] for daughter in daughters[::-1]]))
                stretch = Stretch(daughters[0][1].start, daughters[step.n_daughters - 1][1].end, -1)
            if sign == FAILED:
                return None
            finished.append((sign, stamps.setdefault(self.stamps[sign], stretch)))
        return [[self.signs[sign] for sign, _ in reversed(finished)], stamps]

    cdef list _places(self, vector[Step]& steps):
        """Where each step will be, once they are spelled out."""
        cdef list places = [0]
        cdef size_t at
        for at in range(steps.size()):
            places.append(places[at] + len(self._rules_of(steps, at)))
        return places

    cdef tuple _rules_of(self, vector[Step]& steps, size_t at):
        if steps[at].symbol != SIGN or steps[at].rule > AS_ROOT:
            return (steps[at].rule,)
        if steps[at].rule == AS_ROOT:
            return ()
        return self.lexicon.derivation(self.words[steps[at + 1].rule])

    cdef int spell_out(self, vector[Step]& steps) except -1:
        cdef vector[Step] spelled
        cdef size_t at
        for at in range(steps.size()):
            for rule in self._rules_of(steps, at):
                symbol = rule if steps[at].symbol == SIGN else steps[at].symbol
                spelled.push_back(Step(symbol, rule, steps[at].n_daughters))
        steps.swap(spelled)
        return 0

    cdef int describe(self, vector[Step]& steps, list features, list meanings) except -1:
        """A sign is too large for a row, so constituents have neither."""
        return 0
