"""The arithmetic of kernels.hpp."""

from libc.stdint cimport int8_t


cdef extern from "kernels.hpp" namespace "kernels" nogil:
    cdef cppclass Dense:
        int n_inputs, n_outputs
        void load(const int8_t*, const float*, const float*, int, int) except +

    ctypedef struct Rows:
        float* values
        int stride

    ctypedef struct Kernels:
        void (*multiply)(const Dense&, Rows, int, Rows, bint) noexcept nogil
        void (*lstm_step)(const float*, float*, float*, int) noexcept nogil
        void (*dot_products)(const float*, Rows, int, int, float*) noexcept nogil

    Kernels kernels_for(bint)
