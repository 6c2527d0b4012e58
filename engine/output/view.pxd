cimport cython

from tflex.engine.core.formalism cimport Formalism
from tflex.engine.output.constituents cimport TreeReader
from tflex.engine.output.dependencies cimport Dependencies
from tflex.engine.output.derivation cimport Derivation
from tflex.grammar.terms.logical_form cimport LogicalForm


@cython.final
cdef class Describer:
    cdef readonly Formalism formalism
    cdef object options, lock
    cdef TreeReader tree_reader
    cdef bint may_repair


@cython.final
cdef class AnalysisView:
    cdef readonly Derivation derivation
    cdef public str text
    cdef Describer describer
    cdef LogicalForm form  # None without a meaning
    cdef list tokens
    cdef list likely_upos, likely_senses  # the network's, by word; None without one
    # Once they have been read:
    cdef str known_tree, known_semantics
    cdef list known_terms, known_tags
    cdef Dependencies known_dependencies

    cdef Dependencies dependencies(self)
    cdef list tags(self)
    cdef list word_senses(self)
    cdef list _constituents(self, bint with_semantics)
