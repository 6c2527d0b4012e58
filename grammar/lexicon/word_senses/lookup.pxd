cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class SenseInventory:
    cdef bytes text  # sorted lines
    cdef vector[int] line_starts  # and then its end
    cdef dict numbers  # of the model's supersenses
    cdef vector[int] initials  # of their parts of speech, which that letter tells apart

    cpdef dict senses(self, str lemma, str part)
    cpdef vector[float] prior(self, dict senses, str part, str left_out=*) except *
