"""The door that a formalism comes through: all that the engine knows of words and structures.

The chart sees numbers only. A signature stands for what rules can still test of a constituent, and
two constituents pack when they get the same one. A state stands for a rule prefix with the values
that it must remember. A bare category's signature is its symbol, a state without values is its
prefix, and the rest are numbered after those, in `signatures` and `states`.

The automaton remembers every answer, so an answer must depend on the arguments alone.
"""


cdef class Formalism:
    def __init__(self, notation, Budget budget, options):
        self.notation, self.budget = notation, budget
        self.tables = Tables(notation.compiled)
        self.lexicon = notation.lexicon(self.tables, options.pretokenized)
        self.signatures, self.states = TermTable(), TermTable()

    cdef int expect(self, int state, int branch, ExpectedDaughter* wanted) except -1 nogil:
        """Say what the daughter on this branch must be like."""
        raise NotImplementedError

    cdef int check_bits(self, int signature, Check* bits) except -1 nogil:
        """For the quick check: set the bits of the values that the signature has."""
        raise NotImplementedError

    cdef int take_daughter(self, int state, int branch, int signature) except RAISED nogil:
        """The next state, or FAILED."""
        raise NotImplementedError

    cdef int make_mother(self, int state, const Completion* completion) except RAISED nogil:
        """The signature of a finished rule or of a lexical entry, or FAILED."""
        raise NotImplementedError

    cdef int is_root(self, int signature) except -1 nogil:
        """Whether a constituent over the whole lattice is a complete analysis."""
        raise NotImplementedError

    cdef int must_forget(self) except -1:
        """Whether it holds too much besides its signatures and states."""
        return False

    cdef int forget(self, size_t kept_bytes) except -1:
        self.signatures.clear(kept_bytes // 2)
        return self.states.clear(kept_bytes)

    def logical_form(self, list meanings, layout):
        """Return the `LogicalForm` of an analysis, from `Replayer.meanings`."""
        return self.notation.logical_form(self.tables.vocabulary, meanings, layout)

    def semantics(self, meaning):
        """The text of one constituent's meaning, from `Replayer.describe`."""
        return self.notation.semantics(self.tables.vocabulary, [meaning]).text()

    def rebuilder(self, options):
        """For tandem parsing: a `histories.Rebuilder`, which `replayer` then takes its signs from.

        None if the whole rules add nothing to what the chart has unified.
        """
        raise NotImplementedError

    def value_tests(self):
        """For the rule filter: a `ValueTests`, or None to go without."""
        return None

    def clash_finder(self):
        """For explanations: an object like `unification.flat.clashes.ClashFinder`."""
        raise NotImplementedError


cdef class Replayer:
    """A formalism's whole rules, local features and semantics included, which the chart leaves out.

    A sign is a constituent that was built with them.
    """

    cdef int build_sign(self, int rule, vector[int]& daughters) except RAISED nogil:
        """The mother of these signs, of which the last daughter's is first; or FAILED."""
        raise NotImplementedError

    cdef int sign_of_leaf(self, int edge) noexcept nogil:
        return NO_SIGN

    cdef void forget_signs(self) noexcept nogil:
        pass

    cdef list meanings(self, vector[Step]& steps, list features):
        """Replay an analysis for `Formalism.logical_form`. Return None if it fails.

        `features` is None, or is filled in as by `describe`.
        """
        raise NotImplementedError

    cdef int describe(self, vector[Step]& steps, list features, list meanings) except -1:
        """Fill in each step's features as text, and its meaning unless that list is None."""
        raise NotImplementedError

    cdef int attach(self, vector[Step]& steps, vector[Attachment]& attachments) except -1:
        """Fill in each step's attachment. The last call must be `meanings` of these steps."""
        raise NotImplementedError

    cdef list relaxed(self, vector[Step]& steps):
        """The step and the name of each feature that was allowed to clash."""
        raise NotImplementedError
