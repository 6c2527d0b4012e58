# The rows of a compiled grammar, as grammar/compile/compiler.py writes them. Ranges are half open.
# A clause is an offset into `cells`, which only the formalism reads; 0 for a bare category.

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from tflex.grammar.terms.cells cimport Cell

cdef enum:
    ANY = 0  # the symbol of a variable category
    LEFT_OUT = 1  # the symbol of a daughter that covers no words
    LEAF = -2  # in place of a symbol: an edge of the lattice
    ROOT = 0  # the empty prefix
    GOAL = 1  # the branch that matches a complete analysis
    ON_NEXT = 1  # bits of a role, as in grammar/compile/labels.py
    ON_GAP = 2

cdef struct Symbol:
    Cell atom
    int corners  # the set of its left corners, or -1
    int is_category
    int fragment_rank
    int begins, follows  # as for a word; -1 unless it is a terminal, or an entry can have it

cdef struct Prefix:  # also the branch that leads to it
    int symbol, clause, keeps_history
    int first_branch, last_branch
    int first_completion, last_completion
    int first_mother, last_mother

cdef struct SetBlock:  # 32 bits of a set of symbols that has few members
    uint32_t index, bits

cdef struct Completion:  # also a lexical entry
    int rule, symbol, clause

cdef struct Word:
    int terminal  # its symbol, if some rule has the word beside other daughters; else -1
    int first_entry, last_entry
    int begins, follows  # sets: what can begin with it, and what can end just before it

cdef struct Rule:
    int clause
    int first_twin, last_twin
    int file, line, head

cdef struct Label:  # of a rule, for a trained model; see grammar/compile/labels.py
    uint32_t name, kind, first_role


@cython.final
cdef class Tables:
    cdef readonly object compiled
    cdef readonly object vocabulary
    cdef list atoms  # the vocabulary's
    cdef dict arrays
    cdef const Cell* cells
    cdef const Symbol* symbols
    cdef const Prefix* prefixes
    cdef const Completion* completions
    cdef const Completion* entries
    cdef const Word* words
    cdef const Rule* rules
    cdef const Label* labels
    cdef const uint32_t* roles
    cdef const uint32_t* supertags  # by rule
    cdef const char* tentative  # by rule, for those that are not entries
    cdef const SetBlock* mothers
    cdef const double* scores
    cdef const double* coarse_scores  # a model's for the backbone, or else the same
    cdef const uint64_t* sets
    cdef int n_symbols, n_prefixes, n_completions, n_entries, n_words, set_size
    cdef int n_compiled_rules  # the later ones are entries that were compiled while parsing
    cdef int start, final, nullable
    cdef bint has_features, may_fail_replay, has_wildcards, has_empties, has_tentative
    cdef bint marks_heads, gives_relations
    cdef vector[int] first_root_branch  # by symbol

    cdef const void* array(self, str name) except? NULL
    cdef int n_rows(self, str name, size_t row_size) except -1
    cdef int _point(self) except -1


cdef inline const uint64_t* symbol_set(Tables tables, int number) noexcept nogil:
    return tables.sets + <size_t>number * tables.set_size


cdef inline bint contains(const uint64_t* symbols, int symbol) noexcept nogil:
    return symbols[symbol >> 6] >> (symbol & 63) & 1


cdef inline bint is_tentative(Tables tables, int rule) noexcept nogil:
    return rule < tables.n_compiled_rules and tables.tentative[rule]


cdef inline int likeliest_entry(Tables tables, int word, int symbol) noexcept nogil:
    """Of this category, or of any for -1. It is -1 if there is none."""
    cdef const Completion* entries = tables.entries
    cdef int at, best = -1
    if word < 0:
        return -1
    for at in range(tables.words[word].first_entry, tables.words[word].last_entry):
        if symbol in (-1, entries[at].symbol) and (
            best < 0 or tables.scores[entries[at].rule] > tables.scores[entries[best].rule]
        ):
            best = at
    return best
