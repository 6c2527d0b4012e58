"""What a network's heads and relations say of one use of a rule: its max-marginal and its score.

A rule makes each daughter but the head a dependent, and so closes that daughter's phrase. The
rule's max-marginal is the greatest among those of its arcs and of those phrases.
"""

cimport cython
from libc.math cimport INFINITY

from tflex.engine.agenda.supertags cimport UNLEARNED, softened
from tflex.engine.core.tables cimport ON_NEXT
from tflex.engine.network.scores cimport arc_marginal, head_cost, phrase_marginal, relation_cost

from tflex.grammar.compile.labels import relation_label

cdef float MOST_TENTATIVE_COST = 2.5  # of an arc of a tentative rule
cdef float TIE_BREAK = 1e-3  # puts a tentative rule behind a firm one with the same score
cdef float RARE = 7  # a rule that takes more off the score waits like an arc of that cost


@cython.final
cdef class Arcs:
    def __init__(self, Tables tables):
        network = tables.compiled.network
        self.tables, self.weight = tables, network.arc_weight
        bits = {relation_label(name): 1 << at for at, name in enumerate(network.relations)}
        by_slot = {
            int(slot): sum([bits.get(relation_label(name), 0) for name in names])
            for slot, names in network.slots.items()
        }
        roles, slots = [memoryview(tables.arrays[name]).cast("I") for name in ("roles", "slots")]
        for role, slot in zip(roles, slots):
            if role & ~3:
                self.relation_sets.push_back(bits.get(role & ~3, 0))
            else:  # a variable, which stands for what it has stood for in training
                self.relation_sets.push_back(by_slot.get(slot, sum(bits.values())))
        self.relation_sets[0] = 0  # for rules that name no relation

    cdef int judge(
        self, int rule, const Phrase* daughters, int count, bint is_whole, float limit,
        Verdict* verdict,
    ) except -1 nogil:
        """Fill in the verdict on these daughters, which are all of the rule's if `is_whole`.

        It stops at the first max-marginal over `limit`, so one over that is only a lower bound.
        """
        cdef int at, word, target, role, first_role = self.tables.labels[rule].first_role
        cdef int start = 0, marked = self.tables.rules[rule].head
        cdef int place = head_place(marked, daughters, count, is_whole)
        cdef bint is_on_next
        cdef float most = MOST_TENTATIVE_COST if self.tables.tentative[rule] else INFINITY
        verdict[0] = Verdict(0, 0, daughters[place].head if place >= 0 else 0)
        if self.tables.scores[rule] < -RARE:
            verdict.marginal = -self.tables.scores[rule] / self.weight
        if self.tables.tentative[rule]:
            verdict.score = -TIE_BREAK
        for at in range(count):
            word, role = daughters[at].head, first_role and first_role + at
            if not word:
                continue
            start = start or daughters[at].start  # earlier, if the last daughter depends on this
            is_on_next = at != place and self.tables.roles[role] & ON_NEXT
            target = verdict.head
            if is_on_next:
                target = next_head(daughters, at, count) or (verdict.head if is_whole else 0)
            if at != place and word != target and not self.scores.is_mark[word]:
                if place >= 0 or marked >= count:  # or it may yet turn out to be the head
                    verdict.marginal = max(
                        verdict.marginal,
                        phrase_marginal(self.scores, word, start, daughters[at].end),
                    )
                if target:
                    self._add_arc(word, target, role, most, limit, verdict)
                if verdict.marginal > limit:
                    break
            if not is_on_next:
                start = 0
        return 0

    cdef float root_score(self, int word) noexcept nogil:
        """Return what it adds to a constituent's score that its head word is the root."""
        return -self.weight * softened(head_cost(self.scores, word, 0)) if word else 0

    cdef inline int _add_arc(
        self, int word, int head, int role, float most, float limit, Verdict* verdict
    ) except -1 nogil:
        """An arc that costs more than `most` rules the rule out."""
        cdef float marginal = arc_marginal(self.scores, word, head)
        cdef float cost = UNLEARNED if role else 0
        # Relations are scored on demand, so they are not asked for in vain.
        if self.relation_sets[role] and max(marginal, verdict.marginal) <= limit:
            cost = relation_cost(self.scores, word, head, self.relation_sets[role])
        elif self.relation_sets[role]:
            cost = 0
        verdict.marginal = max(verdict.marginal, marginal + cost)
        cost += head_cost(self.scores, word, head)
        verdict.score -= self.weight * softened(cost)
        if cost > most:
            verdict.marginal = INFINITY
        return 0


cdef inline int head_place(
    int marked, const Phrase* daughters, int count, bint is_whole
) noexcept nogil:
    """Return the marked daughter's place, or else that of the last with words; -1 if not known."""
    if 0 <= marked < count and daughters[marked].head:
        return marked
    cdef int place = count - 1 if is_whole else -1
    while place >= 0 and not daughters[place].head:
        place -= 1
    return place


cdef inline int next_head(const Phrase* daughters, int place, int count) noexcept nogil:
    """Return the head of the next daughter that has words, or 0."""
    for place in range(place + 1, count):
        if daughters[place].head:
            return daughters[place].head
    return 0
