"""The head and the relation of each word of a derivation.

The rules link the leaves, and then the fillers of gaps move to where they belong. The other tokens
of a leaf are attached by the conventions of Universal Dependencies.
"""

cimport cython

from tflex.engine.core.formalism cimport (
    ANCHOR, HEAD_DAUGHTER, INSTEAD_OF_ANCHOR, NEXT_DAUGHTER, Attachment,
)
from tflex.engine.core.tables cimport LEAF, LEFT_OUT


@cython.final
cdef class Dependencies:
    """Heads count from 1, with 0 for the root. A relation that no rule names is `dep`."""

    def __init__(self, Derivation derivation not None, bint moves_fillers=True):
        self.derivation, self.anchors = derivation, {}
        self._link_leaves()
        if moves_fillers:
            for move in self.moves:
                self._move(move)
        self._spread_over_tokens()

    def roles(self):
        """Return the number of each role that gave a leaf its relation, with that relation."""
        return [pair for pair in zip(self.leaf_roles, self.leaf_relations) if pair[0]]

    cdef int _link_leaves(self) except -1:
        cdef vector[Subtree] finished  # that wait for their mother, the leftmost on top
        cdef const Step* step
        cdef Subtree mother
        cdef int at, first, index, leaf = 0
        cdef list leaves = self.derivation.lattice.leaves
        self.leaves = [None]
        for at in range(<int>self.derivation.steps.size()):
            step = &self.derivation.steps[at]
            if step.symbol == LEAF:
                self.leaves.append(None if leaves is None else leaves[step.rule])
                leaf += 1
        self.leaf_heads.assign(leaf + 1, 0)
        self.leaf_roles.assign(leaf + 1, 0)
        self.leaf_relations = ["root"] * (leaf + 1)
        finished.reserve(leaf + 1)
        for at in reversed(range(<int>self.derivation.steps.size())):
            step, mother = &self.derivation.steps[at], Subtree(at, 0, 0)
            first = finished.size() - step.n_daughters
            if step.symbol == LEAF:
                mother, leaf = Subtree(at, leaf, 1), leaf - 1
            elif step.n_daughters:
                mother.head = finished[first + self._head_daughter(step, &finished[first])].head
                self._link_daughters(at, &finished[first], mother.head)
            for index in range(first, <int>finished.size()):
                mother.size += finished[index].size
            finished.resize(first)
            finished.push_back(mother)
        return 0

    cdef int _link_daughters(self, int step, const Subtree* daughters, int head) except -1:
        """The daughters come from the right."""
        cdef Derivation derivation = self.derivation
        cdef bint has_relations = not derivation.attachments.empty()
        cdef Attachment how = Attachment(0, HEAD_DAUGHTER, 0, 0)
        cdef int at, leaf, count = derivation.steps[step].n_daughters
        if has_relations and derivation.attachments[step].own_anchor:
            self.anchors[derivation.attachments[step].own_anchor] = head
        for at in reversed(range(count)):
            leaf = daughters[at].head
            if leaf in (0, head):
                continue
            if has_relations:
                how = derivation.attachments[daughters[at].step]
            self.leaf_heads[leaf], self.leaf_relations[leaf] = head, "dep"
            if how.relation:
                tables = derivation.formalism.tables
                self.leaf_relations[leaf] = str(tables.atoms[how.relation])
                self.leaf_roles[leaf] = (
                    tables.labels[derivation.steps[step].rule].first_role + count - 1 - at
                )
            if how.target == NEXT_DAUGHTER and at and daughters[at - 1].head:
                self.leaf_heads[leaf] = daughters[at - 1].head
            elif how.target in (ANCHOR, INSTEAD_OF_ANCHOR):
                self.moves.push_back(Move(leaf, how.target_anchor, how.target != ANCHOR))
        return 0

    cdef int _head_daughter(self, const Step* step, const Subtree* daughters) except -1:
        """Return its index from the right: the marked daughter, or else the last that has words.

        Of fragments it is the first, or the longest if the grammar gives relations.
        """
        cdef int at, best = step.n_daughters - 1
        if step.symbol > LEFT_OUT:
            best -= self.derivation.formalism.tables.rules[step.rule].head
        elif self.derivation.formalism.tables.gives_relations:
            for at in reversed(range(step.n_daughters)):
                if daughters[at].size > daughters[best].size:
                    best = at
        if best < step.n_daughters and daughters[best].head:
            return best
        for at in range(step.n_daughters):
            if daughters[at].head:
                return at
        return 0

    cdef int _move(self, Move move) except -1:
        cdef int at, site = self.anchors.get(move.anchor, 0), above = site
        cdef list relations = self.leaf_relations
        while above and above != move.leaf:
            above = self.leaf_heads[above]
        if above or not site:  # the first would make a cycle
            return 0
        if not move.replaces:
            self.leaf_heads[move.leaf] = site
            return 0
        for at in range(<int>self.leaf_heads.size()):
            if self.leaf_heads[at] == site:
                self.leaf_heads[at] = move.leaf
        self.leaf_heads[move.leaf] = self.leaf_heads[site]
        self.leaf_heads[site] = move.leaf
        relations[move.leaf], relations[site] = relations[site], relations[move.leaf]
        return 0

    cdef int _spread_over_tokens(self) except -1:
        cdef int at, leaf, before, n_tokens = 0, n_leaves = len(self.leaves)
        cdef tuple relations
        self.heads, self.relations = [], []
        self.head_tokens.assign(n_leaves, 0)
        for leaf in range(1, n_leaves):
            relations = relations_of(self.leaves[leaf])
            at = relations.index("") if len(relations) > 1 else 0
            self.head_tokens[leaf], n_tokens = n_tokens + at + 1, n_tokens + len(relations)
        for leaf in range(1, n_leaves):
            relations, before = relations_of(self.leaves[leaf]), len(self.heads)
            for at in range(len(relations)):
                if len(<str>relations[at]):
                    self.heads.append(self._head_within(leaf, at, before))
                    self.relations.append(relations[at])
                else:
                    self.heads.append(self.head_tokens[self.leaf_heads[leaf]])
                    self.relations.append(self.leaf_relations[leaf])
        return 0

    cdef int _head_within(self, int leaf, int at, int before) except -1:
        """Return the head of a leaf's token other than its head. So many tokens come before."""
        cdef tuple row = <tuple>self.leaves[leaf]
        cdef str relation = row[1][at]
        cdef int first = row[2], last = row[3], own = self.head_tokens[leaf]
        cdef int following = leaf + 1 if at >= last else leaf
        if own <= before + at and at < last - 1 and relation in ("case", "det", "cc"):
            return before + last  # it opens a phrase with the last token, as in "first of all"
        if first <= at < last:
            if is_passed_on(relation, self.leaf_relations[leaf]):
                return self.head_tokens[self.leaf_heads[leaf]]
            return own
        if relation in ("nsubj", "dep"):
            return before + at + 2  # the next token, inside an aside or a stutter
        if at < first and row[0][at].lower() == self.leaves[leaf].form.lower():
            return own  # it is said again
        if relation != "punct" and following < len(self.leaves):
            following += self.leaf_relations[following] == "punct"
        return self.head_tokens[self._host(following, relation)]

    cdef int _host(self, int following, str relation) except -1:
        """Return the leaf that takes a token which was passed over before the leaf `following`."""
        cdef int host = 1
        if following >= len(self.leaves) or (following == 1 and relation != "reparandum"):
            while self.leaf_heads[host]:
                host += 1
        elif relation == "punct":  # it closes a phrase
            host = following - 1
            while 0 < self.leaf_heads[host] < host:
                host = self.leaf_heads[host]
        else:
            host = following
            while self.leaf_heads[host] > host:
                host = self.leaf_heads[host]
        return host


cdef inline tuple relations_of(leaf):
    return ("",) if leaf is None else <tuple>(<tuple>leaf)[1]


cdef bint is_passed_on(str relation, str own) except -1:
    """Function words take no dependents: in "out of town" both depend on "town"."""
    if own in ("case", "mark", "aux", "cc"):
        return relation in ("case", "mark", "advmod")
    return relation == "det" and own in ("amod", "nummod")
