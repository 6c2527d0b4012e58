"""A forest of signs as an example: written with a reward on each link, and read back to rank."""

cimport cython

from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, Forest, Link, attach, uncounted_node
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport Replayer
from tflex.engine.core.sign_formalism cimport AS_ROOT, AS_WORD
from tflex.engine.core.tables cimport LEAF, Tables
from tflex.engine.ranking.kbest cimport SYNTACTIC, KBest
from tflex.engine.ranking.maxent cimport Maxent
from tflex.engine.ranking.unfolding cimport Unfolder

from array import array


def written(Forest forest, int goal, reward_of_rule, reward_of_edge):
    """The nodes under the goal, each after its children: its symbol, its key, its span, its
    number of links, and for each link the children, the rule and the reward."""
    cdef dict numbers = {NO_NODE: NO_NODE}
    rows = array("i")

    def visit(int node):
        cdef Link link
        if node not in numbers:
            row, links, at = forest.nodes[node], [], forest.nodes[node].first_link
            while at != NO_LINK:
                link, reward = forest.links[at], 0
                if link.rule == AS_WORD:
                    reward = reward_of_edge(forest.nodes[link.right].key)
                elif link.rule > AS_ROOT:
                    reward = reward_of_rule(link.rule, row.start, row.end)
                links += visit(link.left), visit(link.right), link.rule, reward
                at = link.next
            rows.extend([row.symbol, row.key, row.start, row.end, len(links) // 4, *links])
            numbers[node] = len(numbers)
        return numbers[node]

    visit(goal)
    return rows.tobytes()


@cython.final
cdef class ForestReader:
    cdef Forest forest
    cdef KBest kbest
    cdef Unfolder unfolder

    def __init__(self, Tables tables, Budget budget, Maxent model, list rule_labels):
        self.forest = Forest(tables, budget, 0)
        self.kbest = KBest(self.forest, Replayer(), 0)
        self.unfolder = Unfolder(self.forest, model, rule_labels)

    def best(self, bytes example, float reward_weight, labels_of_edge=None, cues=()):
        """The score and the steps of the best analysis: by the rewards, and by the model too if it
        is given the labels. A step is a rule and its number of daughters, or an edge and 0."""
        cdef int goal = self._read(memoryview(example).cast("i"), reward_weight)
        if labels_of_edge:
            self.unfolder.begin(labels_of_edge, list(cues))
            goal = self.unfolder.unfolded(goal)
        self.kbest.reset(SYNTACTIC)
        self.kbest.unpack(goal, 0)
        steps = [
            (step.rule, step.n_daughters)
            for step in self.kbest.steps
            if step.symbol == LEAF or step.rule != AS_WORD
        ]
        return self.kbest.score, steps

    cdef int _read(self, const int[::1] rows, float reward_weight) except -1:
        cdef int node = 0, at = 0, link
        cdef const int* row
        self.forest.budget.start()
        self.forest.clear()
        while at < rows.shape[0]:
            node = uncounted_node(self.forest, rows[at], rows[at + 1], rows[at + 2], rows[at + 3])
            self.forest.nodes[node].count = rows[at] == LEAF
            for link in reversed(range(rows[at + 4])):
                row = &rows[at + 5 + 4 * link]
                attach(self.forest, node, Link(row[0], row[1], row[2], reward_weight * row[3], 0))
            at += 5 + 4 * rows[at + 4]
        self.forest.score_and_prune_span(1, 0)
        return node
