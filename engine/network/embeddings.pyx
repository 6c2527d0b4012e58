"""The network's words: each is numbered when it is first met, and gets the sum of its rows."""

cimport cython
from libcpp.algorithm cimport lower_bound

from tflex.engine.network.weights cimport add_row

from tflex.engine.network import inputs

cdef size_t MOST_REMEMBERED = 30_000  # words


@cython.final
cdef class Embeddings:
    def __init__(self, Weights weights, lexicon):
        self.weights, self.lexicon = weights, lexicon
        self.width = weights.n_bytes("features.weights") // inputs.FEATURE_ROWS
        self.n_vocabulary = weights.n_bytes("vocabulary") // sizeof(uint32_t)
        self.vocabulary = <const uint32_t*>weights.array(
            "vocabulary", self.n_vocabulary * sizeof(uint32_t)
        )
        self.words = weights.table("words", self.n_vocabulary + 1, self.width)
        self.features = weights.table("features", inputs.FEATURE_ROWS, self.width)
        self.vectors.reserve(MOST_REMEMBERED * self.width)
        self._forget()

    cdef int add_words(self, list tokens, vector[int]& words) except -1:
        """A token with hyphens may be several. The numbers are valid until the next call."""
        cdef int word
        if self.ends_token.size() > MOST_REMEMBERED:
            self._forget()
        for token in tokens:
            first = self.first_words.get(token)
            word = self._remember(token) if first is None else first
            words.push_back(word)
            while not self.ends_token[words.back()]:
                words.push_back(words.back() + 1)
        return 0

    cdef int _forget(self) except -1:
        self.first_words, self.forms = {}, []
        self.ends_token.clear()
        self.lengths.clear()
        self.vectors.clear()
        return self._new_word("", 0, [inputs.EDGE_ROW], True)  # the BOUNDARY

    cdef int _remember(self, token) except -1:
        """The number of its first word."""
        cdef int first = len(self.forms)
        form, spelling = token[0], self.lexicon.spelling(token)
        parts = [(form, spelling)]
        if "-" in form and not self._row_of(spelling):
            parts = [(part, part.lower()) for part in inputs.split_at_hyphens(form)]
        for at, (form, spelling) in enumerate(parts, 1):
            rows = inputs.feature_rows(form, spelling, self.lexicon.categories(spelling))
            self._new_word(form, self._row_of(spelling), rows, at == len(parts))
        self.first_words[token] = first
        return first

    cdef int _row_of(self, str spelling) except -1:
        """0 for a word that is not in the vocabulary."""
        cdef uint32_t label = inputs.word_label(spelling)
        cdef const uint32_t* end = self.vocabulary + self.n_vocabulary
        cdef const uint32_t* found = lower_bound(self.vocabulary, end, label)
        return found - self.vocabulary + 1 if found != end and found[0] == label else 0

    cdef int _new_word(self, str form, int row, list feature_rows, bint ends_token) except -1:
        self.vectors.resize(self.vectors.size() + self.width)
        cdef float* sums = &self.vectors[self.vectors.size() - self.width]
        add_row(sums, self.words, row)
        for row in feature_rows:
            add_row(sums, self.features, row)
        self.forms.append(form)
        self.lengths.push_back(len(form))
        self.ends_token.push_back(ends_token)
        return 0
