cimport cython


@cython.final
cdef class FullForms:
    cdef bytes table
    cdef const int* cells  # in that
    cdef list texts, scores
    cdef dict rows  # by spelling
    cdef dict known_entries, known_values  # by row

    cpdef list look_up(self, str spelling)
    cdef list _entries(self, int row)
    cdef dict _values(self, int row)
