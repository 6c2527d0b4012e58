"""Whole typed signs for the tandem's semantic parser. A sign's stamp is its history's number."""

cimport cython

from tflex.engine.core.histories cimport ANY_WORD, FAILS, HOLDS, History, daughters_of
from tflex.engine.core.sign_formalism cimport AS_WORD


@cython.final
cdef class TypedRebuilder(Rebuilder):
    """It uses the lexicon's unifier and the grammar's types, so the chart needs its own types."""

    def __init__(self, WholeRules rules, lexicon):
        super().__init__()
        self.rules, self.lexicon, self.words, self.word_numbers = rules, lexicon, [], {}

    cdef int look_at(self, list edges, vector[int]& signatures) except -1:
        """Number a lattice's words. One keeps its number if a later lattice has it in its place."""
        cdef size_t at
        self.histories.words.assign(signatures.size(), ANY_WORD)
        for at in range(signatures.size()):
            if signatures[at] >= 0:
                start, _, _, word, _ = <tuple>edges[at]
                key = start, self.lexicon.identity(word)
                number = self.word_numbers.setdefault(key, len(self.words))
                if number == len(self.words):
                    self.words.append(word)
                self.histories.words[at] = ~<int>number
        return 0

    cdef int build(self, const History* history) except -1 nogil:
        cdef const int* daughters = daughters_of(history)
        cdef int at, holds
        if history.rule == AS_WORD:
            with gil:
                sign = self.lexicon.whole_sign(self.words[~daughters[0]])
                holds = self.rules.build_word(sign, history.number)
        else:
            self.daughters.clear()
            for at in range(history.n_daughters):
                self.daughters.push_back(self.signs[daughters[at]].data())
            holds = self.rules.build_mother(history.rule, self.daughters, history.number)
        if holds:
            self._keep_last_sign(history.number)
        return holds

    cdef bytes sign(self, int history):
        """Of one that holds."""
        return (<const char*>self.signs[history].data())[:self.signs[history].size() * sizeof(Cell)]

    cdef int note(self, int history, bint holds) except -1:
        """The first thread has just had the rules build it."""
        if not holds:
            self.histories.has_failed[history] = True
            return self.record(history, FAILS)
        if self.n_bytes > self.most_bytes:
            return 0
        self._keep_last_sign(history)
        return self.record(history, HOLDS)

    cdef int _keep_last_sign(self, int history) except -1 nogil:
        cdef Cell* cells = self.rules.copier.cells.data()
        if <size_t>history >= self.signs.size():
            self.signs.resize(history + 1)
        self.signs[history].assign(cells, cells + self.rules.copier.size)
        self.n_bytes += self.rules.copier.size * sizeof(Cell)
        return 0

    cdef int forget(self) except -1:
        self.signs.clear()
        self.words, self.word_numbers = [], {}
        return Rebuilder.forget(self)
