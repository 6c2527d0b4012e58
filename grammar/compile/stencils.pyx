"""Lexical entries as cells with blanks, and the rows of a word whose entries are copies of them.

A lexicon has thousands of entries for each template, so only the template is compiled in Python.
"""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.grammar.terms.cells cimport LAST_ATOM, Cell, is_reference, reference

from tflex.grammar.compile.backbone import ANY
from tflex.grammar.compile.labels import label_of

cdef enum:  # cells in a row of each table
    WORD_SIZE = 5
    ENTRY_SIZE = 3
    RULE_SIZE = 6

cdef struct Blank:
    int place, slot


cpdef Cell blank(int slot) noexcept:
    """The cell that stands for a slot. No vocabulary has that many atoms."""
    return LAST_ATOM - 4 * (slot + 1)


@cython.final
cdef class Stencil:
    """`supertag_of` takes the values of the slots `in_supertag`; it is None without a network."""

    cdef int symbol
    cdef Cell label
    cdef vector[uint64_t] begins, follows
    cdef vector[Cell] signature, whole
    cdef vector[Blank] signature_blanks, whole_blanks
    cdef vector[char] is_tested  # by slot: its value may be a type or a choice, and not just a name
    cdef list slots, in_supertag
    cdef int class_slot  # the one that a trained model generalizes by, or -1
    cdef dict supertags
    cdef object supertag_of

    def __init__(
        self, int symbol, str begins, str follows, Cell label, bytes signature, bytes whole,
        list slots, list in_supertag, supertag_of,
    ):
        self.symbol, self.label, self.slots = symbol, label, slots
        self.begins, self.follows = set_of(begins), set_of(follows)
        self.in_supertag, self.supertag_of, self.supertags = in_supertag, supertag_of, {}
        append(self.signature, signature)
        append(self.whole, whole)
        self.signature_blanks = blanks_in(self.signature, len(slots))
        self.whole_blanks = blanks_in(self.whole, len(slots))
        self.is_tested = [slot in in_supertag for slot in slots]
        for found in self.signature_blanks:
            self.is_tested[found.slot] = True
        self.class_slot = slots.index("class") if "class" in slots else -1

    cdef Cell supertag(self, dict values) except? 0:
        if self.supertag_of is None:
            return 0
        key = tuple([values[slot] for slot in self.in_supertag])
        found = self.supertags.get(key)
        if found is None:
            found = self.supertags[key] = self.supertag_of(dict(zip(self.in_supertag, key)))
        return found


@cython.final
cdef class WordWriter:
    """`encode_value` gives the cells of a list that holds a tested slot's value."""

    cdef object arrays, vocabulary, encode_value
    cdef dict encoded_values, class_labels
    cdef list notes
    cdef int set_size, first_rule, n_cells, n_words, n_entries, n_sets
    # Of the current word:
    cdef vector[Cell] cells, entries, rules, labels, supertags
    cdef vector[double] scores
    cdef vector[uint64_t] sets  # what its entries begin, then what they may follow
    cdef vector[Cell] filled  # by slot, in the current clause

    def __init__(self, compiled, vocabulary, encode_value):
        self.arrays, self.vocabulary, self.encode_value = compiled.arrays, vocabulary, encode_value
        self.encoded_values, self.class_labels, self.notes = {}, {}, []
        self.set_size = (len(compiled.symbols) + 63) // 64
        self.n_cells = self._n_rows("cells", 1)
        self.n_words = self._n_rows("words", WORD_SIZE)
        self.n_entries = self._n_rows("entries", ENTRY_SIZE)
        self.n_sets = self._n_rows("sets", 2 * self.set_size)
        self.first_rule = self._n_rows("rules", RULE_SIZE)

    cdef int _n_rows(self, str table, int row_size) except -1:
        return len(self.arrays[table]) // (row_size * sizeof(Cell))

    def note_on(self, int rule):
        """What came with the entry that has this rule's number; None if it was not made here."""
        return self.notes[rule - self.first_rule] if rule >= self.first_rule else None

    def write(self, copies, int old):
        """The word's number, and what to add to each table."""
        cdef list notes = []
        cdef int terminal = self._begin(old)
        for stencil, values, lemma, score, note in copies:
            self._add_entry(stencil, values, lemma, self.first_rule + len(self.notes) + len(notes))
            self.scores.push_back(score)
            notes.append(note)
        cdef int last_entry = self.n_entries + self.entries.size() // ENTRY_SIZE
        cdef int[WORD_SIZE] word = [
            terminal, self.n_entries, last_entry, self.n_sets, self.n_sets + 1
        ]
        self.notes += notes
        self.n_cells += self.cells.size()
        self.n_words, self.n_entries, self.n_sets = self.n_words + 1, last_entry, self.n_sets + 2
        return self.n_words - 1, {
            "words": (<char*>word)[:sizeof(word)],
            "cells": as_bytes(self.cells),
            "entries": as_bytes(self.entries),
            "rules": as_bytes(self.rules),
            "labels": as_bytes(self.labels),
            "supertags": as_bytes(self.supertags),
            "sets": (<char*>self.sets.data())[:self.sets.size() * sizeof(uint64_t)],
            "scores": (<char*>self.scores.data())[:self.scores.size() * sizeof(double)],
        }

    cdef int _begin(self, int old) except -2:
        """With what the compiled word `old` has, if any. Its terminal is returned."""
        self.cells.clear()
        self.entries.clear()
        self.rules.clear()
        self.labels.clear()
        self.supertags.clear()
        self.scores.clear()
        self.sets.assign(2 * self.set_size, 0)
        if old < 0:
            self.sets[0] = self.sets[self.set_size] = 1 << ANY
            return -1
        terminal, first, last, begins, follows = self._rows("words", "i", WORD_SIZE, old, old + 1)
        append(self.entries, bytes(self._rows("entries", "i", ENTRY_SIZE, first, last)))
        self.sets = [
            *self._rows("sets", "Q", self.set_size, begins, begins + 1),
            *self._rows("sets", "Q", self.set_size, follows, follows + 1),
        ]
        return terminal

    cdef object _rows(self, str table, str kind, int row_size, int first, int last):
        return memoryview(self.arrays[table]).cast(kind)[first * row_size:last * row_size]

    cdef int _add_entry(self, Stencil stencil, dict values, str lemma, int rule) except -1:
        cdef size_t at
        cdef Cell[ENTRY_SIZE] entry = [
            rule, stencil.symbol,
            self._add_clause(stencil, stencil.signature, stencil.signature_blanks, values, lemma),
        ]
        cdef Cell[RULE_SIZE] row = [
            self._add_clause(stencil, stencil.whole, stencil.whole_blanks, values, lemma),
            0, 0, 0, 0, <Cell>-1,
        ]
        self.entries.insert(self.entries.end(), &entry[0], &entry[0] + ENTRY_SIZE)
        self.rules.insert(self.rules.end(), &row[0], &row[0] + RULE_SIZE)
        self.labels.push_back(stencil.label)
        self.labels.push_back(self._class_label(stencil, values))
        self.labels.push_back(0)
        self.supertags.push_back(stencil.supertag(values))
        for at in range(stencil.begins.size()):
            self.sets[at] |= stencil.begins[at]
        for at in range(stencil.follows.size()):
            self.sets[self.set_size + at] |= stencil.follows[at]
        return 0

    cdef Cell _class_label(self, Stencil stencil, dict values) except? 0:
        if stencil.class_slot < 0 or stencil.is_tested[stencil.class_slot]:
            return 0
        name = values["class"]
        found = self.class_labels.get(name)
        if found is None:
            found = self.class_labels[name] = label_of(name)
        return found

    cdef int _add_clause(
        self, Stencil stencil, vector[Cell]& clause, vector[Blank]& blanks, dict values, str lemma
    ) except -1:
        """Its offset in the table of cells, where it follows its length."""
        cdef size_t first = self.cells.size() + 1
        cdef Blank found
        cdef Cell cell
        self.cells.push_back(0)
        self.cells.insert(self.cells.end(), clause.begin(), clause.end())
        self.filled.assign(stencil.is_tested.size(), blank(0))
        for found in blanks:
            if self.filled[found.slot] == blank(0):
                value = values.get(stencil.slots[found.slot], lemma)
                if stencil.is_tested[found.slot]:
                    cell = self._add_value(value, first)
                else:
                    number = self.vocabulary.atom_numbers.get(value)
                    cell = <Cell>(self.vocabulary.atom(value) if number is None else number) << 2
                self.filled[found.slot] = cell
            self.cells[first + found.place] = self.filled[found.slot]
        self.cells[first - 1] = self.cells.size() - first
        return self.n_cells + first

    cdef Cell _add_value(self, str value, size_t first) except? 2:
        """An atom, or a choice that is put at the end of the clause that starts at `first`."""
        cdef bytes encoded = self.encoded_values.get(value)
        if encoded is None:
            encoded = self.encoded_values[value] = self.encode_value(value)
        cdef const Cell* cells = <const Cell*><const char*>encoded
        cdef size_t address = self.cells.size() - first
        if not is_reference(cells[1]):
            return cells[1]
        self.cells.insert(self.cells.end(), cells + 2, cells + len(encoded) // sizeof(Cell))
        return reference(address)


cdef int append(vector[Cell]& cells, bytes more) except -1:
    cdef const Cell* first = <const Cell*><const char*>more
    cells.insert(cells.end(), first, first + len(more) // sizeof(Cell))
    return 0


cdef bytes as_bytes(vector[Cell]& cells):
    return (<char*>cells.data())[:cells.size() * sizeof(Cell)]


cdef vector[Blank] blanks_in(vector[Cell]& cells, int n_slots) noexcept:
    cdef vector[Blank] blanks
    cdef size_t at
    for at in range(cells.size()):
        if blank(n_slots) < cells[at] <= blank(0) and not cells[at] & 3:
            blanks.push_back(Blank(at, (blank(0) - cells[at]) >> 2))
    return blanks


cdef list set_of(str hexadecimal):
    members = int(hexadecimal, 16)
    return [members >> shift & 0xffffffffffffffff for shift in range(0, members.bit_length(), 64)]
