from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.core.formalism cimport RAISED, Formalism, Replayer, Step

cdef enum:
    SIGN = 2  # the symbol of every constituent in the forest
    # In place of a rule:
    AS_WORD = 1
    AS_ROOT = 2

cdef struct Mother:
    int left  # its place among those that wait, for a rule with several daughters
    int rule  # 0 if more daughters must follow
    int signature


cdef class SignReplayer(Replayer):
    cdef int spell_out(self, vector[Step]& steps) except -1


cdef class SignFormalism(Formalism):
    cdef int set_size  # of a set of slots, in 64 bits

    cdef int begin(self, list edges, vector[int]& signatures) except -1
    cdef int begin_chart(self) except -1
    cdef int signature_of_word(self, bytes sign) except RAISED
    cdef const uint64_t* slots_of(self, int signature) except NULL nogil
    cdef int subsumes(self, int general, int specific) except -1 nogil
    cdef int unary_mothers(
        self, int signature, bint spans_all, vector[Mother]& found
    ) except -1 nogil
    cdef int wait_at(self, int vertex, vector[int]& signatures) except -1 nogil
    cdef int mothers_with(
        self, int vertex, int signature, int first_spanning_all, vector[Mother]& found
    ) except -1 nogil
