cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport MISSING, IntMap, map_get, pair_key

cdef enum:
    EMPTY = 0  # the beginning of every feature, and the ancestry that matters to none
    UNSEEN = MISSING  # a label, or a beginning, that no feature has
    ABOVE = 0  # the label between a local tree and its ancestors


@cython.final
cdef class Maxent:
    cdef readonly dict labels  # their numbers, by name
    cdef IntMap beginnings  # by a shorter one and a label
    cdef vector[float] weights  # by beginning
    cdef IntMap longer_ancestries
    cdef vector[vector[int]] ancestries  # the nearest first

    cdef int _add(self, const int* feature, int size, float weight) except -1
    cdef int ancestry_below(self, int ancestry, int label) noexcept nogil
    cdef float weight_under(self, int local_tree, int ancestry) noexcept nogil


cdef inline int followed_by(Maxent model, int beginning, int label) noexcept nogil:
    if beginning == UNSEEN or label == UNSEEN:
        return UNSEEN
    return map_get(&model.beginnings, pair_key(beginning, label))
