from libcpp.vector cimport vector

from tflex.engine.forest cimport Forest
from tflex.engine.lattice cimport Lattice
from tflex.engine.tables cimport Tables


cdef int best_fragments(
    Tables tables, Forest forest, Lattice lattice, vector[int]* pieces
) except -1 nogil
