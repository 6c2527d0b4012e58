cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport IntMap
from tflex.engine.network.embeddings cimport Embeddings
from tflex.engine.network.kernels cimport Dense, Kernels, Rows
from tflex.engine.network.scores cimport WordScores
from tflex.engine.network.weights cimport Weights

cdef struct LstmLayer:
    Dense from_input
    Dense[2] recurrent  # forward, and backward


@cython.final
cdef class Network(WordScores):
    cdef Kernels kernels
    cdef Weights weights
    cdef Embeddings embeddings
    cdef int width, n_units, part_size, n_relations, n_upos, n_supersenses, mark
    cdef const float* sides
    cdef vector[LstmLayer] lstm
    cdef Dense project, arcs, relations, tags, sense_hidden, senses
    cdef vector[int] buckets  # by distance, from -FARTHEST
    # Only with a pretrained encoder:
    cdef object encoder
    cdef Dense from_encoder
    cdef const float* encoder_means
    cdef const float* encoder_spreads
    # Of the current utterance, with a row for each of its ends:
    cdef vector[int] words, lengths, upos
    cdef vector[float] embedded, states, projected
    cdef vector[float] gates, cells, hidden, outputs  # scratch
    cdef vector[float] relation_rows  # of the pairs that the chart has asked for
    cdef int n_relation_rows
    cdef IntMap relation_numbers

    cdef Rows score_senses(self, vector[int]& words) except *
    cdef int _load_lstm(self, Weights weights) except -1
    cdef int _load_heads(self, Weights weights) except -1
    cdef int _load_encoder(self, Weights weights, str name) except -1
    cdef int _add_encoding(self, list forms) except -1
    cdef int _run_lstm(self) except -1
    cdef int _project(self) except -1
    cdef inline Rows _part(self, int part) noexcept nogil
    cdef int _score_heads(self) except -1
    cdef int _score_tags(self) except -1
