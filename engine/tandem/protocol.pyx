"""The syntactic parser's side of the protocol: which hypotheses it sends, and when.

It sends the completion histories of the best constituents of each span. Only failures come back,
and they narrow what is sent later. They do not revise the chart, or results would depend on when
they arrive. Nothing waits for the backlog: what an analysis needs and the second thread has not
built, the first builds.
"""

cimport cython
from libcpp.algorithm cimport partial_sort

from tflex.engine.chart.forest cimport NO_LINK, NO_NODE, Link, Node, best_link
from tflex.engine.core.histories cimport ANY_WORD, Rebuilder
from tflex.engine.core.tables cimport LEAF, LEFT_OUT

from tflex.engine.tandem import threads

cdef enum:  # in place of a constituent's history
    NOT_ASKED = -1
    NOT_SENT = -2

cdef size_t MOST_BYTES = 64 << 20  # of signs, unless the limit on the chart's memory is lower
cdef size_t BYTES_PER_HISTORY = 256  # of those: its own record and messages take a third of this
cdef size_t BEST_OF_SPAN = 4
cdef int DEEPEST = 2000  # keeps the recursion within a thread's stack


@cython.final
cdef class Tandem(SpanObserver):
    """The second thread works while a chart is being filled, and from `resume` to the next turn."""

    def __init__(self, Forest forest, Rebuilder rebuilder not None):
        self.forest, self.histories = forest, rebuilder.histories
        rebuilder.most_bytes = min(MOST_BYTES, <size_t>forest.budget.memory_limit)
        self.most_histories = rebuilder.most_bytes // BYTES_PER_HISTORY
        self.semantic_parser = SemanticParser(rebuilder)
        threads.close_with(self, self.semantic_parser)

    def begin_turn(self):
        """Before anything else is done for an utterance, since new words move the tables."""
        self.semantic_parser.pause()
        self.is_stale = True

    def keep_signs(self):
        """This turn's words go on from those of the last."""
        self.is_stale = False

    def resume(self):
        """Let it work off its backlog while the next word is being spoken."""
        self._post()

    cdef int begin_search(self) except -1:
        if self.is_stale or self._is_full():
            self.forget()
        self.last_end = 0
        threads.ensure_running(self.semantic_parser)
        return 0

    cdef int forget(self) except -1:
        self.semantic_parser.pause()
        self.is_stale = False
        self.history_of_node.clear()
        return self.semantic_parser.forget()

    cdef bint _is_full(self) noexcept nogil:
        return (
            self.histories.has_failed.size() > self.most_histories
            or self.semantic_parser.rebuilder.n_bytes > self.semantic_parser.rebuilder.most_bytes
        )

    cdef int span_finished(self, int first_node) except -1 nogil:
        if self.history_of_node.size() > <size_t>first_node:  # the chart has gone back
            self.history_of_node.resize(first_node)
        self.history_of_node.resize(self.forest.nodes.size(), NOT_ASKED)
        if self.histories.has_failed.size() <= self.most_histories:
            self._number_best(first_node)
        # Waking a thread costs more than most signs do, so the post goes once for each word.
        if self.forest.nodes.back().end != self.last_end:
            self.last_end = self.forest.nodes.back().end
            self._post()
        return 0

    cdef int chart_finished(self) except -1 nogil:
        """Send every constituent: a network has chosen them, and the next word's analysis will
        need many.
        """
        cdef int node, history
        self.history_of_node.assign(self.forest.nodes.size(), NOT_ASKED)
        self.daughters.clear()
        for node in range(<int>self.forest.nodes.size()):
            if self.histories.has_failed.size() > self.most_histories:
                break
            if self.forest.nodes[node].symbol > LEFT_OUT and self.forest.nodes[node].count:
                self._history_of(node, 0, &history)
        return self._post()

    cdef int _number_best(self, int first_node) except -1 nogil:
        cdef int node, history
        cdef size_t at
        self.ranked.clear()
        for node in range(first_node, <int>self.forest.nodes.size()):
            if self.forest.nodes[node].symbol > LEFT_OUT:
                self.ranked.push_back(pair[double, int](-self.forest.nodes[node].score, node))
        cdef size_t count = min(BEST_OF_SPAN, self.ranked.size())
        partial_sort(self.ranked.begin(), self.ranked.begin() + count, self.ranked.end())
        self.daughters.clear()
        for at in range(count):
            self._history_of(self.ranked[at].second, 0, &history)
        return 0

    cdef int _post(self) except -1 nogil:
        self.semantic_parser.mailbox.post(self.histories.unsent, self.failed)
        while not self.failed.empty():
            self.histories.has_failed[self.failed.back()] = True
            self.failed.pop_back()
        return 0

    cdef int _history_of(self, int node, int depth, int* history) except -1 nogil:
        """That of its best analysis; False if it is not to be sent."""
        cdef const Node* row = &self.forest.nodes[node]
        cdef int link
        if row.symbol == LEAF or row.symbol == LEFT_OUT:
            history[0] = ANY_WORD if self.histories.words.empty() else self.histories.words[row.key]
            return True
        history[0] = self.history_of_node[node]
        if history[0] == NOT_ASKED:
            link = best_link(self.forest, node)
            if depth > DEEPEST or not self._history_of_link(link, depth, history):
                history[0] = NOT_SENT
            self.history_of_node[node] = history[0]
        return history[0] != NOT_SENT and not self.histories.has_failed[history[0]]

    cdef int _history_of_link(self, int link, int depth, int* history) except -1 nogil:
        if link == NO_LINK:
            return False
        cdef const Link* row = &self.forest.links[link]
        cdef int daughter, rule = row.rule
        cdef size_t first = self.daughters.size()
        while row.right != NO_NODE:
            if not self._history_of(row.right, depth + 1, &daughter):
                self.daughters.resize(first)
                return False
            self.daughters.push_back(daughter)
            if row.left == NO_NODE:
                break
            row = &self.forest.links[best_link(self.forest, row.left)]
        history[0] = self.histories.number(
            rule, self.daughters.data() + first, self.daughters.size() - first
        )
        self.daughters.resize(first)
        return True
