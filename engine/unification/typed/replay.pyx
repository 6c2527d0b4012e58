"""Whole signs, with what the restrictor left out. Each is built once for all that contain it."""

cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.budget cimport Budget, charge, tick
from tflex.engine.core.formalism cimport FAILED, RAISED, Step
from tflex.engine.core.sign_formalism cimport AS_ROOT, AS_WORD, SIGN, SignReplayer
from tflex.grammar.typed.copying cimport Copier
from tflex.grammar.typed.graphs cimport STAMP, arc_holding, cells_of, feature_of, n_arcs_of
from tflex.grammar.typed.unifier cimport NO_NODE, Unifier

from tflex.grammar.typed.grammar import Stretch

cdef int MOST_PREDICATIONS = 100_000  # a cycle is found only when the sign is copied


@cython.final
cdef class WholeRules:
    cdef object grammar
    cdef dict rules
    cdef Unifier unifier
    cdef Copier copier
    cdef vector[int] predications_path, path
    cdef int first_feature, rest_feature

    def __init__(self, grammar):
        self.grammar, self.rules = grammar, {rule.number: rule for rule in grammar.rules}
        self.unifier = Unifier(grammar.types)
        self.copier = Copier(self.unifier, (), grammar.deleted_daughters)
        self.predications_path = grammar.predications_path
        self.first_feature, self.rest_feature = grammar.first_feature, grammar.rest_feature

    cdef bytes word(self, bytes sign, int stamp):
        self.unifier.top = 0
        return self._stamped(self.unifier.put(cells_of(sign)), stamp)

    cdef bytes mother(self, int number, list daughters, int stamp):
        rule = self.rules[number]
        self.unifier.top = 0
        cdef int slot, root = self.unifier.put(cells_of(rule.graph))
        for self.path, daughter in zip(rule.daughters, daughters):
            slot = self.unifier.value_along(root, self.path)
            if not self.unifier.equate(slot, self.unifier.put(cells_of(daughter))):
                return None
        return self._stamped(root, stamp)

    cdef int is_root(self, bytes sign) except -1:
        for root in self.grammar.roots:
            self.unifier.top = 0
            slot = self.unifier.put(cells_of(root))
            if self.unifier.equate(slot, self.unifier.put(cells_of(sign))):
                return self.grammar.accepts(sign)
        return False

    cdef bytes _stamped(self, int root, int stamp):
        """A copy, in which the predications that are new say which sign brought them."""
        cdef int _, item, node = self.unifier.value_along(root, self.predications_path)
        for _ in range(MOST_PREDICATIONS):
            item = NO_NODE if node == NO_NODE else self.unifier.value_of(node, self.first_feature)
            if item == NO_NODE:
                break
            size = n_arcs_of(self.unifier.heap[item])
            if not size or feature_of(self.unifier.heap[item + size]) != STAMP:
                self.unifier.add_arc(item, arc_holding(STAMP, stamp))
            node = self.unifier.value_of(node, self.rest_feature)
        return self.copier.graph(root)


@cython.final
cdef class TypedReplayer(SignReplayer):
    cdef WholeRules rules
    cdef object lexicon
    cdef list words  # by edge
    cdef Budget budget
    cdef list signs
    cdef dict numbers  # of the signs, by rule and daughters

    def __init__(self, WholeRules rules, lexicon, list edges, Budget budget):
        self.rules, self.lexicon, self.budget = rules, lexicon, budget
        self.words, self.signs, self.numbers = [edge[3] for edge in edges], [], {}

    cdef int sign_of_leaf(self, int edge) noexcept nogil:
        return edge

    cdef int build_sign(self, int rule, vector[int]& daughters) except RAISED nogil:
        with gil:
            return self._sign(rule, tuple([sign for sign in daughters])[::-1])

    cdef int _sign(self, int rule, tuple daughters) except RAISED:
        number = self.numbers.get((rule, daughters))
        if number is not None:
            return number
        self.budget.countdown -= 20  # whole signs are that much larger
        tick(self.budget)
        if rule == AS_ROOT:
            number = daughters[0] if self.rules.is_root(self.signs[daughters[0]]) else FAILED
        else:
            if rule == AS_WORD:
                sign = self.lexicon.whole_sign(self.words[daughters[0]])
                sign = sign and self.rules.word(sign, len(self.signs))
            else:
                sign = self.rules.mother(rule, [self.signs[d] for d in daughters], len(self.signs))
            charge(self.budget, 200 + len(sign or b""))
            number = len(self.signs) if sign else FAILED
            self.signs += [sign] if sign else []
        self.numbers[rule, daughters] = number
        return number

    cdef list meanings(self, vector[Step]& steps):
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
                sign = self._sign(step.rule, tuple([daughter[0] for daughter in daughters]))
                stretch = Stretch(daughters[0][1].start, daughters[step.n_daughters - 1][1].end, -1)
            if sign == FAILED:
                return None
            finished.append((sign, stamps.setdefault(sign, stretch)))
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
