"""Fitting the supertagger by AdaGrad. Only what goes with some gold tag is a feature."""

cimport cython
from libc.math cimport exp, sqrt
from libcpp.vector cimport vector

from tflex.engine.ranking.maxent cimport EMPTY, UNSEEN, followed_by
from tflex.engine.ranking.ubertags cimport Choice, Ubertagger

cdef float RATE = 0.15, FIRST_SQUARES = 0.1, LEAST_ERROR = 1e-4


@cython.final
cdef class TaggerFitter:
    cdef Ubertagger tagger
    cdef vector[Choice] choices  # the gold tag is the first
    cdef vector[float] squares, scores
    cdef readonly dict features  # as keys, in the order in which they came

    def __init__(self, Ubertagger tagger):
        self.tagger, self.features = tagger, {}

    def __len__(self):
        return self.choices.size()

    def add(self, list cues, list tags):
        """The cues as labels, and the tags to choose among, with the gold one first."""
        cdef Choice choice
        model = self.tagger.model
        for cue in cues:
            for part in self.tagger.parts[tags[0]]:
                if (cue, part) not in self.features:
                    self.features[cue, part] = model.add((cue, part), 0)
        choice.cues, choice.tags = [followed_by(model, EMPTY, cue) for cue in cues], tags
        self.choices.push_back(choice)

    def learn(self, vector[int] order):
        cdef vector[float] errors = vector[float](len(self.tagger.model.labels))  # by part
        cdef int number, at, part
        self.squares.resize(self.tagger.model.weights.size(), FIRST_SQUARES)
        for number in order:
            self.tagger.score(self.choices[number], self.scores)
            for at in range(<int>self.scores.size()):
                for part in self.tagger.part_labels[self.choices[number].tags[at]]:
                    errors[part] += (at == 0) - exp(self.scores[at])
            for at in self.choices[number].tags:
                for part in self.tagger.part_labels[at]:
                    if abs(errors[part]) > LEAST_ERROR:
                        self._step(self.choices[number].cues, part, errors[part])
                    errors[part] = 0

    cdef void _step(self, vector[int]& cues, int part, float error) noexcept:
        cdef int cue, feature
        for cue in cues:
            feature = followed_by(self.tagger.model, cue, part)
            if feature != UNSEEN:
                self.squares[feature] += error * error
                self.tagger.model.weights[feature] += RATE * error / sqrt(self.squares[feature])
