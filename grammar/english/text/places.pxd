cimport cython

from tflex.grammar.lexicon.template_words cimport TemplateWords, Word


@cython.final
cdef class Place:
    cdef str form, spelling
    cdef tuple pieces  # its token's
    cdef Word word
    cdef object leaf
    cdef str passed_as  # its relation, if it can be passed over
    cdef bint is_plain  # a word of the lexicon that cannot be a name, a number or an aside
    cdef bint is_function_word, is_capitalized, may_begin_number, may_be_in_number
    cdef bint opens_phrase
    # The tokens that are passed over after it:
    cdef tuple passed_forms, passed_relations
    cdef Word mark  # among them, one that rules can use; or None
    cdef int mark_index


@cython.final
cdef class Grouper:
    cdef TemplateWords words
    cdef dict openings
    cdef dict alone  # places by their tokens
    # Of the last text:
    cdef list places
    cdef tuple opening_forms, opening_relations  # of what is passed over before the first place

    cdef int group(self, list tokens) except -1
    cdef int _group(self, list tokens, bint passes_fillers) except -1
    cdef Place _place_alone(self, token)
    cdef int _pass_over(self, Place passed) except -1
