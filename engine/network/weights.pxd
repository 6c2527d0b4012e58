cimport cython
from libc.stdint cimport int8_t
from libc.string cimport memcpy

from tflex.engine.network.kernels cimport Dense, Kernels

cdef enum:  # as in kernels.hpp
    MOST_INPUTS = 1024  # of a layer
    TILE = 64

cdef struct Table:  # of embeddings
    const int8_t* weights
    const float* scales  # by row
    int width


@cython.final
cdef class Weights:
    cdef object arrays
    cdef str prefix
    cdef Kernels kernels  # that its layers are laid out for

    cdef bint has(self, str name) except -1
    cdef Py_ssize_t n_bytes(self, str name) except -1
    cdef int n_outputs(self, str layer) except -1
    cdef const void* array(self, str name, Py_ssize_t n_bytes) except? NULL
    cdef const float* floats(self, str name, Py_ssize_t count) except? NULL
    cdef Table table(self, str name, int n_rows, int width) except *
    cdef int load(self, Dense* layer, str name, int n_inputs, int n_outputs) except -1


cdef inline void add_row(float* sums, Table table, size_t row) noexcept nogil:
    cdef int8_t[MOST_INPUTS] weights  # a copy, which the compiler knows that the sums cannot change
    cdef float scale = table.scales[row]
    cdef int at
    memcpy(weights, table.weights + row * table.width, table.width)
    for at in range(table.width):
        sums[at] += scale * weights[at]
