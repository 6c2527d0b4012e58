"""The words of a lexicon of templates. Each is written into the tables when it is first met."""

cimport cython

from tflex.grammar.compile.stencils cimport Stencil
from tflex.grammar.terms.records cimport acyclic

from dataclasses import replace
from functools import partial

from tflex.grammar.compile.entries import EntryCompiler
from tflex.grammar.lexicon.full_forms import full_form_arrays
from tflex.grammar.lexicon.lookup import Dictionary
from tflex.grammar.lexicon.senses import spelling_of
from tflex.grammar.terms.cells import Vocabulary

cdef dict PHRASE_RELATIONS = {"n": "compound", "num": "compound", "name": "flat"}


@cython.final
@cython.no_gc
cdef class Word:
    """`number` is that in the tables, or -1 if it has no entry.

    `inner` is the relation of each of a phrase's words, `head` among them; or one for all but the
    head. `is_users` says whether the user's own lexicon has it.
    """


cdef Word new_word(int number, frozenset categories, str inner, bint is_users):
    cdef Word word = Word.__new__(Word)
    word.number, word.categories, word.inner, word.is_users = number, categories, inner, is_users
    return word


cdef Word NO_WORD = new_word(-1, frozenset(), "fixed", False)


def with_compiled_lexicon(compiled):
    """Return the grammar with its full forms, and with its templates and their values as cells."""
    data, vocabulary = compiled.open_lexicon.data, Vocabulary.from_json(compiled.vocabulary)
    dictionary, compiler = Dictionary(data), EntryCompiler(compiled, vocabulary)
    templates = [dictionary.template(number) for number in range(len(dictionary.kinds))]
    outlines = [compiler.outline(template.rule(), list(template.slots)) for template in templates]
    tested = [outline and Stencil(outline, None, {}).tested_slots() for outline in outlines]
    supertags, values = [{} for _ in templates], {}
    for number, given, _, _ in dictionary.all_entries():
        if outlines[number] is None:
            continue
        key = " ".join([given[slot] for slot in outlines[number].in_supertag])
        if key not in supertags[number]:
            supertags[number][key] = compiler.supertag(templates[number].rule(), given)
        for slot in tested[number]:
            if slot in given and given[slot] not in values:
                values[given[slot]] = compiler.encoded_value(given[slot]).hex()
    data = data | {"outlines": outlines, "supertags": supertags, "values": values}
    return replace(
        compiled,
        arrays=compiled.arrays | full_form_arrays(dictionary),
        open_lexicon=compiled.open_lexicon._replace(data=data),
        vocabulary=vocabulary.to_json(),
    )


@cython.final
cdef class TemplateWords:
    """The numbers of new words are in the tables only once its `writer` has been flushed."""

    def __init__(self, tables):
        compiled = tables.compiled
        data = compiled.open_lexicon.data
        self.dictionary, self.full_forms = Dictionary(data), FullForms(compiled.arrays)
        self.users, self.has_reserve = self.dictionary.users, bool(data["reserve"])
        self.compiler = EntryCompiler(compiled, tables.vocabulary)
        values = {value: bytes.fromhex(cells) for value, cells in data["values"].items()}
        self.writer = WordWriter(tables, self.compiler.encoded_value, values)
        self.stencils = [
            outline and Stencil(
                outline, compiled.network and partial(self._supertag, number), dict(supertags)
            )
            for number, (outline, supertags) in enumerate(zip(data["outlines"], data["supertags"]))
        ]
        self.categories = [kind.category for kind in self.dictionary.kinds]
        self.in_rules = {word.lower(): number for number, word in enumerate(compiled.words)}
        self.known_words, self.guessed_words, self.shaped_words = {}, {}, {}
        self.named_words, self.category_sets = {}, {}

    def __len__(self):
        return (
            len(self.known_words) + len(self.guessed_words) + len(self.shaped_words)
            + len(self.named_words)
        )

    def _supertag(self, int template, dict values):
        return self.compiler.supertag(self.dictionary.template(template).rule(), values)

    def is_known(self, str spelling):
        return spelling in self.in_rules or bool(self.look_up(spelling))

    cpdef list look_up(self, str spelling):
        """Return its `LemmaEntries`: those of the lexicon's own words, or else the reserve's."""
        cdef list found = self.full_forms.look_up(spelling)
        return self.dictionary.in_reserve(spelling) if self.has_reserve and not found else found

    cpdef tuple entry_of(self, int rule):
        """Return its lemma and its `Entry`; None for an entry that the grammar's rules list."""
        return self.writer.note_on(rule)

    cpdef Word known(self, str spelling):
        cdef Word word = self.known_words.get(spelling)
        if word is None:
            word = self._added(self.look_up(spelling), self.in_rules.get(spelling, -1))
            if word is not NO_WORD or " " not in spelling:  # there is no end to those
                self.known_words[spelling] = word
        return word

    cpdef Word phrase(self, list spellings):
        return self.known(" ".join(spellings))

    cdef Word guessed(self, str spelling):
        if spelling not in self.guessed_words:
            self.guessed_words[spelling] = self._added(self.dictionary.guesses(spelling), -1)
        return self.guessed_words[spelling]

    cdef Word shaped(self, str shape, str lemma):
        cdef Word word = self.shaped_words.get((shape, lemma))
        if word is None:
            word = self._added(self.dictionary.shaped(shape, lemma), -1)
            self.shaped_words[shape, lemma] = word
        return word

    cdef Word named(self, str form):
        """Return it as a name and nothing else: the lexicon's, at its full score, or any name."""
        cdef Word word = self.named_words.get(form)
        if word is None:
            word = self.named_words[form] = self._name(form)
        return word

    cdef Word _name(self, str form):
        for lemma, entries, _ in self.look_up(spelling_of(form)):
            for entry in entries:
                if self.categories[(<tuple>entry)[0]] == "name":
                    return self._added([(lemma, [entry], -(<tuple>entry)[2])], -1)
        cdef Word word = self.shaped("name-in-s", form) if form.endswith("s") else NO_WORD
        return self.shaped("name", form) if word is NO_WORD else word

    cdef Word _added(self, list lemmas, int old):
        """Write a word with these `LemmaEntries`, and with the entries of the compiled `old`."""
        cdef list categories = []
        cdef str inner = "", lemma, joined
        cdef bint is_users = False
        cdef double score
        cdef tuple entry
        cdef int template, number = -1
        if old >= 0:
            number = self.writer.begin_word(old)
        for found in lemmas:
            lemma, score = (<tuple>found)[0], (<tuple>found)[2]
            joined, is_users = lemma.replace(" ", "_"), is_users or lemma in self.users
            for own in <list>(<tuple>found)[1]:
                entry = <tuple>own
                template, inner = entry[0], inner or entry[3]
                if number < 0:
                    number = self.writer.begin_word(-1)
                if self.categories[template] not in categories:
                    categories.append(self.categories[template])
                if self.stencils[template] is not None:
                    self.writer.add_entry(
                        self.stencils[template], entry[1], joined, score + <double>entry[2],
                        acyclic((lemma, own)),
                    )
        if number < 0:
            return NO_WORD
        key = tuple(categories)
        if key not in self.category_sets:
            self.category_sets[key] = frozenset(key)
        inner = inner or PHRASE_RELATIONS.get(categories[0] if categories else "", "fixed")
        return new_word(number, self.category_sets[key], inner, is_users)
