cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from tflex.engine.network.weights cimport Table, Weights

cdef enum:
    BOUNDARY = 0  # the word at either end of an utterance


@cython.final
cdef class Embeddings:
    cdef Weights weights
    cdef object lexicon
    cdef int width, n_vocabulary
    cdef Table words, features
    cdef const uint32_t* vocabulary  # sorted labels
    cdef dict first_words  # by token
    # By word:
    cdef list forms
    cdef vector[int] lengths
    cdef vector[char] ends_token
    cdef vector[float] vectors

    cdef int add_words(self, list tokens, vector[int]& words) except -1
    cdef int _forget(self) except -1
    cdef int _remember(self, token) except -1
    cdef int _row_of(self, str spelling) except -1
    cdef int _new_word(self, str form, int row, list feature_rows, bint ends_token) except -1
