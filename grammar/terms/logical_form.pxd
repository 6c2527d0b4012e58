cimport cython
from libcpp.vector cimport vector

cdef enum:
    NO_TEXT = 0  # the number of None among a form's texts
    NO_ROLE = -1

cdef struct TermRow:
    int id, spec, type, word, notation  # texts
    int step
    int word_index  # 0 if it has no word
    int first_role, last_role

cdef struct RoleRow:
    int name, value  # texts
    bint is_term
    int next  # of the same term


@cython.final
cdef class LogicalForm:
    cdef vector[TermRow] term_rows
    cdef vector[RoleRow] role_rows
    cdef list texts
    cdef list other_values  # as text: the meanings of fragments that are no descriptions
    cdef str whole_text  # None unless the notation has a way of its own to print it

    cdef int add_text(self, text) except -1
    cdef int add_term(self, str id, int step) except -1
    cdef int add_role(self, int term, int name, int value, bint is_term) except -1
