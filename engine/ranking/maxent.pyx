"""The weights of a model for a grammar of signs, in a trie over its features' labels.

`grammar/typed/models.py` says what a feature is.
"""

cimport cython

from tflex.engine.core.intmap cimport FIRST_BUCKETS, map_reset, map_slot

from tflex.grammar.typed.models import FIRST_LABELS, LABELS, FEATURES, WEIGHTS, read_labels


@cython.final
cdef class Maxent:
    def __init__(self, arrays=None):
        """Without arrays it has no features yet."""
        names = read_labels(arrays[LABELS]) if arrays else FIRST_LABELS
        self.labels = {name: number for number, name in enumerate(names)}
        map_reset(&self.beginnings, FIRST_BUCKETS)
        map_reset(&self.longer_ancestries, FIRST_BUCKETS)
        self.weights.resize(1)
        self.ancestries.resize(1)
        if not arrays:
            return
        cdef const int[::1] rows = memoryview(arrays[FEATURES]).cast("i")
        cdef const float[::1] weights = memoryview(arrays[WEIGHTS]).cast("f")
        cdef Py_ssize_t at, first = 0, count = 0
        for at in range(rows.shape[0]):
            if rows[at] < 0 and count < weights.shape[0]:
                self._add(&rows[first], at - first, weights[count])
                first, count = at + 1, count + 1

    def label(self, str name):
        return self.labels.get(name, UNSEEN)

    def new_label(self, str name):
        return self.labels.setdefault(name, len(self.labels))

    def add(self, vector[int] feature, float weight):
        """To the weight that it has, which is returned."""
        cdef int beginning = self._add(feature.data(), feature.size(), weight)
        return self.weights[beginning]

    cdef int _add(self, const int* feature, int size, float weight) except -1:
        cdef int at, beginning = EMPTY, first_ancestor = size
        cdef int* longer
        for at in range(size):
            longer = map_slot(&self.beginnings, pair_key(beginning, feature[at]))
            if longer[0] == MISSING:
                longer[0] = self.weights.size()
                self.weights.push_back(0)
            beginning = longer[0]
            if feature[at] == ABOVE:
                first_ancestor = at + 1
        self.weights[beginning] += weight
        # A node must know of the ancestors that matter to any node below it, too.
        cdef int first, ancestry
        cdef vector[int] ancestors
        for first in range(first_ancestor, size):
            ancestry = EMPTY
            for at in range(first, size):
                longer = map_slot(&self.longer_ancestries, pair_key(ancestry, feature[at]))
                if longer[0] == MISSING:
                    longer[0] = self.ancestries.size()
                    ancestors.assign(feature + first, feature + at + 1)
                    self.ancestries.push_back(ancestors)
                ancestry = longer[0]
        return beginning

    cdef int ancestry_below(self, int ancestry, int label) noexcept nogil:
        """That of the daughters of a node with this label, as far as any feature looks."""
        cdef int ancestor, longer
        cdef int found = map_get(&self.longer_ancestries, pair_key(EMPTY, label))
        if found == MISSING:
            return EMPTY
        for ancestor in self.ancestries[ancestry]:
            longer = map_get(&self.longer_ancestries, pair_key(found, ancestor))
            if longer == MISSING:
                break
            found = longer
        return found

    cdef float weight_under(self, int local_tree, int ancestry) noexcept nogil:
        """Of the local tree alone, and with each number of its ancestors."""
        if local_tree == UNSEEN:
            return 0
        cdef float total = self.weights[local_tree]
        cdef int ancestor, beginning = followed_by(self, local_tree, ABOVE)
        for ancestor in self.ancestries[ancestry]:
            beginning = followed_by(self, beginning, ancestor)
            if beginning == UNSEEN:
                break
            total += self.weights[beginning]
        return total
