"""The lexicon's listed words by their inflected spellings, in a table made with the grammar.

The table is integers. A text stands there as its number among the `texts`.

    a form's row     the number of its lemmas; for each, its text and where its entries' row is
    entries' row     their number; for each, where its own row is
    an entry's row   its template, its score's number, its `inner`, and where its values' row is
    values' row      their number; for each, its slot and its value
"""

cimport cython
from libcpp.vector cimport vector

from tflex.grammar.terms.records cimport acyclic, new_record

from array import array

from tflex.grammar.lexicon.lookup import Entry, LemmaEntries

_SEPARATOR = "\n"  # which no line of a lexicon has


@cython.final
cdef class FullForms:
    def __init__(self, arrays):
        self.known_entries, self.known_values = {}, {}
        self.table = bytes(arrays["forms/cells"])
        self.cells = <const int*><const char*>self.table
        self.scores = memoryview(arrays["forms/scores"]).cast("d").tolist()
        self.texts = acyclic(str(arrays["forms/texts"], "utf-8", "surrogatepass").split(_SEPARATOR))
        rows = memoryview(arrays["forms/rows"]).cast("i").tolist()
        self.rows = dict(zip(self.texts, rows))

    cpdef list look_up(self, str spelling):
        """Return what `Dictionary.listed` would."""
        cdef int at, row = self.rows.get(spelling, 0)
        cdef list found = []
        for at in range(row + 1, row + 1 + 2 * self.cells[row], 2):
            lemma = self.texts[self.cells[at]], self._entries(self.cells[at + 1]), 0.0
            found.append(new_record(LemmaEntries, lemma))
        return found

    cdef list _entries(self, int row):
        cdef list entries = self.known_entries.get(row)
        cdef int at, own
        if entries is None:
            entries = self.known_entries[row] = acyclic([])
            for at in range(row + 1, row + 1 + self.cells[row]):
                own = self.cells[at]
                entries.append(new_record(Entry, (
                    self.cells[own], self._values(self.cells[own + 3]),
                    self.scores[self.cells[own + 1]], self.texts[self.cells[own + 2]],
                )))
        return entries

    cdef dict _values(self, int row):
        cdef dict values = self.known_values.get(row)
        cdef int at
        if values is None:
            values = self.known_values[row] = {}
            for at in range(row + 1, row + 1 + 2 * self.cells[row], 2):
                values[self.texts[self.cells[at]]] = self.texts[self.cells[at + 1]]
        return values


def full_form_arrays(dictionary):
    """Return the arrays that `FullForms` reads."""
    listed = {spelling: dictionary.listed(spelling) for spelling in set(dictionary.spellings())}
    spellings = sorted([spelling for spelling in listed if listed[spelling]])
    cdef _Packer packer = _Packer(spellings)
    rows = array("i", [packer.form(listed[spelling]) for spelling in spellings])
    return {
        "forms/rows": rows.tobytes(),
        "forms/cells": (<char*>packer.cells.data())[:packer.cells.size() * sizeof(int)],
        "forms/scores": array("d", packer.scores).tobytes(),
        "forms/texts": _SEPARATOR.join(packer.texts).encode("utf-8", "surrogatepass"),
    }


@cython.final
cdef class _Packer:
    """Writes each distinct row once. The spellings are the first texts."""

    cdef vector[int] cells
    cdef dict texts, scores, rows
    cdef dict packed  # rows by the identity of the dictionary's objects, which it keeps alive

    def __init__(self, list spellings):
        self.texts = {spelling: number for number, spelling in enumerate(spellings)}
        self.scores, self.rows, self.packed = {}, {}, {}
        self.cells.push_back(0)  # the row of a form that is not listed

    cdef int form(self, list lemmas) except -1:
        cdef list row = [len(lemmas)]
        for lemma, entries, _ in lemmas:
            if id(entries) not in self.packed:
                own = [self._entry(entry) for entry in entries]
                self.packed[id(entries)] = self._row((len(own), *own))
            row += self._text(lemma), self.packed[id(entries)]
        return self._row(tuple(row))

    cdef int _entry(self, entry) except -1:
        if id(entry) not in self.packed:
            template, values, score, inner = entry
            texts = [self._text(text) for pair in values.items() for text in pair]
            self.packed[id(entry)] = self._row((
                template, self.scores.setdefault(score, len(self.scores)), self._text(inner),
                self._row((len(values), *texts)),
            ))
        return self.packed[id(entry)]

    cdef int _text(self, str text) except -1:
        return self.texts.setdefault(text, len(self.texts))

    cdef int _row(self, tuple row) except -1:
        cdef int place = self.rows.setdefault(row, self.cells.size())
        if <size_t>place == self.cells.size():
            for cell in row:
                self.cells.push_back(cell)
        return place
