cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.grammar.terms.cells cimport Cell

cdef struct Blank:
    int place, slot


@cython.final
cdef class Stencil:
    cdef int symbol
    cdef Cell label
    cdef vector[uint64_t] begins, follows
    cdef vector[Cell] signature, whole
    cdef vector[Blank] signature_blanks, whole_blanks
    cdef vector[char] is_tested  # by slot: its value may be a type or a choice, and not just a name
    cdef list slots, in_supertag
    cdef int class_slot  # the one that a trained model generalizes by, or -1
    cdef dict supertags
    cdef object supertag_of

    cdef Cell supertag(self, dict values) except? 0


@cython.final
cdef class WordWriter:
    cdef object tables, arrays, vocabulary, encode_value
    cdef dict encoded_values, class_labels, atom_numbers
    cdef list notes, atoms
    cdef int set_size, first_rule
    cdef int n_cells, n_words, n_entries, n_sets  # in the tables
    # The rows that they do not have yet:
    cdef vector[Cell] words, cells, entries, rules, labels, supertags
    cdef vector[double] scores
    cdef vector[uint64_t] sets  # of each word: what its entries begin, then what they may follow
    cdef vector[Cell] filled  # by slot, in the current clause

    cpdef int begin_word(self, int old) except -1
    cpdef int add_entry(self, Stencil stencil, dict values, str lemma, double score, note) except -1
    cpdef int flush(self) except -1
    cpdef note_on(self, int rule)
    cdef int _n_rows(self, str table, int row_size) except -1
    cdef object _rows(self, str table, str kind, int row_size, int first, int last)
    cdef Cell _class_label(self, Stencil stencil, dict values) except? 0
    cdef int _add_clause(
        self, Stencil stencil, vector[Cell]& clause, vector[Blank]& blanks, dict values, str lemma
    ) except -1
    cdef Cell _atom(self, str name) except? 2
    cdef Cell _add_value(self, str value, size_t first) except? 2
