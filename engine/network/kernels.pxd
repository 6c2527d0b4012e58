"""The arithmetic of kernels.hpp."""

from libc.stdint cimport int8_t


cdef extern from "kernels.hpp" namespace "kernels" nogil:
    cdef cppclass Dense:
        int n_inputs, n_outputs
        void load(const int8_t*, const float*, const float*, int, int, bint) except +

    ctypedef struct Rows:
        float* values
        int stride

    ctypedef struct Kernels:
        void (*multiply)(const Dense&, Rows, int, Rows, bint) noexcept nogil
        void (*lstm_step)(const float*, float*, float*, int) noexcept nogil
        void (*dot_products)(const float*, Rows, int, int, float*) noexcept nogil
        void (*to_costs)(const float*, int, float*) noexcept nogil
        bint has_signed_weights

    cdef enum Instructions:
        PLAIN, WITH_AVX2, WITH_AVX512

    Kernels kernels_for(int)


cdef inline int best_of(const float* costs, int size) noexcept nogil:
    """Return the place of the first that costs nothing."""
    cdef int at = 0
    while at < size - 1 and costs[at] > 0:
        at += 1
    return at
