"""The best sequence of fragments: a shortest path over the forest's constituents."""

from libcpp.algorithm cimport reverse

from tflex.engine.forest cimport Node
from tflex.engine.lattice cimport Edge
from tflex.engine.tables cimport LEFT_OUT

cdef struct Path:  # compared field by field, in this order
    int stray_words
    int n_pieces
    int rank  # of the categories, in the grammar's list of fragments
    double score
    int depth  # unary rules that add nothing
    int piece, start  # the last piece and where it starts


cdef inline bint is_better(const Path* new, const Path* old) noexcept nogil:
    if old.start < 0:
        return True
    if new.stray_words != old.stray_words:
        return new.stray_words < old.stray_words
    if new.n_pieces != old.n_pieces:
        return new.n_pieces < old.n_pieces
    if new.rank != old.rank:
        return new.rank < old.rank
    if new.score != old.score:
        return new.score > old.score
    return new.depth < old.depth


cdef inline void try_piece(Path* best, int end, Path piece) noexcept nogil:
    cdef const Path* before = &best[piece.start]
    if before.start < 0:
        return
    piece.stray_words += before.stray_words
    piece.n_pieces += before.n_pieces
    piece.rank += before.rank
    piece.score += before.score
    piece.depth += before.depth
    if is_better(&piece, &best[end]):
        best[end] = piece


cdef int best_fragments(
    Tables tables, Forest forest, Lattice lattice, vector[int]* pieces
) except -1 nogil:
    """Fill `pieces` with nodes, and `~edge` for each word that no constituent covers."""
    cdef vector[Path] best
    cdef vector[int] first_ending, next_ending
    cdef const Node* node
    cdef const Edge* edge
    cdef int at, end, number = 0
    best.assign(lattice.size + 1, Path(0, 0, 0, 0.0, 0, 0, -1))
    best[0].start = 0
    first_ending.assign(lattice.size + 1, -1)
    next_ending.resize(forest.nodes.size())
    for at in reversed(range(<int>forest.nodes.size())):
        node = &forest.nodes[at]
        if node.symbol > LEFT_OUT and node.count > 0 and node.start < node.end:
            next_ending[at], first_ending[node.end] = first_ending[node.end], at
    for end in range(1, lattice.size + 1):
        while <size_t>number < lattice.edges.size() and lattice.edges[number].end == end:
            edge = &lattice.edges[number]
            try_piece(best.data(), end, Path(1, 1, 0, edge.score, 0, ~number, edge.start))
            number += 1
        at = first_ending[end]
        while at >= 0:
            node = &forest.nodes[at]
            try_piece(best.data(), end, Path(
                0, 1, tables.symbols[node.symbol].fragment_rank, node.score, node.depth, at,
                node.start,
            ))
            at = next_ending[at]
    pieces.clear()
    end = lattice.size
    while end > 0:
        pieces.push_back(best[end].piece)
        end = best[end].start
    reverse(pieces.begin(), pieces.end())
    return 0
