"""Running the network: a bidirectional LSTM with 8-bit weights, under several heads.

Heads are scored as products of two vectors (Dozat and Manning 2017). A relation is scored only when
the chart asks for it. `engine/training/network/layers.py` is the same network in PyTorch.
"""

cimport cython
from libc.math cimport INFINITY, expf, logf
from libc.stdint cimport int8_t, uint32_t
from libc.string cimport memcpy
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport MISSING, IntMap, map_empty, map_slot, pair_key
from tflex.engine.core.tables cimport Tables
from tflex.engine.network.kernels cimport Dense, Kernels, Rows, kernels_for
from tflex.engine.network.scores cimport MOST_RELATIONS, PASSED_OVER, WITHIN_PHRASE, WordScores

from tflex.engine.network import inputs
from tflex.engine.network.pretrained import encoder_named
from tflex.errors import GrammarError

cdef enum:
    # The parts of a word's projection:
    AS_DEPENDENT = 0
    AS_HEAD = 1
    AS_RELATED = 2
    AS_GOVERNOR = 3
    FOR_TAGS = 4
    N_PARTS = 5
    MOST_INPUTS = 1024  # of a layer, as in kernels.hpp
    FARTHEST = 64  # distances beyond this are alike
    MOST_REMEMBERED = 30_000  # words

cdef float LIKELY = 0.7  # a cost

cdef struct Table:  # of embeddings
    const int8_t* weights
    const float* scales

cdef struct Remembered:  # a word, whose embedding has the same number
    int length
    bint ends_token


@cython.final
cdef class Network(WordScores):
    """After `read`, it is the scores of that utterance."""

    cdef Kernels kernels
    cdef Tables tables
    cdef object lexicon, encoder
    cdef int width, n_units, part_size, n_relations, n_upos, n_supersenses, n_vocabulary, mark
    cdef Table words, features
    cdef const uint32_t* vocabulary
    cdef const float* sides
    cdef vector[Dense] lstm  # for each layer: from its inputs, forward, and backward
    cdef Dense from_encoder, project, arcs, relations, tags, sense_hidden, senses
    cdef vector[int] buckets  # by distance, from -FARTHEST
    cdef dict first_words  # by token
    cdef list forms
    cdef vector[Remembered] remembered
    cdef vector[float] embeddings
    # Of the current utterance, with a row for each of its ends:
    cdef vector[float] embedded, states, gates, projected, outputs, topic, relation_rows
    cdef vector[int] upos
    cdef IntMap relation_numbers

    def __init__(self, Tables tables, lexicon, bint may_use_avx2=True):
        header = tables.compiled.network
        self.tables, self.lexicon, self.kernels = tables, lexicon, kernels_for(may_use_avx2)
        self.n_relations, self.n_supertags = len(header.relations), len(header.supertags)
        self.n_upos, self.n_supersenses = len(header.upos), len(header.supersenses)
        self.mark = header.upos.index("PUNCT") if "PUNCT" in header.upos else -1
        self.buckets = [inputs.distance_bucket(at) for at in range(-FARTHEST, FARTHEST + 1)]
        try:
            self._load(header)
        except (KeyError, ValueError):
            raise GrammarError("the model is damaged: its layers do not fit together") from None
        self._forget()

    cdef int _load(self, header) except -1:
        cdef size_t at = 0
        self.width = self._size("features.weights") // inputs.FEATURE_ROWS
        self.n_vocabulary = self._size("vocabulary") // sizeof(uint32_t)
        self.vocabulary = <const uint32_t*>self._array("vocabulary", 4 * self.n_vocabulary)
        self.words = self._table("words", self.n_vocabulary + 1)
        self.features = self._table("features", inputs.FEATURE_ROWS)
        self.n_units = self._size("lstm0.forward.scales") // 16
        while f"network/lstm{at // 3}.input.scales" in self.tables.arrays:
            self.lstm.resize(at + 3)
            size, name = 2 * self.n_units if at else self.width, f"lstm{at // 3}"
            self._dense(&self.lstm[at], f"{name}.input", size, 8 * self.n_units)
            self._dense(&self.lstm[at + 1], f"{name}.forward", self.n_units, 4 * self.n_units)
            self._dense(&self.lstm[at + 2], f"{name}.backward", self.n_units, 4 * self.n_units)
            at += 3
        self.part_size = size = self._size("project.scales") // (4 * N_PARTS)
        self.sides = <const float*>self._array("sides", 3 * 4 * size)
        self._dense(&self.project, "project", 2 * self.n_units, N_PARTS * size)
        self._dense(&self.arcs, "arcs", size, size + inputs.DISTANCE_BUCKETS)
        self._dense(&self.relations, "relations", size, self.n_relations)
        self._dense(&self.tags, "tags", size, self.n_supertags + self.n_upos)
        if self.n_supersenses:
            size = self._size("sense_hidden.scales") // 4
            self._dense(&self.sense_hidden, "sense_hidden", 2 * (self.n_units + self.width), size)
            self._dense(&self.senses, "senses", size, self.n_supersenses)
        if header.encoder:
            self.encoder = encoder_named(header.encoder)
            self._array("encoder.means", 4 * self.encoder.width)
            self._array("encoder.spreads", 4 * self.encoder.width)
            self._dense(&self.from_encoder, "encoder", self.encoder.width, self.width)
        if not at or self.n_units % 16 or self.width % 64 or self.n_relations >= MOST_RELATIONS:
            raise ValueError
        return 0

    cdef Py_ssize_t _size(self, str name) except -1:
        return len(self.tables.arrays["network/" + name])

    cdef const void* _array(self, str name, Py_ssize_t size) except? NULL:
        if self._size(name) != size:
            raise ValueError
        return self.tables.array("network/" + name)

    cdef Table _table(self, str name, int n_rows) except *:
        return Table(
            <const int8_t*>self._array(f"{name}.weights", n_rows * self.width),
            <const float*>self._array(f"{name}.scales", 4 * n_rows),
        )

    cdef int _dense(self, Dense* layer, str name, int n_inputs, int n_outputs) except -1:
        if n_inputs % 8 or not 0 < n_inputs <= MOST_INPUTS or n_outputs <= 0:
            raise ValueError
        layer.load(
            <const int8_t*>self._array(f"{name}.weights", n_inputs * n_outputs),
            <const float*>self._array(f"{name}.scales", 4 * n_outputs),
            <const float*>self._array(f"{name}.biases", 4 * n_outputs), n_inputs, n_outputs,
        )
        return 0

    def read(self, list tokens):
        """Score the lexicon's tokens."""
        cdef vector[int] words
        cdef int word
        if self.remembered.size() > MOST_REMEMBERED:
            self._forget()
        words.push_back(0)
        for token in tokens:
            first = self.first_words.get(token)
            word = self._remember(token) if first is None else first
            words.push_back(word)
            while not self.remembered[words.back()].ends_token:
                words.push_back(words.back() + 1)
        self.resize(
            [self.remembered[words[word]].length for word in range(1, <int>words.size())],
            self.n_supertags,
        )
        words.push_back(0)
        self._embed(words)
        self._run_lstm()
        self._score()
        self.find_doubts()
        self._find_surprise()

    cdef int _forget(self) except -1:
        self.first_words, self.forms = {}, []
        self.remembered.clear()
        self.embeddings.clear()
        return self._add_word("", 0, [inputs.EDGE_ROW], True)

    cdef int _remember(self, token) except -1:
        """The number of its first word."""
        cdef int first = self.remembered.size()
        form, spelling = token[0], self.lexicon.spelling(token)
        parts = [(form, spelling)]
        if "-" in form and not self._row_of(spelling):
            parts = [(part, part.lower()) for part in inputs.split_at_hyphens(form)]
        for at, (form, spelling) in enumerate(parts, 1):
            rows = inputs.feature_rows(form, spelling, self.lexicon.categories(spelling))
            self._add_word(form, self._row_of(spelling), rows, at == len(parts))
        self.first_words[token] = first
        return first

    cdef int _row_of(self, str spelling) except -1:
        """0 for a word that is not in the vocabulary."""
        cdef uint32_t label = inputs.word_label(spelling)
        cdef const uint32_t* end = self.vocabulary + self.n_vocabulary
        cdef const uint32_t* found = lower_bound(self.vocabulary, end, label)
        return found - self.vocabulary + 1 if found != end and found[0] == label else 0

    cdef int _add_word(self, str form, int number, list feature_rows, bint ends_token) except -1:
        self.embeddings.resize(self.embeddings.size() + self.width)
        cdef float* embedding = &self.embeddings[self.embeddings.size() - self.width]
        add_row(embedding, self.words, number, self.width)
        for number in feature_rows:
            add_row(embedding, self.features, number, self.width)
        self.forms.append(form)
        self.remembered.push_back(Remembered(len(form), ends_token))
        return 0

    cdef int _embed(self, vector[int]& words) except -1:
        cdef size_t at, width = self.width
        cdef Rows embedded = rows_of(self.embedded, words.size(), width)
        for at in range(words.size()):
            memcpy(&self.embedded[at * width], &self.embeddings[words[at] * width], 4 * width)
        if self.encoder is None or not self.size:
            return 0
        forms = [self.forms[words[at]] for at in range(1, words.size() - 1)]
        cdef bytes encoded = self.encoder.vectors([forms])[0].numpy().tobytes()
        cdef const float* values = <const float*><const char*>encoded
        cdef const float* means = <const float*>self.tables.array("network/encoder.means")
        cdef const float* spreads = <const float*>self.tables.array("network/encoder.spreads")
        width = self.from_encoder.n_inputs
        cdef Rows standard = rows_of(self.gates, self.size, width)
        for at in range(self.size * width):
            standard.values[at] = (values[at] - means[at % width]) / spreads[at % width]
        self.kernels.multiply(self.from_encoder, standard, self.size, row(embedded, 1), True)
        return 0

    cdef int _run_lstm(self) except -1:
        cdef int n_rows = self.size + 2, units = self.n_units, way, step, word
        cdef Rows below = Rows(self.embedded.data(), self.width), gate, state
        cdef Rows states = rows_of(self.states, n_rows, 2 * units)
        cdef Rows gates = rows_of(self.gates, n_rows, 8 * units)
        cdef size_t layer
        for layer in range(0, self.lstm.size(), 3):
            self.kernels.multiply(self.lstm[layer], below, n_rows, gates, False)
            for way in range(2):
                self.outputs.assign(units, 0)  # the cell
                for step in range(n_rows):
                    word = n_rows - 1 - step if way else step
                    gate = Rows(row(gates, word).values + 4 * units * way, 0)
                    if step:
                        self.kernels.multiply(self.lstm[layer + 1 + way], state, 1, gate, True)
                    state = Rows(row(states, word).values + units * way, 0)
                    self.kernels.lstm_step(gate.values, self.outputs.data(), state.values, units)
            below = states
        return 0

    cdef int _score(self) except -1:
        cdef int word, head, size = self.size, part = self.part_size
        cdef Rows states = Rows(self.states.data(), 2 * self.n_units)
        cdef Rows projected = rows_of(self.projected, size + 1, self.project.n_outputs)
        self.kernels.multiply(self.project, states, size + 1, projected, False)
        rectify(projected.values, (size + 1) * projected.stride)
        cdef Rows outputs = rows_of(self.outputs, size + 1, self.arcs.n_outputs)
        cdef Rows heads = Rows(projected.values + AS_HEAD * part, projected.stride)
        cdef const float* scores
        cdef float* costs
        self.kernels.multiply(self.arcs, row(projected, 1), size, row(outputs, 1), False)
        for word in range(1, size + 1):
            scores, costs = row(outputs, word).values, &self.head_costs[word * (size + 1)]
            self.kernels.dot_products(scores, heads, size + 1, part, costs)
            costs[0] += scores[part]
            for head in range(1, size + 1):
                costs[head] += scores[
                    part + self.buckets[FARTHEST + max(-FARTHEST, min(head - word, FARTHEST))]
                ]
            costs[word] = min(costs[word], -1e6)
            to_costs(costs, size + 1, costs)
        outputs = rows_of(self.outputs, size + 1, self.tags.n_outputs)
        projected.values += FOR_TAGS * part
        self.kernels.multiply(self.tags, row(projected, 1), size, row(outputs, 1), False)
        self.upos.resize(size + 1)
        for word in range(1, size + 1):
            scores = row(outputs, word).values
            to_costs(scores, self.n_supertags, &self.supertag_costs[word * self.n_supertags])
            costs = &self.supertag_costs[word * self.n_supertags]
            self.is_loose[word] = min(costs[WITHIN_PHRASE], costs[PASSED_OVER]) < LIKELY
            self.upos[word] = best_of(scores + self.n_supertags, self.n_upos)
            self.is_mark[word] = self.upos[word] == self.mark
        map_empty(&self.relation_numbers)
        self.relation_rows.clear()
        self.topic.clear()
        return 0

    cdef int _find_surprise(self) except -1:
        cdef int word
        self.surprise = 0
        for word in range(1, self.size + 1):
            if not self.is_mark[word]:
                self.surprise += (
                    surprise(&self.head_costs[word * (self.size + 1)], self.size + 1)
                    + surprise(self.relation_costs(word, self.best_heads[word]), self.n_relations)
                    + surprise(&self.supertag_costs[word * self.n_supertags], self.n_supertags)
                )
        return 0

    cdef const float* relation_costs(self, int dependent, int head) except NULL nogil:
        cdef int* first = map_slot(&self.relation_numbers, pair_key(dependent, head))
        if first[0] != MISSING:
            return &self.relation_rows[first[0]]
        cdef float[MOST_INPUTS] pair
        cdef int at, part = self.part_size, stride = self.project.n_outputs
        cdef const float* related = &self.projected[dependent * stride + AS_RELATED * part]
        cdef const float* governor = &self.projected[head * stride + AS_GOVERNOR * part]
        cdef const float* side = self.sides + part * (0 if head == 0 else 1 + (head > dependent))
        for at in range(part):
            pair[at] = related[at] - governor[at] + side[at]
        rectify(pair, part)
        first[0] = self.relation_rows.size()
        self.relation_rows.resize(first[0] + MOST_RELATIONS)
        cdef float* costs = &self.relation_rows[first[0]]
        self.kernels.multiply(self.relations, Rows(&pair[0], 0), 1, Rows(costs, 0), False)
        to_costs(costs, self.n_relations, costs)
        return costs

    def words_of(self, list tokens):
        """For each token of an analysis, the word that it ends in."""
        cdef size_t end = 0
        cdef list words = []
        for token in tokens:
            end = min(end + len(<str>token), self.word_at.size())
            words.append(self.word_at[end - 1] if end else 1)
        return words

    def best_upos(self, list words, list names):
        return [names[self.upos[word]] for word in words]

    def best_supersense(self, int word, bytes prior):
        """`prior` has a float to add for each."""
        cdef float[MOST_INPUTS] hidden
        cdef int at, width = self.width, units = 2 * self.n_units
        if not 0 < word <= self.size or len(prior) != 4 * self.n_supersenses:
            raise ValueError("no such word, or a prior of another size")
        if self.topic.empty():
            self._find_topic()
        cdef float* seen = self.topic.data()
        memcpy(seen, &self.states[word * units], 4 * units)
        memcpy(seen + units, &self.embedded[word * width], 4 * width)
        self.kernels.multiply(self.sense_hidden, Rows(seen, 0), 1, Rows(&hidden[0], 0), False)
        rectify(hidden, self.senses.n_inputs)
        cdef Rows scores = rows_of(self.outputs, 1, self.senses.n_outputs)
        self.kernels.multiply(self.senses, Rows(&hidden[0], 0), 1, scores, False)
        for at in range(self.n_supersenses):
            scores.values[at] += (<const float*><const char*>prior)[at]
        return best_of(scores.values, self.n_supersenses)

    cdef int _find_topic(self) except -1:
        """The mean of the words' embeddings, after room for a word's state and its own."""
        cdef int word, at
        self.topic.resize(self.sense_hidden.n_inputs)
        cdef float* mean = &self.topic[self.topic.size() - self.width]
        for word in range(1, self.size + 1):
            for at in range(self.width):
                mean[at] += self.embedded[word * self.width + at] * (<float>1 / self.size)
        return 0


cdef inline Rows rows_of(vector[float]& values, size_t n_rows, size_t width) except *:
    if values.size() < n_rows * width:
        values.resize(n_rows * width)
    return Rows(values.data(), width)


cdef inline Rows row(Rows rows, int first) noexcept nogil:
    return Rows(rows.values + <size_t>first * rows.stride, rows.stride)


cdef inline void add_row(float* sums, Table table, size_t number, int width) noexcept nogil:
    cdef int at
    for at in range(width):
        sums[at] += table.scales[number] * table.weights[number * width + at]


cdef inline void rectify(float* values, int size) noexcept nogil:
    cdef int at
    for at in range(size):
        values[at] = values[at] if values[at] > 0 else 0


cdef inline float surprise(const float* costs, int size) noexcept nogil:
    """The negative logarithm of the chance of the likeliest."""
    cdef float total = 0
    cdef int at
    for at in range(size):
        if costs[at] < 7:
            total += expf(-costs[at])
    return logf(total)


cdef inline int best_of(const float* scores, int size) noexcept nogil:
    cdef int at, best = 0
    cdef float most = -INFINITY
    for at in range(size):
        if scores[at] > most:
            best, most = at, scores[at]
    return best


cdef inline void to_costs(const float* scores, int size, float* costs) noexcept nogil:
    cdef float best = scores[best_of(scores, size)]
    cdef int at
    for at in range(size):
        costs[at] = best - scores[at]
