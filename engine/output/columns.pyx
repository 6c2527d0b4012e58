"""The constituents, words, terms and roles of many results, in columns of plain numbers.

An utterance has dozens of these rows. As Python objects they would cost a third of its parse.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from tflex.engine.output.constituents cimport TreeNode, TreeReader
from tflex.engine.output.view cimport AnalysisView
from tflex.grammar.terms.logical_form cimport NO_ROLE, LogicalForm, RoleRow

from tflex.engine.output.offsets import find_words

cdef int64_t NULL_VALUE = -1


@cython.final
cdef class Column:
    """Of numbers that are not negative, or of texts, which get numbers."""

    cdef vector[int64_t] values
    cdef dict numbers

    def __cinit__(self):
        self.numbers = {}

    def __len__(self):
        return self.values.size()

    def texts(self):
        return list(self.numbers)

    def buffers(self):
        """A bit for each value that is not null, and the values in 64 bits, as Arrow has them."""
        cdef size_t at, size = self.values.size()
        cdef bytearray valid = bytearray((size + 7) // 8)
        cdef uint8_t* bits = valid
        for at in range(size):
            bits[at >> 3] |= (self.values[at] != NULL_VALUE) << (at & 7)
        return valid, (<char*>self.values.data())[:size * sizeof(int64_t)]


cdef inline int put(column, int64_t value) except -1:
    (<Column>column).values.push_back(value)
    return 0


cdef inline int put_text(column, text) except -1:
    if text is None:
        return put(column, NULL_VALUE)
    cdef dict numbers = (<Column>column).numbers
    number = numbers.get(text)
    if number is None:
        number = numbers[text] = len(numbers)
    return put(column, number)


cdef dict new_table(str names):
    return {name: Column() for name in names.split()}


@cython.final
cdef class Columns:
    """The detail rows of many utterances, by table and column."""

    cdef readonly dict tables
    cdef list constituents, words, terms, roles

    def __init__(self):
        self.tables = {
            "constituents": new_table(
                "position node parent category rule span_start span_end features"
            ),
            "words": new_table(
                "position word_index form head relation lemma upos feats char_start char_end"
                " sense supersense"
            ),
            "terms": new_table("position term spec type word word_index notation"),
            "roles": new_table("position term role value is_term"),
        }
        self.constituents, self.words, self.terms, self.roles = [
            list(table.values()) for table in self.tables.values()
        ]

    def add(self, int64_t position, list words not None, analysis, str text, list offsets):
        """Adds all of an utterance's rows, or none, and gives their number.

        `offsets` are the words' starts and ends in `text`, if the corpus gives them.
        """
        cdef list heads = None, relations = None, tags = None, senses = None
        cdef size_t before = self._size()
        cdef AnalysisView view
        try:
            if analysis is not None:
                view = analysis._view
                if view.dependencies() is not None:
                    heads, relations = view.dependencies().heads, view.dependencies().relations
                tags, senses = view.tags(), view.word_senses()
                if view.form is not None:
                    self._add_terms(position, view.form)
                with view.describer.lock:
                    self._add_constituents(position, view.describer.tree_reader, view.derivation)
            self._add_words(position, words, heads, relations)
            if offsets is None or len(offsets) != 2 * len(words):
                offsets = find_words(text, words)
            self._add_tags(len(words), tags, senses, offsets)
        except BaseException:
            self._take_back(position)
            raise
        return self._size() - before

    cdef size_t _size(self):
        return sum([
            (<Column>table[0]).values.size()
            for table in (self.constituents, self.words, self.terms, self.roles)
        ])

    cdef int _take_back(self, int64_t position) except -1:
        cdef Column column, positions
        for table in self.tables.values():
            positions = table["position"]
            while not positions.values.empty() and positions.values.back() == position:
                positions.values.pop_back()
            for column in table.values():
                column.values.resize(positions.values.size())
        return 0

    cdef int _add_constituents(self, int64_t position, TreeReader tree, derivation) except -1:
        cdef const TreeNode* node
        cdef size_t at
        positions, numbers, parents, categories, rules, starts, ends, features = self.constituents
        tree.read(derivation, None)
        for at in range(tree.nodes.size()):
            node = &tree.nodes[at]
            put(positions, position)
            put(numbers, at)
            put(parents, node.parent)
            put_text(categories, tree.categories[at])
            put_text(rules, tree.rules[at])
            put(starts, node.start)
            put(ends, node.end)
            put_text(features, tree.features[node.step])
        return 0

    cdef int _add_words(self, int64_t position, list words, list heads, list relations) except -1:
        cdef Py_ssize_t at
        positions, indexes, forms, head_column, relation_column = self.words[:5]
        if (heads and len(heads) != len(words)) or (relations and len(relations) != len(words)):
            raise ValueError("the dependencies do not fit the words")
        for at in range(len(words)):
            put(positions, position)
            put(indexes, at + 1)
            put_text(forms, words[at])
            put(head_column, heads[at] if heads else NULL_VALUE)
            put_text(relation_column, relations[at] if relations else None)
        return 0

    cdef int _add_tags(self, Py_ssize_t n_words, list tags, list senses, list offsets) except -1:
        cdef Py_ssize_t at
        lemmas, parts_of_speech, features, starts, ends, keys, supersenses = self.words[5:]
        if tags and len(tags) != n_words:
            raise ValueError("the tags do not fit the words")
        for at in range(n_words):
            tag = <tuple>tags[at] if tags else (None, None, None)
            put_text(lemmas, tag[0])
            put_text(parts_of_speech, tag[1])
            put_text(features, tag[2])
            put(starts, offsets[2 * at] if offsets else NULL_VALUE)
            put(ends, offsets[2 * at + 1] if offsets else NULL_VALUE)
            key, supersense = <tuple>senses[at] if senses else (None, None)
            put_text(keys, key)
            put_text(supersenses, supersense)
        return 0

    cdef int _add_terms(self, int64_t position, LogicalForm form) except -1:
        cdef list texts = form.texts
        cdef RoleRow role
        cdef int at
        positions, ids, specs, types, words, word_indexes, notations = self.terms
        role_positions, owners, names, values, are_terms = self.roles
        for term in form.term_rows:
            put(positions, position)
            put_text(ids, texts[term.id])
            put_text(specs, texts[term.spec])
            put_text(types, texts[term.type])
            put_text(words, texts[term.word])
            put(word_indexes, term.word_index or NULL_VALUE)
            put_text(notations, texts[term.notation])
            at = term.first_role
            while at != NO_ROLE:
                role = form.role_rows[at]
                put(role_positions, position)
                put_text(owners, texts[term.id])
                put_text(names, texts[role.name])
                put_text(values, texts[role.value])
                put(are_terms, role.is_term)
                at = role.next
        return 0
