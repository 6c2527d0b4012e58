"""The parts of speech and the senses that the network gives the words of an analysis."""

cimport cython

from tflex.engine.network.kernels cimport Rows, best_of
from tflex.grammar.terms.logical_form cimport NO_ROLE, NO_TEXT

from tflex.grammar.lexicon.word_senses.classes import class_in_context

cdef dict PARTS = {"NOUN": "noun", "PROPN": "noun", "VERB": "verb", "ADP": "prep"}
cdef int MOST_REMEMBERED = 1 << 15  # lemmas of one part


@cython.final
@cython.no_gc
cdef class Lemma:
    """What is known of a lemma's senses, as one part of speech."""


@cython.final
cdef class WordTagger:
    def __init__(self, Network network, compiled, lexicon):
        self.network, self.users_lemmas = network, lexicon.users_lemmas
        self.upos, self.supersenses = compiled.network.upos, compiled.network.supersenses
        self.inventory = SenseInventory(compiled.arrays["network/inventory"], self.supersenses)
        self.lemmas = {name.partition(".")[0]: {} for name in self.supersenses}
        self.parts = [PARTS[name] if PARTS.get(name) in self.lemmas else None for name in self.upos]

    cdef list parts_of_speech(self, list tokens):
        """Return one for each token of an analysis of what the network has just read."""
        cdef size_t end = 0
        self.words.clear()
        for token in tokens:  # a token counts as the word that it ends in
            end = min(end + len(<str>token), self.network.word_at.size())
            self.words.push_back(self.network.word_at[end - 1] if end else 1)
        return [self.upos[self.network.upos[word]] for word in self.words]

    cdef list choose_senses(self, list tokens, LogicalForm form):
        """After `parts_of_speech`: return a key and a supersense for each token that has a term.

        The terms get the classes that fit. Without supersenses in the model it returns None.
        """
        cdef list senses = [None] * len(tokens)
        cdef TermRow* term
        cdef Lemma lemma
        cdef float* scores
        cdef int at, word, best
        if form is None or not self.supersenses:
            return senses if self.supersenses else None
        self.sensed_terms.clear()
        self.sensed_words.clear()
        for at in range(<int>form.term_rows.size()):
            if form.term_rows[at].word_index:
                word = self.words[form.term_rows[at].word_index - 1]
                if self.parts[self.network.upos[word]] is not None:
                    self.sensed_terms.push_back(at)
                    self.sensed_words.push_back(word)
        cdef Rows rows = self.network.score_senses(self.sensed_words)
        for at in range(<int>self.sensed_terms.size()):
            term, scores = &form.term_rows[self.sensed_terms[at]], rows.values + at * rows.stride
            part = <str>self.parts[self.network.upos[self.sensed_words[at]]]
            lemma = self._lemma(form.texts[term.word] or tokens[term.word_index - 1], part)
            for best in range(<int>lemma.prior.size()):
                scores[best] += lemma.prior[best]
            self.network.kernels.to_costs(scores, lemma.prior.size(), scores)
            best = best_of(scores, lemma.prior.size())
            if best != lemma.supersense:
                name = self.supersenses[best]
                key = lemma.senses[name][0] if name in lemma.senses else None
                lemma.supersense, lemma.sense, lemma.given_class = best, (key, name), None
            senses[term.word_index - 1] = lemma.sense
            self._fit_class(form, term, lemma, part)
        return senses

    cdef Lemma _lemma(self, str name, str part):
        cdef dict known = self.lemmas[part]
        cdef Lemma lemma = known.get(name)
        if lemma is not None:
            return lemma
        if len(known) > MOST_REMEMBERED:
            known.clear()
        lemma = known[name] = Lemma.__new__(Lemma)
        lemma.senses, lemma.supersense = self.inventory.senses(name.lower(), part), -1
        lemma.prior = self.inventory.prior(lemma.senses, part)
        if self.users_lemmas:
            lemma.is_users = name.lower().replace("_", " ") in self.users_lemmas
        return lemma

    cdef int _fit_class(self, LogicalForm form, TermRow* term, Lemma lemma, str part) except -1:
        """Give the term a class that fits the lemma's last sense."""
        cdef str given = form.texts[term.type]
        cdef int role = term.first_role
        cdef bint is_other_part = (<str>form.texts[term.spec] == "f") == (part == "noun")
        if term.type == NO_TEXT or is_other_part or lemma.is_users:
            return 0
        if given is not lemma.given_class:
            lemma.given_class = given
            lemma.fitting_class = class_in_context(given, lemma.sense[1], lemma.senses)
        if lemma.fitting_class == given:
            return 0
        while role != NO_ROLE:  # the class of "give up" is not that of any sense of "give"
            if <str>form.texts[form.role_rows[role].name] == "particle":
                return 0
            role = form.role_rows[role].next
        term.type = form.add_text(lemma.fitting_class)
        return 0
