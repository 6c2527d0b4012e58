"""What one pass over the lattice does, and what the chart asks of those who take part in it."""

cimport cython


@cython.final
cdef class Pass:
    """With `top_down` it builds what a complete analysis could use; without, everything.

    Without a `scorer` the backbone's scores count. With a `guide`, which needs a scorer, only what
    that has kept is built. With `keeps_links` the beam caps the counts, but drops nothing.
    With a `shortlist`, words have only the entries on it.
    """

    def __init__(
        self, bint top_down, Pruning pruning not None, *, Scorer scorer=None, Guide guide=None,
        Shortlist shortlist=None, SpanObserver observer=None, bint keeps_links=False,
    ):
        self.top_down, self.pruning, self.keeps_links = top_down, pruning, keeps_links
        self.scorer, self.guide, self.observer = scorer, guide, observer
        self.shortlist = shortlist


@cython.final
cdef class Shortlist:
    """The entries of each edge that a pass starts from, and what to add to their scores."""


cdef class Scorer:
    """Scores links. A view numbers all that it sees of a node; only nodes with one view pack."""

    cdef int begin(self) except -1 nogil:
        """A new chart begins."""
        raise NotImplementedError

    cdef int look_at(self, Lattice lattice) except -1:
        """Fill `edge_views`."""
        raise NotImplementedError

    cdef int sequence(self, int left, int right) except -1 nogil:
        """A number that stands for the sequence of daughters of a link between these nodes."""
        raise NotImplementedError

    cdef Valence valence(self, int node) noexcept nogil:
        """Of a constituent or a leaf. A branch is tried only if that fits its `needs`."""
        return Valence(0, 0, 0, 0)

    cdef int allows(self, const Link* link) except -1 nogil:
        """Whether the link's rule is worth completing. It is asked before anything is unified."""
        return True

    cdef const Outcome* outcome(self, const Link* link, int symbol, int word) except NULL nogil:
        """Valid until the next call. `word` is -1 unless the link's rule is one of its entries."""
        with gil:
            raise NotImplementedError

    cdef float as_root(self, int node) noexcept nogil:
        """What it adds to the node's score to be the whole analysis."""
        return 0


cdef class SpanObserver:
    """Is told of each finished span; interleaved semantics is one."""

    cdef int span_finished(self, int first_node) except -1 nogil:
        """The nodes from `first_node` on have all their links and their scores."""
        raise NotImplementedError
