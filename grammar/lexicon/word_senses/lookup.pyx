"""Looking a lemma up in the inventory of senses that a model carries, and weighing its senses."""

import zlib
from collections import namedtuple

cimport cython
from libc.math cimport log
from libc.string cimport strncmp

from tflex.grammar.terms.records cimport acyclic, new_record

from tflex.grammar.lexicon.word_senses.inventory import KEY_PARTS, SUPERSENSES

cdef float OUTSIDE = -5, IMPOSSIBLE = -1000  # for a supersense of no sense, and for another part's
cdef double LEAST_USES = 0.05

#: `uses` and `classes` are of all the lemma's senses in this supersense: their uses in WordNet's
#: tagged texts, smoothed; and their classes in the lexicon, this sense's first.
WordSense = namedtuple("WordSense", "key uses classes")


@cython.final
cdef class SenseInventory:
    """`packed` is what `packed_inventory` gives, or empty."""

    def __init__(self, packed, list supersenses):
        cdef Py_ssize_t at
        self.text = zlib.decompress(packed) + b"\n" if packed else b""
        cdef const char* text = self.text
        self.line_starts.push_back(0)
        for at in range(len(self.text)):
            if text[at] == c"\n":
                self.line_starts.push_back(at + 1)
        self.numbers = {name: number for number, name in enumerate(supersenses)}
        for name in supersenses:
            self.initials.push_back(ord(name[0]))

    cpdef dict senses(self, str lemma, str part):
        """Return its `WordSense` in each supersense. `part` is what comes before their dots."""
        cdef dict found = {}
        if part not in KEY_PARTS:
            return found
        cdef str name = f"{lemma}%{KEY_PARTS[part]}"
        cdef bytes opening = f"{name} ".encode("utf-8", "replace")
        cdef const char* text = self.text
        cdef int middle, size = len(opening), low = 0, high = self.line_starts.size() - 1
        cdef list fields
        while low < high:
            middle = (low + high) // 2
            if strncmp(text + self.line_starts[middle], opening, size) < 0:
                low = middle + 1
            else:
                high = middle
        if strncmp(text + self.line_starts[low], opening, size) or b"\0" in opening:
            return found
        line = text[self.line_starts[low] + size:self.line_starts[low + 1] - 1].decode()
        for item in line.split():
            fields = (<str>item).split(",")
            sense = f"{name}:{fields[0]}::", float(fields[1]), acyclic(fields[2:])
            found[SUPERSENSES[int(fields[0][:2])]] = new_record(WordSense, sense)
        return found

    cpdef vector[float] prior(self, dict senses, str part, str left_out="") except *:
        """Return a logarithm for each supersense. A use that is being learned is `left_out`."""
        cdef vector[float] prior
        cdef double most = LEAST_USES
        cdef Py_UCS4 initial = part[0]
        prior.reserve(self.initials.size())
        for own in self.initials:
            prior.push_back(IMPOSSIBLE if own != <int>initial else OUTSIDE if senses else 0)
        for name, sense in senses.items():
            most = max(most, uses_of(<tuple>sense, name == left_out))
        for name, sense in senses.items():
            if name in self.numbers:
                share = max(uses_of(<tuple>sense, name == left_out), LEAST_USES) / most
                prior[self.numbers[name]] = max(log(share), OUTSIDE)
        return prior


cdef inline double uses_of(tuple sense, bint is_left_out) except -1:
    cdef double uses = sense[1]
    return uses - (is_left_out and uses > 1)
