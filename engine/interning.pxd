cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from tflex.grammar.cells cimport Cell

cdef struct Interned:
    size_t offset
    uint32_t size, hash
    int tag
    uint32_t last_use  # the parse that was last charged for it


@cython.final
cdef class TermTable:
    cdef vector[Cell] cells
    cdef vector[Interned] terms
    cdef vector[int] buckets

    cdef int intern(self, int tag, const Cell* term, size_t size) except -1 nogil
    cdef int clear(self) except -1 nogil
    cdef size_t bytes(self) noexcept nogil
    cdef int _rehash(self, size_t capacity) except -1 nogil
