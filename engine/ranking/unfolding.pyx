"""Scoring a forest of signs under features that look at a node's daughters and its ancestors.

A packed node has analyses by several rules, under several ancestors. So it is unfolded into one
variant for each label and each ancestry that the model can tell apart. In the unfolded forest every
score belongs to one link, and the usual n-best unpacking is exact.
"""

cimport cython
from libcpp cimport bool
from libcpp.algorithm cimport stable_sort

from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, add_goal, attach, uncounted_node
from tflex.engine.core.budget cimport charge, tick
from tflex.engine.core.intmap cimport MISSING, map_empty, map_get, map_slot, pair_key
from tflex.engine.core.sign_formalism cimport AS_ROOT, AS_WORD
from tflex.engine.ranking.maxent cimport EMPTY, UNSEEN, followed_by

cdef enum:
    N_ROLES = 3  # as in borders.py

cdef int ROOT_LABEL = 1
cdef size_t KNOWN_BYTES = 48


cdef bool has_lower_look(const Pending& first, const Pending& second) noexcept nogil:
    return first.look < second.look


@cython.final
cdef class Unfolder:
    """The variants are added to the forest. They have no span, so none is taken as a fragment."""

    def __init__(self, Forest forest, Maxent model, list rule_labels):
        self.forest, self.model, self.rule_labels = forest, model, rule_labels

    cdef int begin(self, labels_of_edge, list cues) except -1:
        """For a new forest. The function gives the two lists of `WordLabels`. `cues` are the
        labels of `border_cues`, or none."""
        self.cues = [[followed_by(self.model, EMPTY, cue) for cue in own] for own in cues]
        self.labels_of_edge = labels_of_edge
        self.words.clear()
        self.variants.clear()
        self.ranges.clear()
        map_empty(&self.known)
        return map_empty(&self.settings)

    cdef int unfolded(self, int node) except -1:
        """A node with the same analyses, scored by the model."""
        cdef Range found
        cdef vector[int] tops
        with nogil:
            self._variants_of(node, UNSEEN, EMPTY, &found)
        for at in reversed(range(found.first, found.last)):
            tops.push_back(self.variants[at].node)
        return add_goal(self.forest, tops, NULL)

    cdef int _variants_of(self, int node, int mother, int ancestry, Range* found) except -1 nogil:
        """Only a partial rule has a `mother`: the label of the rule that will complete it."""
        cdef int* setting = map_slot(&self.settings, pair_key(mother, ancestry))
        if setting[0] == MISSING:
            setting[0] = self.settings.size
        key = pair_key(node, setting[0])
        cdef int number = map_get(&self.known, key)
        if number != MISSING:
            found[0] = self.ranges[number]
            return 0
        cdef vector[Pending] pending
        cdef Link scored
        cdef int link = self.forest.nodes[node].first_link
        while link != NO_LINK:
            if self.forest.links[link].rule == AS_WORD:
                self._unfold_word(self.forest.links[link], ancestry, pending)
            else:
                scored = self.forest.links[link]
                scored.score += self._score_of_borders(node, scored)
                self._unfold_link(scored, mother, ancestry, pending)
            link = self.forest.links[link].next
        found.first = self.variants.size()
        if node == NO_NODE:
            self.variants.push_back(Variant(followed_by(self.model, EMPTY, mother), NO_NODE))
        else:
            self._make_variants(self.forest.nodes[node].symbol, pending)
        found.last = self.variants.size()
        charge(self.forest.budget, KNOWN_BYTES)
        map_slot(&self.known, key)[0] = self.ranges.size()
        self.ranges.push_back(found[0])
        return 0

    cdef int _unfold_link(
        self, Link link, int mother, int ancestry, vector[Pending]& pending
    ) except -1 nogil:
        cdef Range lefts, rights
        cdef Pending new
        cdef int left, right, local_tree, below = ancestry
        if link.rule:
            mother = ROOT_LABEL if link.rule == AS_ROOT else self.rule_labels[link.rule]
            below = self.model.ancestry_below(ancestry, mother)
        self._variants_of(link.left, mother, below, &lefts)
        self._variants_of(link.right, UNSEEN, below, &rights)
        for left in range(lefts.first, lefts.last):
            tick(self.forest.budget)
            for right in range(rights.first, rights.last):
                local_tree = followed_by(
                    self.model, self.variants[left].look, self.variants[right].look
                )
                new.look, new.link = local_tree, link
                new.link.left, new.link.right = self.variants[left].node, self.variants[right].node
                if link.rule:
                    new.look = mother
                    new.link.score += self.model.weight_under(local_tree, ancestry)
                pending.push_back(new)
        return 0

    cdef float _score_of_borders(self, int node, Link link) noexcept nogil:
        if link.rule <= AS_ROOT or self.cues.empty():
            return 0
        cdef int[N_ROLES] vertices
        cdef int role, cue, feature
        cdef float total = 0
        vertices[0], vertices[2] = self.forest.nodes[node].start, self.forest.nodes[node].end
        vertices[1] = self.forest.nodes[link.right].start
        for role in range(N_ROLES):
            if role == 1 and link.left == NO_NODE:  # a unary rule
                continue
            for cue in self.cues[N_ROLES * vertices[role] + role]:
                feature = followed_by(self.model, cue, self.rule_labels[link.rule])
                if feature != UNSEEN:
                    total += self.model.weights[feature]
        return total

    cdef int _unfold_word(self, Link link, int ancestry, vector[Pending]& pending) except -1 nogil:
        cdef size_t at, edge = self.forest.nodes[link.right].key
        cdef int label, mother
        if edge >= self.words.size():
            self.words.resize(edge + 1)
        cdef WordLabels* word = &self.words[edge]
        if word.chain.empty():
            with gil:
                word.chain, word.terminals = self.labels_of_edge(edge)
        mother = followed_by(self.model, EMPTY, word.chain[0])
        for at in range(1, word.chain.size()):
            label = word.chain[at]
            link.score += self.model.weight_under(followed_by(self.model, mother, label), ancestry)
            ancestry = self.model.ancestry_below(ancestry, word.chain[at - 1])
            mother = followed_by(self.model, EMPTY, label)
        for label in word.terminals:
            link.score += self.model.weight_under(followed_by(self.model, mother, label), ancestry)
        pending.push_back(Pending(word.chain[0], link))
        return 0

    cdef int _make_variants(self, int symbol, vector[Pending]& pending) except -1 nogil:
        cdef int first = self.forest.nodes.size(), node = NO_NODE
        cdef size_t at
        stable_sort(pending.begin(), pending.end(), has_lower_look)
        for at in reversed(range(pending.size())):  # so that the links keep their order
            if node == NO_NODE or pending[at].look != pending[at + 1].look:
                node = uncounted_node(self.forest, symbol, -1, 0, 0)
                self.variants.push_back(Variant(pending[at].look, node))
            attach(self.forest, node, pending[at].link)
        return self.forest.score_and_prune_span(first, 0)
