"""Running the network: a bidirectional LSTM with 8-bit weights, under several heads.

Heads are scored as products of two vectors (Dozat and Manning 2017). A relation is scored only when
the chart asks for it. `engine/training/network/layers.py` is the same network in PyTorch.
"""

cimport cython
from libc.math cimport INFINITY, expf, logf
from libc.string cimport memcpy
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport MISSING, IntMap, map_empty, map_slot, pair_key
from tflex.engine.core.tables cimport Tables
from tflex.engine.network.embeddings cimport BOUNDARY, Embeddings
from tflex.engine.network.kernels cimport Dense, Kernels, Rows, kernels_for
from tflex.engine.network.scores cimport MOST_RELATIONS, PASSED_OVER, WITHIN_PHRASE, WordScores
from tflex.engine.network.weights cimport MOST_INPUTS, TILE, Weights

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
    FARTHEST = 64  # distances beyond this are alike

cdef enum Side:  # where a word has its head
    AT_ROOT, TO_LEFT, TO_RIGHT

cdef float LIKELY = 0.7  # a cost

cdef struct LstmLayer:
    Dense from_input
    Dense[2] recurrent  # forward, and backward


@cython.final
cdef class Network(WordScores):
    """After `read`, it is the scores of that utterance."""

    cdef Kernels kernels
    cdef Weights weights
    cdef Embeddings embeddings
    cdef int width, n_units, part_size, n_relations, n_upos, n_supersenses, mark
    cdef const float* sides
    cdef vector[LstmLayer] lstm
    cdef Dense project, arcs, relations, tags, sense_hidden, senses
    cdef vector[int] buckets  # by distance, from -FARTHEST
    # Only with a pretrained encoder:
    cdef object encoder
    cdef Dense from_encoder
    cdef const float* encoder_means
    cdef const float* encoder_spreads
    # Of the current utterance, with a row for each of its ends:
    cdef vector[float] embedded, states, gates, projected, outputs, topic, relation_rows
    cdef vector[int] upos
    cdef IntMap relation_numbers

    def __init__(self, Tables tables, lexicon, bint may_use_avx2=True):
        header = tables.compiled.network
        self.weights, self.kernels = Weights(tables.arrays, "network/"), kernels_for(may_use_avx2)
        self.n_relations, self.n_supertags = len(header.relations), len(header.supertags)
        self.n_upos, self.n_supersenses = len(header.upos), len(header.supersenses)
        self.mark = header.upos.index("PUNCT") if "PUNCT" in header.upos else -1
        self.buckets = [inputs.distance_bucket(at) for at in range(-FARTHEST, FARTHEST + 1)]
        try:
            self.embeddings = Embeddings(self.weights, lexicon)
            self.width = self.embeddings.width
            self._load_lstm(self.weights)
            self._load_heads(self.weights)
            if header.encoder:
                self._load_encoder(self.weights, header.encoder)
        except (KeyError, ValueError):
            raise GrammarError("the model is damaged: its layers do not fit together") from None

    cdef int _load_lstm(self, Weights weights) except -1:
        cdef LstmLayer* layer
        cdef int units = weights.n_outputs("lstm0.forward") // 4, n_inputs = self.width
        if units % (TILE // 4) or self.width % TILE:
            raise ValueError("the LSTM does not fill whole tiles")
        while self.lstm.empty() or weights.has(f"lstm{self.lstm.size()}.input.scales"):
            name = f"lstm{self.lstm.size()}"
            self.lstm.resize(self.lstm.size() + 1)
            layer = &self.lstm.back()
            weights.load(&layer.from_input, f"{name}.input", n_inputs, 8 * units)
            weights.load(&layer.recurrent[0], f"{name}.forward", units, 4 * units)
            weights.load(&layer.recurrent[1], f"{name}.backward", units, 4 * units)
            n_inputs = 2 * units
        self.n_units = units
        return 0

    cdef int _load_heads(self, Weights weights) except -1:
        cdef int hidden, part = weights.n_outputs("project") // N_PARTS
        if self.n_relations >= MOST_RELATIONS:
            raise ValueError("too many relations")
        self.part_size, self.sides = part, weights.floats("sides", 3 * part)
        weights.load(&self.project, "project", 2 * self.n_units, N_PARTS * part)
        weights.load(&self.arcs, "arcs", part, part + inputs.DISTANCE_BUCKETS)
        weights.load(&self.relations, "relations", part, self.n_relations)
        weights.load(&self.tags, "tags", part, self.n_supertags + self.n_upos)
        if self.n_supersenses:
            hidden = weights.n_outputs("sense_hidden")
            weights.load(
                &self.sense_hidden, "sense_hidden", 2 * (self.n_units + self.width), hidden
            )
            weights.load(&self.senses, "senses", hidden, self.n_supersenses)
        return 0

    cdef int _load_encoder(self, Weights weights, str name) except -1:
        self.encoder = encoder_named(name)
        self.encoder_means = weights.floats("encoder.means", self.encoder.width)
        self.encoder_spreads = weights.floats("encoder.spreads", self.encoder.width)
        return weights.load(&self.from_encoder, "encoder", self.encoder.width, self.width)

    def read(self, list tokens):
        """Score the lexicon's tokens."""
        cdef vector[int] words = [BOUNDARY]
        self.embeddings.add_words(tokens, words)
        forms = [self.embeddings.forms[words[at]] for at in range(1, <int>words.size())]
        words.push_back(BOUNDARY)
        self.resize([len(<str>form) for form in forms], self.n_supertags)
        self._embed(words)
        if self.encoder is not None and forms:
            self._add_encoding(forms)
        self._run_lstm()
        self._project()
        self._score_heads()
        self._score_tags()
        self.find_doubts()
        self._find_surprise()

    cdef int _embed(self, vector[int]& words) except -1:
        cdef size_t at, width = self.width
        cdef const float* vectors = self.embeddings.vectors.data()
        cdef Rows embedded = rows_of(self.embedded, words.size(), width)
        for at in range(words.size()):
            memcpy(row(embedded, at).values, vectors + words[at] * width, width * sizeof(float))
        return 0

    cdef int _add_encoding(self, list forms) except -1:
        cdef bytes encoded = self.encoder.vectors([forms])[0].numpy().tobytes()
        cdef const float* values = <const float*><const char*>encoded
        cdef size_t at, width = self.from_encoder.n_inputs
        cdef Rows standard = rows_of(self.gates, self.size, width)
        cdef Rows embedded = Rows(self.embedded.data(), self.width)
        for at in range(self.size * width):
            standard.values[at] = values[at] - self.encoder_means[at % width]
            standard.values[at] /= self.encoder_spreads[at % width]
        self.kernels.multiply(self.from_encoder, standard, self.size, row(embedded, 1), True)
        return 0

    cdef int _run_lstm(self) except -1:
        cdef int n_rows = self.size + 2, units = self.n_units, way, step, word
        cdef Rows below = Rows(self.embedded.data(), self.width), gate, state
        cdef Rows states = rows_of(self.states, n_rows, 2 * units)
        cdef Rows gates = rows_of(self.gates, n_rows, 8 * units)
        cdef LstmLayer* layer
        cdef size_t depth
        for depth in range(self.lstm.size()):
            layer = &self.lstm[depth]
            self.kernels.multiply(layer.from_input, below, n_rows, gates, False)
            for way in range(2):
                self.outputs.assign(units, 0)  # the cell
                for step in range(n_rows):
                    word = n_rows - 1 - step if way else step
                    gate = Rows(row(gates, word).values + 4 * units * way, 0)
                    if step:
                        self.kernels.multiply(layer.recurrent[way], state, 1, gate, True)
                    state = Rows(row(states, word).values + units * way, 0)
                    self.kernels.lstm_step(gate.values, self.outputs.data(), state.values, units)
            below = states
        return 0

    cdef int _project(self) except -1:
        """What was worked out from the last utterance's projections is dropped."""
        cdef Rows states = Rows(self.states.data(), 2 * self.n_units)
        cdef Rows projected = rows_of(self.projected, self.size + 1, self.project.n_outputs)
        self.kernels.multiply(self.project, states, self.size + 1, projected, False)
        rectify(projected.values, (self.size + 1) * projected.stride)
        self.relation_rows.clear()
        self.topic.clear()
        return map_empty(&self.relation_numbers)

    cdef inline Rows _part(self, int part) noexcept nogil:
        """Of the projections, by word."""
        return Rows(self.projected.data() + part * self.part_size, self.project.n_outputs)

    cdef int _score_heads(self) except -1:
        cdef int word, head, size = self.size, part = self.part_size
        cdef Rows outputs = rows_of(self.outputs, size + 1, self.arcs.n_outputs)
        cdef Rows dependents = self._part(AS_DEPENDENT), heads = self._part(AS_HEAD)
        cdef const float* scores
        cdef float* costs
        self.kernels.multiply(self.arcs, row(dependents, 1), size, row(outputs, 1), False)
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
        return 0

    cdef int _score_tags(self) except -1:
        cdef int word, size = self.size
        cdef Rows outputs = rows_of(self.outputs, size + 1, self.tags.n_outputs)
        cdef const float* scores
        cdef float* costs
        self.kernels.multiply(self.tags, row(self._part(FOR_TAGS), 1), size, row(outputs, 1), False)
        self.upos.resize(size + 1)
        for word in range(1, size + 1):
            scores, costs = row(outputs, word).values, &self.supertag_costs[word * self.n_supertags]
            to_costs(scores, self.n_supertags, costs)
            self.is_loose[word] = min(costs[WITHIN_PHRASE], costs[PASSED_OVER]) < LIKELY
            self.upos[word] = best_of(scores + self.n_supertags, self.n_upos)
            self.is_mark[word] = self.upos[word] == self.mark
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
        cdef int at, part = self.part_size
        cdef const float* related = row(self._part(AS_RELATED), dependent).values
        cdef const float* governor = row(self._part(AS_GOVERNOR), head).values
        cdef Side where = AT_ROOT if head == 0 else TO_RIGHT if head > dependent else TO_LEFT
        cdef const float* side = self.sides + part * <int>where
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
