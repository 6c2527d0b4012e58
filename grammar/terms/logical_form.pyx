"""Logical forms: the nested descriptions that rules build, as flat terms with roles.

`(& (type eat) (agent ?x))` describes one entity. A description that stands inside another without
a role, as in `(& ?noun (mod ?adjective))`, describes the same entity.
"""

cimport cython

from tflex.grammar.terms.cells cimport (
    ABSENT, ATOM, CHOICE, ITEMS, VARIABLE, Cell, Kind, is_reference, kind_of,
)

cdef int NO_TERM = -1
cdef size_t CELLS_A_TERM = 20  # about
cdef int DEEPEST = 10000  # keeps the recursion within a thread's stack
cdef list IDS = [f"v{number}" for number in range(1, 200)]


@cython.final
cdef class LogicalTerm:
    """An entity or event. Each role is its name, its value, and whether that is a term's `id`.

    `word_index` is its word, counted from 1; None if it has none, as a speech act does. The engine
    finds it from `step`, the step of the derivation that described the term. `notation` is the
    term as the grammar's own parser prints it, which only TRIPS's terms have.
    """

    cdef readonly str id, spec, word
    cdef public str type, notation
    cdef readonly list roles
    cdef readonly int step
    cdef public object word_index

    def __init__(self, id, spec, type, word, roles, int step=-1):
        self.id, self.spec, self.type, self.word, self.roles = id, spec, type, word, roles
        self.step = step

    def __reduce__(self):
        known = self.id, self.spec, self.type, self.word, self.roles, self.step
        slots = {"word_index": self.word_index, "notation": self.notation}
        return LogicalTerm, known, (None, slots)

    def __repr__(self):
        return LogicalForm.of_terms([self]).text()


@cython.final
cdef class LogicalForm:
    """The terms and roles of an analysis, as rows. Text and objects are made when they are read."""

    def __cinit__(self):
        self.texts = [None]

    @staticmethod
    def of_terms(list terms, str text=None):
        """`text` takes the place of the one that the terms would give."""
        cdef LogicalForm form = LogicalForm()
        cdef LogicalTerm term
        cdef TermRow* row
        cdef int number
        form.whole_text = text
        for term in terms:
            number = form.add_term(term.id, term.step)
            row = &form.term_rows[number]
            row.spec, row.type = form.add_text(term.spec), form.add_text(term.type)
            row.word, row.notation = form.add_text(term.word), form.add_text(term.notation)
            for name, value, is_term in term.roles:
                form.add_role(number, form.add_text(name), form.add_text(value), is_term)
        return form

    def terms(self):
        cdef list terms = [], texts = self.texts
        cdef LogicalTerm term
        cdef RoleRow role
        cdef int at
        for row in self.term_rows:
            term = LogicalTerm(texts[row.id], texts[row.spec], texts[row.type], texts[row.word], [])
            term.step, term.notation = row.step, texts[row.notation]
            term.word_index, at = row.word_index or None, row.first_role
            while at != NO_ROLE:
                role = self.role_rows[at]
                term.roles.append((texts[role.name], texts[role.value], role.is_term))
                at = role.next
            terms.append(term)
        return terms

    def text(self):
        """Return `(SPEC ID TYPE/WORD :ROLE VALUE...)` for each term; None if there is nothing."""
        if self.whole_text is not None:
            return self.whole_text
        cdef list parts = [], texts = self.texts
        cdef int at
        for row in self.term_rows:
            parts.append(" (" if parts else "(")
            if row.spec != NO_TEXT:
                parts.append(texts[row.spec])
                parts.append(" ")
            parts.append(texts[row.id])
            kind, word = <str>texts[row.type], <str>texts[row.word]
            if kind or word:
                parts.append(" ")
                parts.append(kind or word)
            if kind and word and kind != word:
                parts.append("/")
                parts.append(word)
            at = row.first_role
            while at != NO_ROLE:
                parts.append(" :")
                parts.append(texts[self.role_rows[at].name])
                parts.append(" ")
                parts.append(texts[self.role_rows[at].value])
                at = self.role_rows[at].next
            parts.append(")")
        for value in self.other_values or ():
            parts += ("; ", value) if parts else (value,)
        return "".join(parts) if parts else None

    def add_other_value(self, str text):
        self.other_values = [*(self.other_values or ()), text]

    cdef int add_text(self, text) except -1:
        if text is None:
            return NO_TEXT
        self.texts.append(text)
        return len(self.texts) - 1

    cdef int add_term(self, str id, int step) except -1:
        self.term_rows.push_back(TermRow(
            self.add_text(id), NO_TEXT, NO_TEXT, NO_TEXT, NO_TEXT, step, 0, NO_ROLE, NO_ROLE
        ))
        return self.term_rows.size() - 1

    cdef int add_role(self, int term, int name, int value, bint is_term) except -1:
        cdef TermRow* row = &self.term_rows[term]
        cdef int number = self.role_rows.size()
        self.role_rows.push_back(RoleRow(name, value, is_term, NO_ROLE))
        if row.first_role == NO_ROLE:
            row.first_role = number
        else:
            self.role_rows[row.last_role].next = number
        row.last_role = number
        return 0


@cython.final
cdef class Flattener:
    """Collects the terms of one analysis in `form`. `show` prints a value."""

    cdef readonly LogicalForm form
    cdef list atoms
    cdef dict last_subtype
    cdef object vocabulary, show
    cdef Cell conjunction
    # Of the current meaning:
    cdef bytes packed
    cdef const Cell* cells
    cdef const int* steps
    cdef vector[int] described  # by the address of a description: its term, or NO_TERM

    def __init__(self, vocabulary, Cell conjunction, show):
        self.form = LogicalForm.__new__(LogicalForm)
        self.atoms = vocabulary.atoms
        self.last_subtype = vocabulary.last_subtype
        self.conjunction = conjunction
        self.vocabulary, self.show = vocabulary, show

    def add(self, bytes packed not None, bytes steps not None):
        """Take the parts of a `PackedMeaning`; False if its value is no description."""
        self.packed, self.cells = packed, <const Cell*><const char*>packed
        self.steps = <const int*><const char*>steps
        if not self._is_description(self.cells[1]):
            return False
        self.described.assign(len(packed) // sizeof(Cell), NO_TERM)
        self.form.term_rows.reserve(self.described.size() // CELLS_A_TERM)
        self.form.role_rows.reserve(2 * self.described.size() // CELLS_A_TERM)
        self._describe(self.cells[1], NO_TERM, 0)
        return True

    cdef bint _is_description(self, Cell value) noexcept:
        return (
            self.conjunction != ABSENT
            and kind_of(self.cells, value) == ITEMS
            and self.cells[value >> 1] >> 6 > 0
            and self.cells[(value >> 1) + 1] == self.conjunction
        )

    cdef int _describe(self, Cell description, int term, int depth) except -1:
        """Add what it says to the term, or to a new one for NO_TERM. Return that term."""
        cdef const Cell* items = self.cells + (description >> 1)
        cdef Cell at, part, size = items[0] >> 6
        if self.described[description >> 1] != NO_TERM:
            return self.described[description >> 1]
        if depth > DEEPEST:
            raise RecursionError
        for at in range(2, size + 1):
            if self._is_description(items[at]):
                term = self._describe(items[at], term, depth + 1)
        if term == NO_TERM:
            term = self.form.term_rows.size()
            name = IDS[term] if term < len(IDS) else f"v{term + 1}"
            self.form.add_term(name, self.steps[description >> 1])
        self.described[description >> 1] = term
        for at in range(2, size + 1):
            part = items[at]
            if kind_of(self.cells, part) == ITEMS and self.cells[part >> 1] >> 6 == 2:
                self._add_role(term, part, depth)
        return term

    cdef int _add_role(self, int term, Cell pair, int depth) except -1:
        cdef Cell name = self.cells[(pair >> 1) + 1], value = self.cells[(pair >> 1) + 2]
        cdef LogicalForm form = self.form
        cdef int other
        if name == ABSENT or value == ABSENT or name == self.conjunction:
            return 0
        if kind_of(self.cells, name) == VARIABLE or kind_of(self.cells, value) == VARIABLE:
            return 0
        cdef str role = self._text(name)
        if self._is_description(value):
            other = self._describe(value, NO_TERM, depth + 1)
            return form.add_role(term, form.add_text(role), form.term_rows[other].id, True)
        cdef int text = form.add_text(self._text(value))
        if role == "spec":  # here an outer description has the last word
            form.term_rows[term].spec = text
        elif role == "type":
            form.term_rows[term].type = text
        elif role == "word":
            form.term_rows[term].word, form.term_rows[term].step = text, self.steps[pair >> 1]
        else:
            form.add_role(term, form.add_text(role), text, False)
        return 0

    cdef str _text(self, Cell value):
        cdef Kind kind = kind_of(self.cells, value)
        cdef const Cell* node = self.cells + (value >> 1 if is_reference(value) else 0)
        if kind == ATOM:
            return str(self.atoms[value >> 2])
        if kind == CHOICE and node[0] >> 6 == 2:
            if self.last_subtype.get(node[1] >> 2) == node[2] >> 2:  # one type, with its subtypes
                return self.atoms[node[1] >> 2]
        return self.show(self.vocabulary.decode(self.packed, value))
