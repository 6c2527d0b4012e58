cimport cython
from libcpp.vector cimport vector

from tflex.engine.ranking.maxent cimport Maxent

cdef struct Choice:  # among the words that start at one vertex
    vector[int] cues  # beginnings of features
    vector[int] tags


@cython.final
cdef class Ubertagger:
    cdef Maxent model
    cdef object grammar, label_of
    cdef dict tag_numbers
    cdef readonly list parts  # by tag
    cdef vector[vector[int]] part_labels
    cdef vector[float] part_scores  # by label, for one choice
    cdef vector[int] part_stamps
    cdef int stamp

    cpdef int tag(self, tuple derivation) except -1
    cdef int score(self, Choice& choice, vector[float]& scores) except -1
    cdef int score_edges(self, list rows, list derivations, vector[float]& scores) except -1
