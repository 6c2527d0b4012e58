"""Typed pointers into a compiled grammar's arrays, which are used where they lie."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

from tflex.grammar.terms.cells import Vocabulary


@cython.final
cdef class Tables:
    def __init__(self, compiled):
        self.compiled = compiled
        self.vocabulary = Vocabulary.from_json(compiled.vocabulary)
        self.atoms, self.arrays = self.vocabulary.atoms, dict(compiled.arrays)
        self._point()
        self.set_size = (self.n_symbols + 63) // 64
        self.start = compiled.start_symbol
        self.final, self.nullable = compiled.final_set, compiled.nullable_set
        self.has_features, self.may_fail_replay = compiled.has_features, compiled.may_fail_replay
        self.marks_heads, self.gives_relations = compiled.marks_heads, compiled.gives_relations
        self.has_empties = self.prefixes[ROOT].last_completion > 0
        self.n_compiled_rules = len(self.arrays["tentative"])
        self.has_tentative = any(self.arrays["tentative"])
        cdef int symbol, branch = self.prefixes[ROOT].first_branch
        for symbol in range(self.n_symbols + 1):
            while branch < self.prefixes[ROOT].last_branch:
                if self.prefixes[branch].symbol >= symbol:
                    break
                branch += 1
            self.first_root_branch.push_back(branch)
        for branch in range(GOAL, self.n_prefixes):
            self.has_wildcards |= self.prefixes[branch].symbol == ANY

    def extend(self, additions):
        """Add rows to arrays, for new words. Not while a chart is being filled."""
        if "backbone" in self.arrays:
            additions = {**additions, "backbone": additions["scores"]}
        for name, rows in additions.items():
            if type(self.arrays[name]) is not bytearray:
                self.arrays[name] = bytearray(self.arrays[name])
            self.arrays[name] += rows
        self._point()

    def supertag(self, int rule):
        return self.supertags[rule]

    def place(self, int rule):
        """Where a rule is written, as `file:line`."""
        return f"{self.compiled.files[self.rules[rule].file]}:{self.rules[rule].line}"

    cdef int _point(self) except -1:
        self.cells = <const Cell*>self.array("cells")
        self.symbols = <const Symbol*>self.array("symbols")
        self.prefixes = <const Prefix*>self.array("prefixes")
        self.completions = <const Completion*>self.array("completions")
        self.entries = <const Completion*>self.array("entries")
        self.words = <const Word*>self.array("words")
        self.rules = <const Rule*>self.array("rules")
        self.labels = <const Label*>self.array("labels")
        self.roles = <const uint32_t*>self.array("roles")
        self.supertags = <const uint32_t*>self.array("supertags")
        self.tentative = <const char*>self.array("tentative")
        self.mothers = <const SetBlock*>self.array("mothers")
        self.scores = <const double*>self.array("scores")
        self.coarse_scores = self.scores
        if "backbone" in self.arrays:
            self.coarse_scores = <const double*>self.array("backbone")
        self.sets = <const uint64_t*>self.array("sets")
        self.n_symbols = self.n_rows("symbols", sizeof(Symbol))
        self.n_prefixes = self.n_rows("prefixes", sizeof(Prefix))
        self.n_completions = self.n_rows("completions", sizeof(Completion))
        self.n_entries = self.n_rows("entries", sizeof(Completion))
        self.n_words = self.n_rows("words", sizeof(Word))
        return 0

    cdef const void* array(self, str name) except? NULL:
        cdef Py_buffer view
        PyObject_GetBuffer(self.arrays[name], &view, PyBUF_SIMPLE)
        cdef const void* data = view.buf
        PyBuffer_Release(&view)  # `arrays` keeps the memory alive
        return data

    cdef int n_rows(self, str name, size_t row_size) except -1:
        return len(self.arrays[name]) // row_size
