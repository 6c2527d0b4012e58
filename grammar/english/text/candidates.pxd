cimport cython
from libcpp.vector cimport vector

from tflex.grammar.english.text.places cimport Place
from tflex.grammar.lexicon.template_words cimport TemplateWords, Word


@cython.final
cdef class Candidate:
    cdef int last  # the number of its last place
    cdef Word word
    cdef str inner  # as `Word.inner`
    cdef double score


@cython.final
cdef class Candidates:
    cdef TemplateWords words
    cdef dict openings
    # Of the last text:
    cdef list places
    cdef int size
    cdef bint has_lower_case
    cdef vector[char] is_in_phrase
    cdef vector[char] is_shaped  # a number or an address on its own
    cdef vector[char] is_within_number  # after the first place of one that can only be read whole
    cdef int numbers_end  # the furthest so far
    cdef list starting  # by place: the candidates that start there; None if only its own word does
    cdef list pieces  # by place: the forms and words of its other split, if that is worth trying
    cdef list unknown  # the forms that only a guess or a capital explains
    cdef list found  # at the current place

    cdef int find(self, list places) except -1
    cdef inline Place place(self, int at)
    cdef list spellings(self, int first, int end)
    cdef int _add(self, int last, Word word, str inner, double score) except -1
    cdef list _pieces(self, Place place)
    cdef Word _whole(self, str spelling)
    cdef int _add_all(self, int at) except -1
    cdef bint _may_go_on(self, str opening, str spelling) except -1
    cdef inline bint _runs_on(self, int at) except -1
    cdef inline bint _is_capitalized(self, int at) except -1
    cdef bint _is_in_capitals(self, int at) except -1
    cdef int _add_phrases(self, int at) except -1
    cdef int _add_shapes(self, int at, int last, Word word, str inner, double score) except -1
    cdef int _add_rejoined(self, int at) except -1
    cdef int _add_numbers(self, int at) except -1
    cdef bint _takes_whole(self, int at, int end) except -1
    cdef bint _is_one_number(self, int at, int end) except -1
    cdef bint _opens_clause(self, int at) except -1
    cdef int _add_names(self, int at) except -1
    cdef double _cost_in_name(self, int first, int at) except? 2
    cdef int _guess(self) except -1
    cdef bint _is_foreign(self, list unknown) except -1
