"""Lexical entries as cells with blanks, and the rows of a word whose entries are copies of them.

A lexicon has thousands of entries for each template, so only the template is compiled in Python.
"""

cimport cython

from tflex.grammar.terms.cells cimport LAST_ATOM, is_reference, reference
from tflex.grammar.terms.records cimport acyclic

from tflex.grammar.compile.backbone import ANY
from tflex.grammar.compile.labels import label_of
from tflex.grammar.terms.structures import ABSENT

cdef enum:  # cells in a row of each table
    WORD_SIZE = 5
    ENTRY_SIZE = 3
    RULE_SIZE = 6

cdef uint64_t ANY_SYMBOL = 1 << ANY


cpdef Cell blank(int slot) noexcept:
    """The cell that stands for a slot. No vocabulary has that many atoms."""
    return LAST_ATOM - 4 * (slot + 1)


@cython.final
cdef class Stencil:
    """`supertag_of` takes the slots' values, unless `supertags` has those `in_supertag`, joined.

    It is None without a network.
    """

    def __init__(self, outline, supertag_of, dict supertags):
        """`outline` is an `entries.Outline`."""
        symbol, begins, follows, label, signature, whole, slots, in_supertag = outline
        self.symbol, self.label, self.slots = symbol, label, slots
        self.begins, self.follows = set_of(begins), set_of(follows)
        self.in_supertag, self.supertag_of, self.supertags = in_supertag, supertag_of, supertags
        append(self.signature, bytes.fromhex(signature))
        append(self.whole, bytes.fromhex(whole))
        self.signature_blanks = blanks_in(self.signature, len(slots))
        self.whole_blanks = blanks_in(self.whole, len(slots))
        self.is_tested = [slot in in_supertag for slot in slots]
        for found in self.signature_blanks:
            self.is_tested[found.slot] = True
        self.class_slot = slots.index("class") if "class" in slots else -1

    def tested_slots(self):
        return [slot for slot, is_tested in zip(self.slots, self.is_tested) if is_tested]

    cdef Cell supertag(self, dict values) except? 0:
        if self.supertag_of is None:
            return 0
        key = " ".join([values[slot] for slot in self.in_supertag])
        found = self.supertags.get(key)
        if found is None:
            found = self.supertags[key] = self.supertag_of(values)
        return found


@cython.final
cdef class WordWriter:
    """Adds words to an engine's tables.

    `encode_value` gives the cells of a list that holds a tested slot's value, unless
    `encoded_values` has them.
    """

    def __init__(self, tables, encode_value, dict encoded_values):
        compiled = tables.compiled
        self.tables, self.arrays, self.vocabulary = tables, compiled.arrays, tables.vocabulary
        self.encode_value, self.encoded_values = encode_value, encoded_values
        self.class_labels, self.notes = {}, acyclic([])
        self.vocabulary.atom(ABSENT)  # which has it number its atoms
        self.atoms, self.atom_numbers = self.vocabulary.atoms, self.vocabulary.atom_numbers
        self.set_size = (len(compiled.symbols) + 63) // 64
        self.n_cells = self._n_rows("cells", 1)
        self.n_words = self._n_rows("words", WORD_SIZE)
        self.n_entries = self._n_rows("entries", ENTRY_SIZE)
        self.n_sets = self._n_rows("sets", 2 * self.set_size)
        self.first_rule = self._n_rows("rules", RULE_SIZE)

    cdef int _n_rows(self, str table, int row_size) except -1:
        return len(self.arrays[table]) // (row_size * sizeof(Cell))

    cpdef note_on(self, int rule):
        """What came with the entry that has this rule's number; None if it was not made here."""
        return self.notes[rule - self.first_rule] if rule >= self.first_rule else None

    cpdef int begin_word(self, int old) except -1:
        """Return the number of a new word, which starts with what the compiled word `old` has."""
        cdef int terminal = -1, first_entry = self.n_entries + self.entries.size() // ENTRY_SIZE
        cdef int number = self.words.size() // WORD_SIZE, begins = self.n_sets + 2 * number
        cdef size_t first_set = self.sets.size()
        self.sets.resize(first_set + 2 * self.set_size)
        self.sets[first_set] = self.sets[first_set + self.set_size] = ANY_SYMBOL
        if old >= 0:
            terminal, first, last, *old_sets = self._rows("words", "i", WORD_SIZE, old, old + 1)
            append(self.entries, bytes(self._rows("entries", "i", ENTRY_SIZE, first, last)))
            self.sets.resize(first_set)
            for row in old_sets:
                for bits in self._rows("sets", "Q", self.set_size, row, row + 1):
                    self.sets.push_back(bits)
        cdef Cell[WORD_SIZE] word = [
            <Cell>terminal, first_entry, self.n_entries + self.entries.size() // ENTRY_SIZE, begins,
            begins + 1,
        ]
        self.words.insert(self.words.end(), &word[0], &word[0] + WORD_SIZE)
        return self.n_words + number

    cpdef int flush(self) except -1:
        """Add the new words to the tables. That is slow, so a text's words go together."""
        if self.words.empty():
            return 0
        self.tables.extend({
            "words": as_bytes(self.words),
            "cells": as_bytes(self.cells),
            "entries": as_bytes(self.entries),
            "rules": as_bytes(self.rules),
            "labels": as_bytes(self.labels),
            "supertags": as_bytes(self.supertags),
            "sets": (<char*>self.sets.data())[:self.sets.size() * sizeof(uint64_t)],
            "scores": (<char*>self.scores.data())[:self.scores.size() * sizeof(double)],
        })
        self.n_words += self.words.size() // WORD_SIZE
        self.n_sets += 2 * (self.words.size() // WORD_SIZE)
        self.n_entries += self.entries.size() // ENTRY_SIZE
        self.n_cells += self.cells.size()
        self.words.clear()
        self.cells.clear()
        self.entries.clear()
        self.rules.clear()
        self.labels.clear()
        self.supertags.clear()
        self.scores.clear()
        self.sets.clear()
        return 0

    cdef object _rows(self, str table, str kind, int row_size, int first, int last):
        return memoryview(self.arrays[table]).cast(kind)[first * row_size:last * row_size]

    cpdef int add_entry(
        self, Stencil stencil, dict values, str lemma, double score, note
    ) except -1:
        """Give the last word a copy of the stencil. `lemma` fills the slots that `values` lacks."""
        cdef size_t at, first_set = self.sets.size() - 2 * self.set_size
        cdef Cell supertag = stencil.supertag(values)
        cdef Cell class_label = self._class_label(stencil, values)
        cdef Cell[ENTRY_SIZE] entry = [
            self.first_rule + len(self.notes), stencil.symbol,
            self._add_clause(stencil, stencil.signature, stencil.signature_blanks, values, lemma),
        ]
        cdef Cell[RULE_SIZE] row = [
            self._add_clause(stencil, stencil.whole, stencil.whole_blanks, values, lemma),
            0, 0, 0, 0, <Cell>-1,
        ]
        self.entries.insert(self.entries.end(), &entry[0], &entry[0] + ENTRY_SIZE)
        self.rules.insert(self.rules.end(), &row[0], &row[0] + RULE_SIZE)
        self.labels.push_back(stencil.label)
        self.labels.push_back(class_label)
        self.labels.push_back(0)
        self.supertags.push_back(supertag)
        self.scores.push_back(score)
        self.words[self.words.size() - WORD_SIZE + 2] += 1
        self.notes.append(note)
        for at in range(stencil.begins.size()):
            self.sets[first_set + at] |= stencil.begins[at]
        for at in range(stencil.follows.size()):
            self.sets[first_set + self.set_size + at] |= stencil.follows[at]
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
                    cell = self._atom(value)
                self.filled[found.slot] = cell
            self.cells[first + found.place] = self.filled[found.slot]
        self.cells[first - 1] = self.cells.size() - first
        return self.n_cells + first

    cdef Cell _atom(self, str name) except? 2:
        """As `Vocabulary.atom`, but for its lock: no second thread runs while words are added."""
        cdef Cell number = self.atom_numbers.setdefault(name, len(self.atoms))
        if number == <Cell>len(self.atoms):
            self.atoms.append(name)
        return number << 2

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
