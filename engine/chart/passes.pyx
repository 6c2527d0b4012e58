"""What one pass over the lattice does, and what the chart asks of those who take part in it."""

cimport cython

from tflex.engine.chart.forest cimport NO_NODE


@cython.final
cdef class Pass:
    """With `top_down` it builds what a complete analysis could use; without, everything.

    Without a `scorer` the backbone's scores count. With a `guide`, which needs a scorer, only what
    that has kept is built. With `keeps_links` the beam caps the counts, but drops nothing.
    """

    def __init__(
        self, bint top_down, Pruning pruning not None, *, Scorer scorer=None, Guide guide=None,
        SpanObserver observer=None, bint keeps_links=False,
    ):
        self.top_down, self.pruning, self.keeps_links = top_down, pruning, keeps_links
        self.scorer, self.guide, self.observer = scorer, guide, observer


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

    cdef const Outcome* outcome(self, const Link* link, int symbol, int word) except NULL nogil:
        """Valid until the next call. `word` is -1 unless the link's rule is one of its entries."""
        with gil:
            raise NotImplementedError


cdef class SpanObserver:
    """Is told of each finished span; interleaved semantics is one."""

    cdef int span_finished(self, int first_node) except -1 nogil:
        """The nodes from `first_node` on have all their links and their scores."""
        raise NotImplementedError

    cdef int chart_finished(self) except -1 nogil:
        """A chart that is not built span by span calls this once, when all its nodes are scored."""
        return self.span_finished(NO_NODE + 1)
