cimport cython

from tflex.grammar.compile.stencils cimport WordWriter
from tflex.grammar.lexicon.full_forms cimport FullForms


@cython.final
cdef class Word:
    cdef readonly int number
    cdef readonly frozenset categories
    cdef readonly str inner
    cdef readonly bint is_users


@cython.final
cdef class TemplateWords:
    cdef readonly object dictionary
    cdef FullForms full_forms
    cdef WordWriter writer
    cdef object compiler
    cdef bint has_reserve
    cdef list stencils, categories  # by template
    cdef frozenset users
    cdef dict in_rules  # the numbers of the words that the grammar's rules have
    cdef dict category_sets  # thousands of words have each
    # The words so far, by the arguments of the method that made them:
    cdef dict known_words, guessed_words, shaped_words, named_words

    cpdef list look_up(self, str spelling)
    cpdef tuple entry_of(self, int rule)
    cpdef Word known(self, str spelling)
    cpdef Word phrase(self, list spellings)
    cdef Word guessed(self, str spelling)
    cdef Word shaped(self, str shape, str lemma)
    cdef Word named(self, str form)
    cdef Word _name(self, str form)
    cdef Word _added(self, list lemmas, int old)
