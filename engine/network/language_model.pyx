"""How likely a sequence of words is, by a small LSTM with 8-bit weights.

It was trained to need no sum over its vocabulary, so a word costs one step and one product.
`engine/training/network/language_model.py` is the same model in PyTorch.
"""

cimport cython
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from tflex.engine.network.kernels cimport Dense, Kernels, Rows
from tflex.engine.network.weights cimport MOST_INPUTS, TILE, Table, Weights, add_row

from tflex.engine.network.spoken_words import BOUNDARY, UNKNOWN, spoken_words

cdef struct Prefix:
    int shorter, row  # the prefix without its last word, and that word
    size_t place  # in the memory; 0 until it is worked out


@cython.final
cdef class LanguageModel:
    cdef Kernels kernels
    cdef Dense from_input, recurrent, project
    cdef int width, n_units
    cdef dict rows  # by word
    cdef Weights weights
    cdef Table words
    cdef const float* biases  # by row
    # Of the current utterance:
    cdef dict longer, spellings  # a prefix by the shorter one and a row; the rows of a text
    cdef vector[Prefix] prefixes
    cdef vector[float] memory  # for each prefix: cell, state, and what the next word is scored by

    def __init__(self, arrays):
        """Raises ValueError or KeyError unless the arrays fit together."""
        words = bytes(arrays["vocabulary"]).decode().split("\n")
        self.rows, self.weights = {word: row for row, word in enumerate(words)}, Weights(arrays)
        self.kernels = self.weights.kernels
        self.width = self.weights.n_outputs("project")
        self.n_units = self.weights.n_outputs("recurrent") // 4
        if self.width % TILE or self.n_units % TILE:
            raise ValueError("the layers do not fill whole tiles")
        self.words = self.weights.table("words", len(words), self.width)
        self.biases = self.weights.floats("words.biases", len(words))
        self.weights.load(&self.from_input, "input", self.width, 4 * self.n_units)
        self.weights.load(&self.recurrent, "recurrent", self.n_units, 4 * self.n_units)
        self.weights.load(&self.project, "project", self.n_units, self.width)
        self.begin()

    def begin(self):
        """Forget the last utterance's prefixes. The empty one is always 0."""
        self.longer, self.spellings = {}, {}
        self.memory.assign(2 * self.n_units + self.width, 0)
        self.prefixes.assign(1, Prefix(-1, BOUNDARY, 0))

    def extend(self, int prefix, str text):
        """The prefix with these words after it, and the logarithm of their probability there."""
        cdef double total = 0
        if (rows := self.spellings.get(text)) is None:
            rows = [self.rows.get(word, UNKNOWN) for word in spoken_words(text.lower())]
            self.spellings[text] = rows
        for row in rows:
            total += self._score(prefix, row)
            if (prefix, row) not in self.longer:
                self.longer[prefix, row] = self.prefixes.size()
                self.prefixes.push_back(Prefix(prefix, row, 0))
            prefix = self.longer[prefix, row]
        return prefix, total

    def end(self, int prefix):
        """The logarithm of the probability that the utterance ends here."""
        return self._score(prefix, BOUNDARY)

    cdef float _score(self, int prefix, int row) except? 1:
        if not self.prefixes.at(prefix).place:  # most prefixes are pruned before this is needed
            self._step(&self.prefixes[prefix])
        cdef const float* wanted = &self.memory[self.prefixes[prefix].place + 2 * self.n_units]
        cdef float total = 0
        cdef int at
        for at in range(self.width):
            total += wanted[at] * self.words.weights[row * self.width + at]
        return self.words.scales[row] * total + self.biases[row]

    cdef int _step(self, Prefix* prefix) except -1:
        cdef float[MOST_INPUTS] word
        cdef float[4 * MOST_INPUTS] gates
        cdef int units = self.n_units
        self.memory.resize(self.memory.size() + 2 * units + self.width)
        prefix.place = self.memory.size() - 2 * units - self.width
        cdef float* new = &self.memory[prefix.place]
        cdef float* old = self.memory.data()
        if prefix.shorter >= 0:
            old += self.prefixes[prefix.shorter].place
        memset(word, 0, self.width * sizeof(float))
        add_row(word, self.words, prefix.row)
        memcpy(new, old, units * sizeof(float))
        self.kernels.multiply(self.from_input, Rows(&word[0], 0), 1, Rows(&gates[0], 0), False)
        self.kernels.multiply(self.recurrent, Rows(old + units, 0), 1, Rows(&gates[0], 0), True)
        self.kernels.lstm_step(gates, new, new + units, units)
        self.kernels.multiply(
            self.project, Rows(new + units, 0), 1, Rows(new + 2 * units, 0), False
        )
        return 0
