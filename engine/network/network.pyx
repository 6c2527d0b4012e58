"""Running the network: a bidirectional LSTM with 8-bit weights, under several heads.

Heads are scored as products of two vectors (Dozat and Manning 2017). A relation is scored only when
the chart asks for it. `engine/training/network/layers.py` is the same network in PyTorch.
"""

cimport cython
from libc.math cimport expf, logf
from libc.string cimport memcpy, memset

from tflex.engine.core.intmap cimport MISSING, map_empty, map_slot, pair_key
from tflex.engine.core.tables cimport Tables
from tflex.engine.network.embeddings cimport BOUNDARY
from tflex.engine.network.kernels cimport WITH_AVX512, best_of
from tflex.engine.network.scores cimport MOST_RELATIONS, PASSED_OVER, WITHIN_PHRASE
from tflex.engine.network.weights cimport MOST_INPUTS, TILE

from tflex.engine.network import inputs
from tflex.engine.network.pretrained import encoder_for_parsing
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


@cython.final
cdef class Network(WordScores):
    """After `read`, it is the scores of that utterance."""

    def __init__(self, Tables tables, lexicon, int instructions=WITH_AVX512):
        """`instructions` are the best that it may use; `kernels.hpp` numbers them."""
        header = tables.compiled.network
        self.weights = Weights(tables.arrays, "network/", instructions)
        self.kernels = self.weights.kernels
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
        if units % (TILE // 4):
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
        if self.n_relations >= MOST_RELATIONS or self.n_supertags <= PASSED_OVER or not self.n_upos:
            raise ValueError("too many relations, or too few tags")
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
        prefix = weights.prefix + "adapters/"
        adapters = {
            key.removeprefix(prefix): data
            for key, data in weights.arrays.items() if key.startswith(prefix)
        }
        if self.width % TILE:
            raise ValueError("the encoder's vectors do not fill whole tiles")
        self.encoder = encoder_for_parsing(name, adapters)
        self.encoder_means = weights.floats("encoder.means", self.encoder.width)
        self.encoder_spreads = weights.floats("encoder.spreads", self.encoder.width)
        return weights.load(&self.from_encoder, "encoder", self.encoder.width, self.width)

    def read(self, list tokens):
        """Score the lexicon's tokens."""
        cdef size_t at, width = self.width
        self.words.assign(1, BOUNDARY)
        self.embeddings.add_words(tokens, self.words)
        self.lengths.clear()
        for at in range(1, self.words.size()):
            self.lengths.push_back(self.embeddings.lengths[self.words[at]])
        self.words.push_back(BOUNDARY)
        self.resize(self.lengths, self.n_supertags)
        cdef float* embedded = rows_of(self.embedded, self.words.size(), width).values
        for at in range(self.words.size()):
            memcpy(
                embedded + at * width, &self.embeddings.vectors[self.words[at] * width], 4 * width
            )
        if self.encoder is not None and self.size:
            self._add_encoding(
                [self.embeddings.forms[word] for word in self.words][1:self.size + 1]
            )
        self._run_lstm()
        self._project()
        self._score_heads()
        self._score_tags()
        self.find_marginals()

    cdef int _add_encoding(self, list forms) except -1:
        cdef bytes encoded = self.encoder.vectors([forms]).numpy().tobytes()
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
        """The two directions take turns, so that the processor can overlap their steps."""
        cdef int n_rows = self.size + 2, units = self.n_units, way, step, word
        cdef Rows below = Rows(self.embedded.data(), self.width)
        cdef Rows states = rows_of(self.states, n_rows, 2 * units)
        cdef Rows gates = rows_of(self.gates, n_rows, 8 * units)
        cdef Rows[2] gate, state
        cdef LstmLayer* layer
        cdef size_t depth
        for depth in range(self.lstm.size()):
            layer = &self.lstm[depth]
            self.kernels.multiply(layer.from_input, below, n_rows, gates, False)
            self.cells.assign(2 * units, 0)
            for step in range(n_rows):
                for way in range(2):
                    word = n_rows - 1 - step if way else step
                    gate[way] = Rows(row(gates, word).values + 4 * units * way, 0)
                    if step:
                        self.kernels.multiply(layer.recurrent[way], state[way], 1, gate[way], True)
                    state[way] = Rows(row(states, word).values + units * way, 0)
                for way in range(2):
                    self.kernels.lstm_step(
                        gate[way].values, &self.cells[units * way], state[way].values, units
                    )
            below = states
        return 0

    cdef int _project(self) except -1:
        """What was worked out from the last utterance's projections is dropped."""
        cdef Rows states = Rows(self.states.data(), 2 * self.n_units)
        cdef Rows projected = rows_of(self.projected, self.size + 1, self.project.n_outputs)
        self.kernels.multiply(self.project, states, self.size + 1, projected, False)
        rectify(projected.values, (self.size + 1) * projected.stride)
        self.n_relation_rows = 0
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
            self.kernels.to_costs(costs, size + 1, costs)
            self.best_heads[word] = best_of(costs, size + 1)
        return 0

    cdef int _score_tags(self) except -1:
        cdef int word, size = self.size
        cdef Rows outputs = rows_of(self.outputs, size + 1, self.tags.n_outputs)
        cdef float* scores
        cdef float* costs
        self.kernels.multiply(self.tags, row(self._part(FOR_TAGS), 1), size, row(outputs, 1), False)
        self.upos.resize(size + 1)
        for word in range(1, size + 1):
            scores, costs = row(outputs, word).values, &self.supertag_costs[word * self.n_supertags]
            self.kernels.to_costs(scores, self.n_supertags, costs)
            self.is_loose[word] = min(costs[WITHIN_PHRASE], costs[PASSED_OVER]) < LIKELY
            scores += self.n_supertags
            self.kernels.to_costs(scores, self.n_upos, scores)
            self.upos[word] = best_of(scores, self.n_upos)
            self.is_mark[word] = self.upos[word] == self.mark
        return 0

    cdef float surprise(self) except -1:
        cdef float total = 0
        cdef int word
        for word in range(1, self.size + 1):
            if not self.is_mark[word]:
                total += (
                    surprise_of(&self.head_costs[word * (self.size + 1)], self.size + 1)
                    + surprise_of(
                        self.relation_costs(word, self.best_heads[word]), self.n_relations
                    )
                    + surprise_of(&self.supertag_costs[word * self.n_supertags], self.n_supertags)
                )
        return total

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
        first[0] = self.n_relation_rows * MOST_RELATIONS
        self.n_relation_rows += 1
        if self.relation_rows.size() <= <size_t>first[0]:
            self.relation_rows.resize(first[0] + MOST_RELATIONS)
        cdef float* costs = &self.relation_rows[first[0]]
        self.kernels.multiply(self.relations, Rows(&pair[0], 0), 1, Rows(costs, 0), False)
        self.kernels.to_costs(costs, self.n_relations, costs)
        return costs

    cdef Rows score_senses(self, vector[int]& words) except *:
        """Return a row of the supersenses' scores for each of these words, until the next call."""
        cdef int word, at, width = self.width, units = 2 * self.n_units, count = words.size()
        cdef Rows seen = rows_of(self.gates, count, self.sense_hidden.n_inputs)
        cdef Rows hidden = rows_of(self.hidden, count, self.sense_hidden.n_outputs)
        cdef Rows scores = rows_of(self.outputs, count, self.senses.n_outputs)
        cdef float[MOST_INPUTS] mean  # of the words' embeddings
        cdef const float* embedded = self.embedded.data()
        cdef float share = <float>1 / self.size
        memset(mean, 0, 4 * width)
        for word in range(1, self.size + 1):
            for at in range(width):
                mean[at] += embedded[word * width + at] * share
        for at in range(count):
            memcpy(row(seen, at).values, &self.states[words[at] * units], 4 * units)
            memcpy(row(seen, at).values + units, embedded + words[at] * width, 4 * width)
            memcpy(row(seen, at).values + units + width, mean, 4 * width)
        self.kernels.multiply(self.sense_hidden, seen, count, hidden, False)
        rectify(hidden.values, count * hidden.stride)
        self.kernels.multiply(self.senses, hidden, count, scores, False)
        return scores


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


cdef inline float surprise_of(const float* costs, int size) noexcept nogil:
    """The negative logarithm of the chance of the likeliest."""
    cdef float total = 0
    cdef int at
    for at in range(size):
        if costs[at] < 7:
            total += expf(-costs[at])
    return logf(total)
