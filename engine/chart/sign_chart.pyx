"""Filling the forest for a grammar without categories, with packing by subsumption.

Spans are built in the order of `chart.pyx`. A sign is packed into a more general one of its span
(Oepen and Carroll 2000). A span is whole before any longer one is built on it, so nothing has to be
frozen when the more general sign comes later.
"""

cimport cython

from tflex.engine.chart.forest cimport (
    NO_LINK, NO_NODE, PARTIAL, Node, add_goal, attach, new_link, new_node, uncounted_leaf,
    uncounted_node,
)
from tflex.engine.core.budget cimport tick
from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot
from tflex.engine.core.sign_formalism cimport AS_ROOT, AS_WORD, SIGN
from tflex.engine.input.lattice cimport Edge

from tflex.engine.chart.forest import EndlessRulesError

cdef int MOST_UNARY_RULES = 100  # over each other


@cython.final
cdef class SignChart:
    """`word_signatures` and `word_scores` are set before it is filled."""

    def __init__(self, SignFormalism formalism, Forest forest):
        self.formalism, self.forest, self.budget = formalism, forest, forest.budget

    cdef int fill(self, Lattice lattice) except -1:
        cdef vector[int] signatures
        cdef Link link
        cdef int node, leaf, edge = 0, n_edges = lattice.edges.size()
        cdef const Edge* edges = lattice.edges.data()
        self.lattice, self.first_node = lattice, 1
        self.formalism.begin_chart()
        self.forest.clear()
        self.openings.clear()
        self.waiting.assign(lattice.size + 1, signatures)
        self.arrivals.clear()
        self.arrivals.resize(lattice.size + 1)
        with nogil:
            for self.end in range(1, lattice.size + 1):
                while edge < n_edges and edges[edge].end == self.end:
                    if self.word_signatures[edge] >= 0:
                        leaf = uncounted_leaf(self.forest, edge, edges[edge])
                        link = Link(NO_NODE, leaf, AS_WORD, self.word_scores[edge], 0)
                        self.arrivals[edges[edge].start].push_back(
                            Arrival(self.word_signatures[edge], link)
                        )
                    edge += 1
                for node in reversed(range(self.end)):
                    self.start = node
                    if not self.arrivals[node].empty():
                        self._build_span()
                if self.end < lattice.size:
                    signatures.clear()
                    for node in self.waiting[self.end]:
                        signatures.push_back(self.forest.nodes[node].key)
                    self.formalism.wait_at(self.end, signatures)
        return 0

    cdef int goal(self) except -2:
        """A node with the complete analyses, or -1."""
        cdef vector[int] complete
        cdef int node
        for node in self.waiting[self.lattice.size]:
            row = self.forest.nodes[node]
            if row.start == 0 and row.symbol == SIGN and self.formalism.is_root(row.key):
                complete.push_back(node)
        if complete.empty():
            return -1
        node = add_goal(self.forest, complete, NULL)
        self.forest.nodes[node].symbol = SIGN
        cdef int link = self.forest.nodes[node].first_link
        while link != NO_LINK:
            self.forest.links[link].rule, link = AS_ROOT, self.forest.links[link].next
        return node

    cdef int fall_back_on_words(self) except -1:
        """After a limit: drop the unfinished span, and make constituents of the later words."""
        cdef int at, leaf, node
        self.forest.nodes.resize(self.first_node)
        for at in range(<int>self.lattice.edges.size()):
            edge = self.lattice.edges[at]
            if edge.end >= self.end and self.word_signatures[at] >= 0:
                leaf = uncounted_leaf(self.forest, at, edge)
                node = uncounted_node(self.forest, SIGN, -1, edge.start, edge.end)
                attach(self.forest, node, Link(NO_NODE, leaf, AS_WORD, 0, 0))
        return self.forest.score_and_prune_span(self.first_node, 0)

    cdef int _build_span(self) except -1 nogil:
        cdef vector[Arrival]* arrivals = &self.arrivals[self.start]
        cdef size_t at
        cdef int node
        self.first_node = self.first_unused = self.forest.nodes.size()
        self.hosts.clear()
        self.host_slots.clear()
        self.subsumer.clear()
        map_empty(&self.node_of_signature)
        for at in range(arrivals.size()):
            self._pack(arrivals[0][at].signature, arrivals[0][at].link)
        arrivals.clear()
        self._apply_unary_rules()
        self._gather()
        self.forest.score_and_prune_span(self.first_node, 0)
        if self.observer is not None:
            self.observer.span_finished(self.first_node)
        self.first_node = self.forest.nodes.size()
        for node in self.hosts:
            self.waiting[self.end].push_back(node)
            if self.start and self.forest.nodes[node].symbol == SIGN:
                self._offer(node)
        self.first_node = self.forest.nodes.size()
        return 0

    cdef int _apply_unary_rules(self) except -1 nogil:
        cdef bint spans_all = self.start == 0 and self.end == self.lattice.size
        cdef Mother mother
        cdef int node
        while <size_t>self.first_unused < self.forest.nodes.size():
            node = self.first_unused
            self.first_unused += 1
            if self.forest.nodes[node].first_link == NO_LINK:  # another has taken its analyses
                continue
            self.formalism.unary_mothers(self.forest.nodes[node].key, spans_all, self.mothers)
            for mother in self.mothers:
                if self.forest.nodes[node].depth == MOST_UNARY_RULES:
                    with gil:
                        raise EndlessRulesError(mother.rule)
                self._pack(mother.signature, Link(NO_NODE, node, mother.rule, 0, 0))
        return 0

    cdef int _pack(self, int signature, Link link) except -1 nogil:
        cdef int daughter = link.right if link.right >= self.first_node else NO_NODE
        cdef int* known = map_slot(&self.node_of_signature, signature)
        cdef int node = known[0]
        tick(self.budget)
        if node != MISSING:
            node = self._host_of(node)
            if not self._lies_under(node, daughter):
                return self._add_link(node, link)
            if self.forest.nodes[node].key == signature:
                self.forest.nodes[node].loop = link.rule
                return 0
        known[0] = node = self._find_host(signature, daughter)
        if node != NO_NODE:
            return self._add_link(node, link)
        cdef int symbol = SIGN if link.rule else PARTIAL
        node = new_node(self.forest, symbol, signature, self.start, self.end)
        known[0] = node
        self.subsumer.push_back(NO_NODE)
        self._add_link(node, link)
        self.forest.nodes[node].depth = self.forest.nodes[daughter].depth + 1
        while not self.subsumed.empty():  # from the last, so that the others keep their places
            self._replace_host(self.subsumed.back(), node)
            self.subsumed.pop_back()
        cdef uint64_t* slots = <uint64_t*>self.formalism.slots_of(signature)
        self.hosts.push_back(node)
        self.host_slots.insert(self.host_slots.end(), slots, slots + self.formalism.set_size)
        return 0

    cdef int _replace_host(self, int place, int subsumer) except -1 nogil:
        """The old host keeps its analyses if unary rules have been applied to it already."""
        cdef int host = self.hosts[place], size = self.formalism.set_size
        cdef Link link
        self.subsumer[host - self.first_node] = subsumer
        self.hosts.erase(self.hosts.begin() + place)
        self.host_slots.erase(
            self.host_slots.begin() + place * size, self.host_slots.begin() + (place + 1) * size
        )
        while host >= self.first_unused and self.forest.nodes[host].first_link != NO_LINK:
            link = self.forest.links[self.forest.nodes[host].first_link]
            self.forest.nodes[host].first_link = link.next
            self._add_link(subsumer, link)
        return 0

    cdef int _host_of(self, int node) noexcept nogil:
        while self.subsumer[node - self.first_node] != NO_NODE:
            node = self.subsumer[node - self.first_node]
        return node

    cdef int _find_host(self, int signature, int daughter) except -1 nogil:
        """One that subsumes it. Without one, `subsumed` has the places of those it subsumes."""
        cdef const uint64_t* own = self.formalism.slots_of(signature)
        cdef const uint64_t* others
        cdef uint64_t only_own, only_others
        cdef int at, word, host, size = self.formalism.set_size
        self.subsumed.clear()
        for at in range(<int>self.hosts.size()):
            others, only_own, only_others = &self.host_slots[at * size], 0, 0
            for word in range(size):
                only_own |= own[word] & ~others[word]
                only_others |= others[word] & ~own[word]
                if only_own and only_others:
                    break
            else:
                host = self.hosts[at]
                if not only_own and self.formalism.subsumes(self.forest.nodes[host].key, signature):
                    if not self._lies_under(host, daughter):
                        return host
                elif not only_others:
                    if self.formalism.subsumes(signature, self.forest.nodes[host].key):
                        self.subsumed.push_back(at)
        return NO_NODE

    cdef int _add_link(self, int node, Link link) except -1 nogil:
        """The first stays first: it gives the node's own signature, so it is surest to hold."""
        cdef int first = self.forest.nodes[node].first_link
        if first == NO_LINK:
            return attach(self.forest, node, link)
        link.next = self.forest.links[first].next
        cdef int added = new_link(self.forest, link)
        self.forest.links[first].next = added
        return 0

    cdef int _lies_under(self, int lower, int node) except -1 nogil:
        """Whether it is that node, or what unary rules have made the node from."""
        cdef int link
        if node == NO_NODE or lower >= self.first_unused:
            return False
        self.stack.assign(1, node)
        while not self.stack.empty():
            node = self.stack.back()
            self.stack.pop_back()
            if node == lower:
                return True
            link = self.forest.nodes[node].first_link
            while link != NO_LINK:
                tick(self.budget)
                if self.forest.links[link].right >= self.first_node:
                    self.stack.push_back(self.forest.links[link].right)
                link = self.forest.links[link].next
        return False

    cdef int _gather(self) except -1 nogil:
        """Longer spans get one node for a host and what it subsumed too late for unary rules."""
        cdef int at, host, member, n_nodes = self.subsumer.size()
        cdef int* whole
        self.stack.assign(n_nodes, NO_NODE)  # by host, the node that stands for them all
        for member in range(self.first_node, self.first_node + n_nodes):
            host = self._host_of(member)
            if host == member or self.forest.nodes[member].first_link == NO_LINK:
                continue
            whole = &self.stack[host - self.first_node]
            if whole[0] == NO_NODE:
                whole[0] = uncounted_node(
                    self.forest, SIGN, self.forest.nodes[host].key, self.start, self.end
                )
                self.forest.nodes[whole[0]].depth = self.forest.nodes[host].depth
                self._copy_links(host, whole[0])
            self._copy_links(member, whole[0])
        for at in range(<int>self.hosts.size()):
            self.hosts[at] = self.stack[self.hosts[at] - self.first_node] or self.hosts[at]
        return 0

    cdef int _copy_links(self, int source, int target) except -1 nogil:
        cdef int link = self.forest.nodes[source].first_link
        while link != NO_LINK:
            self._add_link(target, self.forest.links[link])
            link = self.forest.links[link].next
        return 0

    cdef int _offer(self, int node) except -1 nogil:
        """As the next daughter, to all that end where it starts."""
        cdef vector[int]* lefts = &self.waiting[self.start]
        cdef int left, first_spanning_all = lefts.size()
        cdef Mother mother
        if self.end == self.lattice.size:
            while first_spanning_all:
                if self.forest.nodes[lefts[0][first_spanning_all - 1]].start:
                    break
                first_spanning_all -= 1
        self.formalism.mothers_with(
            self.start, self.forest.nodes[node].key, first_spanning_all, self.mothers
        )
        for mother in self.mothers:
            left = self._opening(lefts[0][mother.left])
            self.formalism.slots_of(mother.signature)  # so that the limit on memory sees it now
            self.arrivals[self.forest.nodes[left].start].push_back(
                Arrival(mother.signature, Link(left, node, mother.rule, 0, 0))
            )
        return 0

    cdef int _opening(self, int node) except -1 nogil:
        cdef Node row = self.forest.nodes[node]
        if row.symbol == PARTIAL:
            return node
        if <size_t>node >= self.openings.size():
            self.openings.resize(self.forest.nodes.size())
        cdef int opening = self.openings[node]
        if opening == NO_NODE:
            opening = uncounted_node(self.forest, PARTIAL, -1, row.start, row.end)
            self.openings[node] = opening
            attach(self.forest, opening, Link(NO_NODE, node, 0, 0, 0))
            self.forest.score_and_prune_span(opening, 0)
        return opening
