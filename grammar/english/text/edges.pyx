"""The lexical edges of English text, over a lexicon of templates.

Every token is on every path. Punctuation, fillers and transcription marks are passed over, as part
of the word before them; a mark that rules can use also gets an edge of its own. Phrases, numbers,
names and other splits of a token are further edges, and so is a word with an aside or a stutter
before it.
"""

import math

cimport cython
from libcpp.vector cimport vector

from tflex.grammar.english.text.candidates cimport Candidate, Candidates
from tflex.grammar.english.text.places cimport Grouper, Place
from tflex.grammar.lexicon.template_words cimport TemplateWords, Word
from tflex.grammar.terms.records cimport new_record

from tflex.grammar.english.text.places import OPEN_CLASSES
from tflex.grammar.lexicon.leaves import Leaf

cdef double _PASSED_MARK = math.log(0.5)
cdef double _PASSED_BREAK = math.log(0.03)
cdef double _PASSED_ASIDE = math.log(0.02)
cdef double _PASSED_STUTTER = math.log(0.03)
cdef double _OTHER_SPLIT = math.log(0.03)
# Few sentences begin with "lets" or "cant", and many with their splits.
cdef double _OPENING_SPLIT = 4.0
cdef int _MOST_PASSED = 8  # tokens of a word and of what is passed over before it
LONGEST_STUTTER = 3
_NOUN_OPENERS = OPEN_CLASSES | {"pro"}


@cython.final
cdef class EdgeBuilder:
    cdef TemplateWords words
    cdef Grouper grouper
    cdef Candidates candidates
    cdef int longest_stutter
    # Of the current text:
    cdef vector[int] vertices  # at which each place starts, and then the last vertex
    cdef list found  # the edges, from those of the last place to those of the first
    cdef vector[int] ends  # by place: where its edges end in that list

    def __init__(self, TemplateWords words):
        self.words, self.grouper, self.candidates = words, Grouper(words), Candidates(words)
        self.longest_stutter = LONGEST_STUTTER

    def edges(self, list tokens):
        """As `Lexicon.edges`."""
        cdef Place place
        cdef int at, size
        self.grouper.group(tokens)
        self.candidates.find(self.grouper.places)
        self.words.writer.flush()
        size, self.found = self.candidates.size, []
        self.vertices.assign(1, 0)
        for at in range(size):
            place, pieces = self._place(at), self.candidates.pieces[at]
            self.vertices.push_back(
                self.vertices[at] + (len(pieces) if pieces else 1) + (place.mark is not None)
            )
        self.ends.assign(size + 1, 0)
        for at in reversed(range(size)):
            self._add_place(at)
            self.ends[at] = len(self.found)
        if self.grouper.opening_forms and size:
            self._open_with(self.grouper.opening_forms, self.grouper.opening_relations)
        return self.found, self.candidates.unknown

    cdef inline Place _place(self, int at):
        return <Place>self.grouper.places[at]

    cdef inline int _add(self, int start, int end, leaf, Word word, double score) except -1:
        self.found.append((start, end, leaf, word.number, score))
        return 0

    cdef int _add_place(self, int at) except -1:
        cdef Place place = self._place(at)
        cdef list starting = self.candidates.starting[at]
        cdef Candidate one
        cdef int start = self.vertices[at]
        if starting is None:
            self._add(start, start + 1, place.leaf, place.word, 0)
        else:
            for one in starting:
                self._add_word(start, self._leaf(at, one), one.last, one.word, one.score)
            if self.candidates.pieces[at]:
                self._add_pieces(at)
            if place.mark is not None:
                self._add_mark(at)
        if place.is_function_word:
            if starting is not None and at > 0:
                self._add_asides(at)
            self._add_stutter(at)
        return 0

    cdef _leaf(self, int at, Candidate word):
        if at == word.last:
            return self._place(at).leaf
        forms = tuple([(<Place>place).form for place in self.grouper.places[at:word.last + 1]])
        if self._place(at).passed_forms:  # only a hyphen can be inside a word
            return new_leaf((forms[0], "-", forms[1]), ("compound", "punct", ""), 0, 3)
        return new_leaf(forms, _relations(word.inner, len(forms)), 0, len(forms))

    cdef int _add_word(self, int start, leaf, int last, Word word, double score) except -1:
        """Add the edges of a word that ends with the token of the place `last`."""
        cdef Place place = self._place(last)
        cdef int end = self.vertices[last + 1]
        cdef tuple own = <tuple>leaf
        if place.mark is not None:
            self._add(start, end - 1, leaf, word, score)
            if last + 1 == self.candidates.size:  # a question mark at the end always counts
                return 0
            score += _PASSED_BREAK if self._is_break(last) else _PASSED_MARK
        if place.passed_forms:
            leaf = new_leaf(
                own[0] + place.passed_forms, own[1] + place.passed_relations, own[2], own[3]
            )
        return self._add(start, end, leaf, word, score)

    cdef bint _is_break(self, int at) except -1:
        """Return whether its mark is a full stop, or a comma from a noun to a noun or pronoun."""
        cdef Place place = self._place(at)
        if "comma" not in place.mark.categories or place.passed_forms[0] == "-":
            return "stop" in place.mark.categories
        is_noun = not place.is_function_word and "adj" not in place.word.categories
        return is_noun and self._place(at + 1).word.categories <= _NOUN_OPENERS

    cdef int _add_pieces(self, int at) except -1:
        cdef list pieces = self.candidates.pieces[at]
        cdef int number, start
        for number, (form, word) in enumerate(pieces):
            start, leaf = self.vertices[at] + number, new_leaf((form,), ("",), 0, 1)
            if number == len(pieces) - 1:
                self._add_word(start, leaf, at, word, 0)
            elif "-" in self._place(at).spelling:
                self._add(start, start + 1, new_leaf((form, "-"), ("", "punct"), 0, 1), word, 0)
            else:
                is_opening = at == 0 and not self._place(0).is_function_word
                self._add(
                    start, start + 1, leaf, word, _OPENING_SPLIT if is_opening else _OTHER_SPLIT
                )
        return 0

    cdef int _add_mark(self, int at) except -1:
        cdef Place place = self._place(at)
        cdef int end = self.vertices[at + 1], first = place.mark_index
        relations = place.passed_relations[:first] + ("",) + place.passed_relations[first + 1:]
        leaf = new_leaf(place.passed_forms, relations, first, first + 1)
        return self._add(end - 1, end, leaf, place.mark, 0)

    cdef int _add_asides(self, int at) except -1:
        cdef Candidate one
        for one in <list>self.candidates.starting[at]:
            if "aside" in one.word.categories and one.last + 1 < self.candidates.size:
                own = "parataxis" if one.last > at else "discourse"
                relations = [name or own for name in _relations(one.inner, one.last + 1 - at)]
                self._pass_over(at, relations, _PASSED_ASIDE)
        return 0

    cdef int _add_stutter(self, int at) except -1:
        cdef int size
        for size in range(1, min(self.longest_stutter, (self.candidates.size - at) // 2) + 1):
            if self._place(at).spelling != self._place(at + size).spelling:
                continue
            again = self.candidates.spellings(at + size, at + 2 * size)
            if again == self.candidates.spellings(at, at + size):
                if "intj" not in self._place(at).word.categories:
                    self._pass_over(at, [*["dep"] * (size - 1), "reparandum"], _PASSED_STUTTER)
                break
        return 0

    cdef int _pass_over(self, int at, list own_relations, double cost) except -1:
        """Add the edges that follow these places again, with the places passed over before them."""
        cdef int after = at + len(own_relations)
        cdef tuple forms = (), relations = ()
        cdef Place place
        for place, relation in zip(self.grouper.places[at:after], own_relations):
            forms += (place.form, *place.passed_forms)
            relations += (relation, *place.passed_relations)
        for start, end, leaf, number, score in self.found[self.ends[after + 1]:self.ends[after]]:
            if start == self.vertices[after] and leaf.last <= _MOST_PASSED:
                leaf = leaf.preceded_by(forms, relations)
                self.found.append((self.vertices[at], end, leaf, number, score + cost))
        return 0

    cdef int _open_with(self, tuple forms, tuple relations) except -1:
        cdef int at
        for at in range(self.ends[1], self.ends[0]):
            start, end, leaf, number, score = self.found[at]
            if start == 0:
                self.found[at] = 0, end, leaf.preceded_by(forms, relations), number, score
        return 0


cdef inline new_leaf(tuple tokens, tuple relations, int first, int last):
    return new_record(Leaf, (tokens, relations, first, last))


cdef tuple _relations(str inner, int size):
    if size == 1:
        return ("",)
    given = inner.split("/")
    if len(given) == size:
        return tuple(["" if relation == "head" else relation for relation in given])
    if inner in ("compound", "amod"):
        return (*[inner] * (size - 1), "")
    return ("", *["fixed" if len(given) > 1 else inner] * (size - 1))
