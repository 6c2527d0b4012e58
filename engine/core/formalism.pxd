from libcpp.vector cimport vector

from tflex.engine.core.budget cimport Budget
from tflex.engine.core.interning cimport TermTable
from tflex.engine.core.tables cimport Completion, Tables

cdef extern from *:
    # For the quick check: the values that a constituent has, or that a daughter must not have.
    ctypedef unsigned long long Check "unsigned __int128"

cdef enum:
    FAILED = -1
    RAISED = -3
    NO_SIGN = 0  # of a word, or of a daughter that is left out

cdef enum Target:  # the head that a daughter depends on
    HEAD_DAUGHTER, NEXT_DAUGHTER, ANCHOR, INSTEAD_OF_ANCHOR

cdef struct ExpectedDaughter:
    Check rules_out
    int symbol  # FAILED if nothing can match
    bint is_optional

cdef struct Step:  # a derivation is its steps in preorder
    int symbol  # a category, LEFT_OUT or LEAF; lower for what joins fragments
    int rule  # for a leaf, its edge
    int n_daughters

cdef struct Attachment:  # of a step to its mother; an anchor is any number but 0
    int relation  # an atom's number, or 0
    Target target
    int target_anchor, own_anchor


cdef class Replayer:
    cdef int build_sign(self, int rule, vector[int]& daughters) except RAISED nogil
    cdef int sign_of_leaf(self, int edge) noexcept nogil
    cdef void forget_signs(self) noexcept nogil
    cdef list meanings(self, vector[Step]& steps, list features)
    cdef int describe(self, vector[Step]& steps, list features, list meanings) except -1
    cdef int attach(self, vector[Step]& steps, vector[Attachment]& attachments) except -1
    cdef list relaxed(self, vector[Step]& steps)


cdef class Formalism:
    cdef readonly object notation, lexicon
    cdef readonly Tables tables
    cdef Budget budget
    cdef Replayer replayer
    cdef TermTable signatures, states  # each is tagged with its symbol, or its prefix
    cdef double score  # of the last `take_daughter` or `is_root`

    cdef int expect(self, int state, int branch, ExpectedDaughter* wanted) except -1 nogil
    cdef int check_bits(self, int signature, Check* bits) except -1 nogil
    cdef int take_daughter(self, int state, int branch, int signature) except RAISED nogil
    cdef int make_mother(self, int state, const Completion* completion) except RAISED nogil
    cdef int is_root(self, int signature) except -1 nogil
    cdef int must_forget(self) except -1
    cdef int forget(self, size_t kept_bytes) except -1
