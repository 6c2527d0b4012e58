"""Of several analyses with the best score, the one that TRIPS's best-first parser would give.

That parser stops at its second complete analysis, and of two equals it takes the newer, so its
agenda settles ties. The agenda gives the item of the highest priority, and of equals the one that
has waited longest. Two items' order depends only on the items that led to each, so it can be worked
out on a finished forest. An item meets those in the chart newest first, which reverses their
order; so a node's last analyses count as much as its first.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log
from libc.string cimport memcmp

from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, PARTIAL, Node, link_score
from tflex.engine.core.intmap cimport FIRST_BUCKETS, MISSING, map_get, map_reset, map_slot, pair_key
from tflex.engine.core.tables cimport LEAF

cdef enum:
    NO_ITEM = -1

cdef double SAME_SCORE = 1e-7  # sums in another order differ by less, though links hold floats
cdef double CHARACTERS_A_WORD = 6
cdef float BOOST_AT_END = 0.1
cdef float LONGEST_WAIT = 0.01  # in priority; anything from 0.005 to 0.03 does about as well
cdef int DEEPEST = 10000  # keeps the recursion within a thread's stack


cdef bint are_same(const vector[Step]& first, const vector[Step]& second) noexcept:
    cdef size_t size = first.size() * sizeof(Step)
    return first.size() == second.size() and memcmp(first.data(), second.data(), size) == 0


cdef bint are_rivals(const Node* one, const Node* other) noexcept:
    return (
        one.symbol == other.symbol and one.start == other.start and one.end == other.end
        and other.count > 0 and fabs(one.score - other.score) <= SAME_SCORE
    )


@cython.final
cdef class TieBreaker:
    def __init__(self, KBest kbest, double length_boost):
        self.kbest, self.forest, self.length_boost = kbest, kbest.forest, length_boost

    cdef int unpack(self, int node, int rank, Lattice lattice) except -1:
        """As `KBest.unpack`, from rank 0 up. The winner changes places with the first."""
        cdef Extremes best
        cdef int winner
        if not self.kbest.unpack(node, rank):
            return False
        if rank == 0:
            self._begin(lattice)
            best = self._extremes(node, 0, 0)
            winner = best.items[0]
            if best.size > 1 and self._displaces(best.items[1], winner):
                winner = best.items[1]
            self._write_steps(winner, self.winner)
            self.kbest.steps = self.winner
        elif are_same(self.kbest.steps, self.winner):
            self.kbest.unpack(node, 0)
        return True

    cdef int unpack_fragment(self, int node, Lattice lattice) except -1:
        """Of equally good fragments the original takes the newest, whatever its signature."""
        cdef const Node* nodes = self.forest.nodes.data()
        cdef Extremes best
        cdef int rival, item, winner = NO_ITEM
        self._begin(lattice)
        for rival in range(<int>self.forest.nodes.size()):
            if are_rivals(&nodes[node], &nodes[rival]):
                best = self._extremes(rival, 0, 0)
                for item in best.items[:best.size]:
                    if winner == NO_ITEM or self._cost(item) < self._cost(winner) or (
                        self._cost(item) == self._cost(winner) and self._comes_before(winner, item)
                    ):
                        winner = item
        self.kbest.score = nodes[node].score
        return self._write_steps(winner, self.kbest.steps)

    cdef bint _displaces(self, int second, int first) noexcept:
        """Whether the second is as cheap, and comes soon enough to be the next that is found.

        Priorities rise with length, so the first may finish while the second waits far down.
        Then some worse analysis nearly always comes between them.
        """
        cdef Item top = self.items[self.items[first].right]
        cdef float lowest = INFINITY
        if self._cost(second) > self._cost(first):
            return False
        while first != second:
            if first > second:
                first = self.items[first].cause
            else:
                lowest = min(lowest, self.items[second].priority)
                second = self.items[second].cause
        return self._priority(top.node, top.probability) - lowest <= LONGEST_WAIT

    cdef float _cost(self, int item) noexcept:
        """What the original compares in the end. Rounding may tell equal scores apart."""
        return <float>1 / self.items[item].probability

    cdef int _begin(self, Lattice lattice) except -1:
        cdef size_t at
        self.characters.assign(lattice.size + 1, 0)
        for at in range(lattice.edges.size()):
            edge = lattice.edges[at]
            reached = self.characters[edge.start] + len(lattice.forms[at]) + 1
            self.characters[edge.end] = max(self.characters[edge.end], reached)
        self.items.clear()
        self.extremes.clear()
        return map_reset(&self.extremes_of, FIRST_BUCKETS)

    cdef Extremes _extremes(self, int node, int rule, int depth) except *:
        """Rules share their partial nodes, but not their priorities: `rule` is the one meant."""
        cdef const Node* row = &self.forest.nodes[node]
        cdef Extremes found, left, right
        cdef const Link* link
        cdef int item, in_left, in_right, at = row.first_link
        cdef int known = map_get(&self.extremes_of, pair_key(node, rule))
        if known != MISSING:
            return self.extremes[known]
        if depth > DEEPEST:
            raise RecursionError
        found.size = 0
        if node == NO_NODE:
            self._insert(&found, NO_ITEM)
        elif at == NO_LINK:
            self.items.push_back(Item(node, 0, NO_ITEM, NO_ITEM, NO_ITEM, exp(row.score), INFINITY))
            self._insert(&found, self.items.size() - 1)
        while at != NO_LINK:
            link = &self.forest.links[at]
            if link_score(self.forest, at) >= row.score - SAME_SCORE:
                left = self._extremes(link.left, link.rule or rule, depth + 1)
                right = self._extremes(link.right, 0, depth + 1)
                for in_left in range(left.size):
                    for in_right in range(right.size):
                        item = self._add_item(
                            node, link.rule or rule, link, left.items[in_left],
                            right.items[in_right],
                        )
                        self._insert(&found, item)
            at = link.next
        map_slot(&self.extremes_of, pair_key(node, rule))[0] = self.extremes.size()
        self.extremes.push_back(found)
        return found

    cdef int _insert(self, Extremes* extremes, int item) except -1:
        cdef int at = extremes.size
        while at > 0 and self._comes_before(item, extremes.items[at - 1]):
            extremes.items[at] = extremes.items[at - 1]
            at -= 1
        extremes.items[at] = item
        if extremes.size < KEPT:
            extremes.size += 1
        else:
            for at in range(KEPT // 2, KEPT):
                extremes.items[at] = extremes.items[at + 1]
        return 0

    cdef int _add_item(self, int node, int rule, const Link* link, int left, int right) except -1:
        """In single floats, as the original has them: their rounding settles some ties."""
        cdef const Node* daughter = &self.forest.nodes[link.right]
        cdef float probability = exp(self.forest.scores[rule]), penalty = exp(link.score), priority
        cdef int cause = right
        if left != NO_ITEM:
            probability = self.items[left].probability
        if right != NO_ITEM:
            probability *= self.items[right].probability
        probability *= penalty
        priority = self._priority(node, probability)
        if daughter.symbol == LEAF:
            cause = left
        elif daughter.start == daughter.end:  # a predicate, or a daughter that is left out
            cause = left
            if link.score == 0 or not link.rule:
                priority = INFINITY
        elif not rule:  # the goal
            priority = INFINITY
        elif left != NO_ITEM and self._comes_before(right, left):
            cause = left
        self.items.push_back(Item(node, rule, left, right, cause, probability, priority))
        return self.items.size() - 1

    cdef float _priority(self, int node, float probability) noexcept:
        cdef const Node* row = &self.forest.nodes[node]
        cdef int length = self.characters[row.end] - self.characters[row.start]
        cdef double words = max(length, 1) / CHARACTERS_A_WORD
        cdef float boost = min(max(self.length_boost * (log(words) - 1), 0.0), 1.0), one = 1
        cdef float priority = probability + (one - probability) * boost
        if <size_t>row.end == self.characters.size() - 1:
            priority += (one - priority) * BOOST_AT_END
        return priority

    cdef bint _comes_before(self, int one, int other) except -1:
        """Play out the agenda with just their causes, from where those part."""
        cdef vector[int] first, second
        cdef float lead, rival
        while one != other:  # a cause has a lower number than its effect
            if one > other:
                first.push_back(one)
                one = self.items[one].cause
            else:
                second.push_back(other)
                other = self.items[other].cause
        if first.empty() or second.empty():
            return first.empty()
        lead, rival = self.items[first.back()].priority, self.items[second.back()].priority
        cdef bint first_is_older = lead == rival and self._is_queued_before(
            first.back(), second.back()
        )
        while not (first.empty() or second.empty()):
            lead, rival = self.items[first.back()].priority, self.items[second.back()].priority
            if lead > rival or (lead == rival and first_is_older):
                first.pop_back()
                first_is_older = False
            else:
                second.pop_back()
                first_is_older = True
        return first.empty()

    cdef bint _is_queued_before(self, int one, int other) except -1:
        """Of two items with one cause, or two lexical entries."""
        cdef Item first = self.items[one], second = self.items[other]
        cdef const Node* nodes = self.forest.nodes.data()
        cdef int partner, other_partner
        if first.cause == NO_ITEM:
            if nodes[first.node].end != nodes[second.node].end:
                return nodes[first.node].end < nodes[second.node].end
            if first.right != second.right:
                return first.right < second.right
            return first.rule < second.rule
        partner = first.left if first.cause == first.right else first.right
        other_partner = second.left if second.cause == second.right else second.right
        if partner == other_partner:
            return first.rule < second.rule
        if partner == NO_ITEM or other_partner == NO_ITEM:  # rules begin before others go on
            return partner == NO_ITEM
        return self._comes_before(other_partner, partner)

    cdef int _write_steps(self, int top, vector[Step]& steps) except -1:
        cdef vector[int] waiting = [top]
        cdef const Node* row
        cdef size_t below
        cdef int at, rule
        steps.clear()
        while not waiting.empty():
            at = waiting.back()
            waiting.pop_back()
            row, below = &self.forest.nodes[self.items[at].node], waiting.size()
            rule = row.key if row.symbol == LEAF else self.items[at].rule
            while at != NO_ITEM:
                if self.items[at].right != NO_ITEM:
                    waiting.push_back(self.items[at].right)
                at = self.items[at].left
            if row.symbol != PARTIAL:
                steps.push_back(Step(row.symbol, rule, waiting.size() - below))
        return 0
