cimport cython
from libcpp.vector cimport vector

from tflex.engine.network.network cimport Network
from tflex.grammar.lexicon.word_senses.lookup cimport SenseInventory
from tflex.grammar.terms.logical_form cimport LogicalForm, TermRow


@cython.final
cdef class Lemma:
    cdef dict senses  # WordNet's, by supersense
    cdef vector[float] prior  # by supersense
    cdef bint is_users
    # Its last use, which the next mostly repeats:
    cdef int supersense
    cdef tuple sense
    cdef str given_class, fitting_class


@cython.final
cdef class WordTagger:
    cdef Network network
    cdef SenseInventory inventory
    cdef object users_lemmas
    cdef list upos, supersenses
    cdef list parts  # by part of speech: how its supersenses begin, or None if it has none
    cdef dict lemmas  # by such a part, and then by the lemma
    cdef vector[int] words  # the network's, by token of the current analysis
    cdef vector[int] sensed_terms, sensed_words

    cdef list parts_of_speech(self, list tokens)
    cdef list choose_senses(self, list tokens, LogicalForm form)
    cdef Lemma _lemma(self, str lemma, str part)
    cdef int _fit_class(self, LogicalForm form, TermRow* term, Lemma lemma, str part) except -1
