"""A model's arrays as layers. Models are passed around, so each array's size is checked."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

from tflex.engine.network.kernels cimport WITH_AVX512, kernels_for


@cython.final
cdef class Weights:
    """Raises KeyError for an array that is missing, and ValueError for one of another size.

    Its pointers are valid as long as it lives.
    """

    def __init__(self, arrays, str prefix="", int instructions=WITH_AVX512):
        self.arrays, self.prefix, self.kernels = arrays, prefix, kernels_for(instructions)

    cdef bint has(self, str name) except -1:
        return self.prefix + name in self.arrays

    cdef Py_ssize_t n_bytes(self, str name) except -1:
        return len(self.arrays[self.prefix + name])

    cdef int n_outputs(self, str layer) except -1:
        return self.n_bytes(f"{layer}.scales") // sizeof(float)

    cdef const void* array(self, str name, Py_ssize_t n_bytes) except? NULL:
        cdef Py_buffer view
        if self.n_bytes(name) != n_bytes:
            raise ValueError(f"{name} has {self.n_bytes(name)} bytes, not {n_bytes}")
        PyObject_GetBuffer(self.arrays[self.prefix + name], &view, PyBUF_SIMPLE)
        cdef const void* data = view.buf
        PyBuffer_Release(&view)
        return data

    cdef const float* floats(self, str name, Py_ssize_t count) except? NULL:
        return <const float*>self.array(name, count * sizeof(float))

    cdef Table table(self, str name, int n_rows, int width) except *:
        if not 0 < width <= MOST_INPUTS:
            raise ValueError(f"{name} cannot have rows of {width}")
        return Table(
            <const int8_t*>self.array(f"{name}.weights", <Py_ssize_t>n_rows * width),
            self.floats(f"{name}.scales", n_rows), width,
        )

    cdef int load(self, Dense* layer, str name, int n_inputs, int n_outputs) except -1:
        if n_inputs % 8 or not 0 < n_inputs <= MOST_INPUTS or n_outputs <= 0:
            raise ValueError(f"{name} cannot have {n_inputs} inputs and {n_outputs} outputs")
        cdef Table rows = self.table(name, n_outputs, n_inputs)
        cdef const float* biases = self.floats(f"{name}.biases", n_outputs)
        layer.load(
            rows.weights, rows.scales, biases, n_inputs, n_outputs, self.kernels.has_signed_weights
        )
        return 0
