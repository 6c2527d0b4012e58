"""A word's tags, from the entry that the analysis chose and the relation that it gave the word."""

import re

cimport cython

from tflex.grammar.english.tagging.verbs cimport in_context, new_tags
from tflex.grammar.english.text.tokens cimport is_mark, token_of
from tflex.grammar.lexicon.template_words cimport TemplateWords

from tflex.grammar.english.tagging.closed_classes import (
    AUXILIARIES, CLOSED_CLASSES, PARTICIPLES, POSSESSIVE,
)
from tflex.grammar.english.tagging.verbs import FORMS, OPEN_FORMS
from tflex.grammar.english.text.tokens import ADDRESS, NOISE
from tflex.grammar.lexicon.interface import Tags
from tflex.grammar.lexicon.numbers import may_begin_number, numbers_opening
from tflex.grammar.lexicon.parts_of_speech import tags_by_category

cdef int _MOST_REMEMBERED = 1 << 17
_SHORTEST_PLURAL = 4  # letters, in a name; "Las" and "Los" are none


def _by_name(groups):
    return {name: upos for upos, names in groups.items() for name in names.split()}


#: The categories whose names do not tell their part of speech.
_CATEGORIES = _by_name(
    {
        "ADP": "prt than",
        "ADV": "inverter reladv postp so differential pointer",
        "ADJ": "else",
        "CCONJ": "preconj",
        "DET": "predet floater",
        "INTJ": "aside filler",
        "NOUN": "clock fraction extender",
        "NUM": "day",
        "PART": "to poss",
        "PRON": "relpro us reflexive",
        "PROPN": "title",
        "SCONJ": "sc that whether",
        "SYM": "currency",
    }
)
#: What a word with this relation can be, where it has no entry of its own in the analysis.
_FITTING = {
    relation: parts.split()
    for relations, parts in {
        "det det:predet": "DET",
        "case": "ADP PART",
        "mark": "PART SCONJ",
        "cc": "CCONJ",
        "amod": "ADJ VERB",
        "advmod": "ADV PART",
        "aux cop": "AUX",
        "discourse": "INTJ",
        "nsubj obj expl nmod:poss": "PRON NOUN",
        "nmod obl obl:unmarked nmod:unmarked compound": "NOUN PRON NUM",
        "parataxis xcomp": "VERB",
        "fixed": "ADP SCONJ ADV",
        "nummod": "NUM",
    }.items()
    for relation in relations.split()
}
_ADVERBIAL_PARTICLES = ("back", "away", "apart", "forward")
_OPENING_MARKS = frozenset('.?!:"\u201c')
#: As a treebank has them when the text lacks the apostrophe.
_BARE_CLITICS = {"nt": Tags("not", "PART", "Polarity=Neg"), "ve": Tags("have", "AUX", "present")}
#: Their lemmas have a capital however they are typed, and whether they count as names or nouns.
_CALENDAR = re.compile(
    "(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day|January|February|March|April|May|June|July"
    "|August|September|October|November|December"
)
_SIGNS = frozenset("%#@&*/")
_DEGREES = {"comparative": "Degree=Cmp", "superlative": "Degree=Sup"}


@cython.final
cdef class Tagger:
    cdef TemplateWords words
    cdef list kinds, parts  # by template: its `Kind`, and its category's part of speech
    # What has been worked out, by the arguments:
    cdef dict known_alone, known_as_part, known_candidates

    def __init__(self, TemplateWords words):
        self.words, self.kinds = words, words.dictionary.kinds
        self.parts = [
            _CATEGORIES.get(kind.category) or tags_by_category("word", kind.category).upos or "X"
            for kind in self.kinds
        ]
        self.known_alone, self.known_as_part, self.known_candidates = {}, {}, {}

    def tags(self, list words, list uses, list heads, list relations, list likely_upos):
        """As `Lexicon.tags`."""
        cdef int at, size = len(words)
        cdef list tags = [None] * size
        cdef tuple own
        heads, relations = heads or [0] * size, relations or ["dep"] * size
        if len(self.known_alone) + len(self.known_as_part) > _MOST_REMEMBERED:
            self.known_alone, self.known_as_part, self.known_candidates = {}, {}, {}
        for at in range(size):
            key = words[at], uses[at], relations[at]
            if (found := self.known_alone.get(key)) is None:
                found = self.known_alone[key] = self._tags_alone(words[at], uses[at], relations[at])
            tags[at] = found
        for at in _telling_capitals(words):
            tags[at] = _capitalized(words[at], tags[at])
        for at in range(size if likely_upos else 0):
            if <str>likely_upos[at] not in (<str>(<tuple>tags[at])[1], "_"):
                key = words[at], tags[at], likely_upos[at], relations[at]
                if (found := self.known_as_part.get(key)) is None:
                    found = self.known_as_part[key] = self._tags_as_part(*key)
                tags[at] = found
        for at in range(size):
            own = <tuple>tags[at]
            if <str>own[1] not in ("VERB", "AUX") and own[2] not in OPEN_FORMS:
                continue
            # "There is" has a full verb, and "Kim is" an auxiliary without its complement.
            if <str>own[1] == "AUX" and own[0] == "be" and _has_expletive(at, heads, relations):
                tags[at] = new_tags(own[0], "VERB", own[2])
            if own[2] in OPEN_FORMS:
                tags[at] = in_context(at, words[at], tags, heads, relations)
        return tags

    cdef _tags_alone(self, str form, tuple use, str relation):
        cdef str spelling = (<tuple>token_of(form))[1], category = use[1]
        cdef int size = use[2]
        cdef tuple chosen = self.words.entry_of(use[0])
        if not spelling[0].isalnum() and (sign := _sign(form, spelling, category, relation)):
            return sign
        if spelling in _BARE_CLITICS and not (chosen and category == "aux") and form.islower():
            return _BARE_CLITICS[spelling]
        if chosen and category == "name" and self._is_people(form):
            return new_tags(form[:len(form) - 1], "PROPN", "Number=Plur")
        if chosen and size == 1:
            tags = self._of_entry(form, spelling, chosen[0], chosen[1], relation)
            if form.isupper() and not self.words.look_up(spelling):  # an acronym
                return tags._replace(lemma=form)
            if (<tuple>tags)[1] not in ("ADJ", "PROPN"):
                return tags
            return _reconsidered(tags, self._candidates(form, relation), form)
        # What remains is one word of a phrase, or a word that was passed over.
        if chosen and category == "name" and form[0].isalpha():
            name = chosen[1].values.get("lemma", "")
            if not self.words.look_up(spelling):
                return new_tags(_as_in(name, form), "PROPN", "Number=Sing")
            return _in_a_name(name, form, self._candidates(form, relation), relation)
        fitting = _FITTING.get(relation, [])
        if chosen and relation not in ("det", "case", "amod", "fixed", "cc", "nsubj", "mark"):
            whole = self._of_entry(form, spelling, chosen[0], chosen[1], relation)
            fitting = [whole.upos or "", *fitting]
        candidates = self._candidates(form, relation)
        for upos in fitting:
            for tags in candidates:
                if (<tuple>tags)[1] == upos:
                    return tags
        return candidates[0]

    cdef bint _is_people(self, str form) except -1:
        """As "Iraqis" and "Italians" are: the plural of an adjective with a capital."""
        if not (form.istitle() and form.endswith(("ans", "is"))):
            return False
        singular = self.words.look_up(form[:len(form) - 1].lower())
        return "adj" in [self.kinds[e.template].category for s in singular for e in s.entries]

    def _tags_as_part(self, str form, chosen, str upos, str relation):
        """The network draws the treebanks' finer lines, as between nouns and names."""
        if (chosen.upos, upos) == ("NOUN", "PROPN"):
            if _CALENDAR.fullmatch(name := (chosen.lemma or "").title()):
                return new_tags(name, upos, chosen.feats)
            return new_tags(_with_capitals_of(form, chosen.lemma), upos, chosen.feats)
        if (chosen.upos, upos) in (("AUX", "VERB"), ("VERB", "AUX")):
            return chosen._replace(upos=upos)
        if (chosen.upos, upos) == ("PROPN", "NOUN") and _CALENDAR.fullmatch(chosen.lemma or ""):
            return chosen._replace(upos=upos)
        if closed := CLOSED_CLASSES.get((token_of(form).spelling, upos)):
            return closed
        if found := [tags for tags in self._candidates(form, relation) if tags.upos == upos]:
            return found[0]
        if upos in ("NOUN", "PROPN"):
            return new_tags(form if upos == "PROPN" else form.lower(), upos, "Number=Sing")
        if upos == "ADJ":
            return new_tags(form if chosen.upos == "PROPN" else form.lower(), upos, "Degree=Pos")
        return chosen if upos in ("VERB", "AUX", "PRON", "DET") else Tags(chosen.lemma, upos)

    cdef list _candidates(self, str form, str relation):
        """Return the tags of all its entries, the likeliest first."""
        cdef list found = self.known_candidates.get((form, relation))
        if found is not None:
            return found
        cdef str spelling = (<tuple>token_of(form))[1]
        cdef list lemmas = self.words.look_up(spelling), scored = []
        for _, shape, value in numbers_opening((spelling,)) if may_begin_number(spelling) else ():
            lemmas = [*self.words.dictionary.shaped(shape, value), *lemmas]
        if not lemmas and spelling.isalpha() and spelling.isascii():
            lemmas = self.words.dictionary.guesses(spelling)
        for lemma, entries, score in lemmas:
            for entry in entries:
                scored.append((-(score + (<tuple>entry)[2]), len(scored), lemma, entry))
        scored.sort()
        found = [self._of_entry(form, spelling, row[2], row[3], relation) for row in scored]
        found = found or [new_tags(form, "INTJ" if relation == "reparandum" else "X", None)]
        self.known_candidates[form, relation] = found
        return found

    cdef _of_entry(self, str form, str spelling, str lemma, entry, str relation):
        cdef int template = (<tuple>entry)[0]
        cdef dict slots = (<tuple>entry)[1]
        cdef tuple kind = <tuple>self.kinds[template]
        cdef str category = kind[2]
        cdef str upos = _part_of_speech(
            spelling, self.parts[template], category, kind[0], slots, relation
        )
        if category == "p" and spelling in PARTICIPLES:
            return new_tags(PARTICIPLES[spelling], "VERB", "Tense=Pres|VerbForm=Part")
        if (closed := (<dict>CLOSED_CLASSES).get((spelling, upos))) is not None:
            return _closed(closed, category, relation)
        if upos == "PROPN":
            name = _as_in(slots.get("lemma", lemma), form)
            is_common = name.islower() and slots.get("class") in ("day", "time")  # as "today" is
            return new_tags(name, "NOUN" if is_common else upos, "Number=Sing")
        if upos in ("VERB", "NOUN"):
            lemma = slots.get("lemma", lemma)
        # Such a lemma is a phrase's, or a number's value.
        if not (lemma.isalpha() or lemma.replace("-", "").isalpha()):
            lemma = spelling
        return _with_features(spelling, lemma, upos, kind, slots)


cdef _with_features(str spelling, str lemma, str upos, tuple kind, dict slots):
    """Return the tags of a word that is neither a name nor in a closed class."""
    cdef str template = kind[0], form = kind[1], category = kind[2]
    if upos == "ADJ" and slots.get("class") == "ordinal":
        written = "Word" if spelling[0].isalpha() else "Combi"
        return new_tags(spelling, upos, f"Degree=Pos|NumForm={written}|NumType=Ord")
    if upos == "NOUN":
        if slots.get("class") == "day" and _CALENDAR.fullmatch(lemma.title()):
            lemma = lemma.title()
        is_plural = form == "plural" or template == "plural-noun"
        return new_tags(lemma, upos, "Number=Plur" if is_plural else "Number=Sing")
    if upos == "NUM":
        written = "Word" if spelling[0].isalpha() else "Digit"
        return new_tags(spelling, upos, f"NumForm={written}|NumType=Card")
    if upos == "ADJ":
        return new_tags(lemma, upos, _DEGREES.get(form, "Degree=Pos"))
    if category == "aux":
        return _auxiliary(spelling, slots)
    if category == "v":
        return new_tags(lemma, upos, FORMS["passive" if kind[3] else form])
    return new_tags(lemma, "PRON" if upos == POSSESSIVE else upos, _DEGREES.get(form))


cdef bint _has_expletive(int at, list heads, list relations) except -1:
    cdef int other
    for other in range(len(heads)):
        if <int>heads[other] == at + 1 and <str>relations[other] == "expl":
            return True
    return False


cdef str _part_of_speech(
    str spelling, str upos, str category, str template, dict slots, str relation
):
    """Refine `upos`, which is the category's."""
    if template == "possessive":
        return "PRON" if spelling == "whose" else POSSESSIVE
    if category == "name" and spelling[0].isdigit():
        return "NUM"
    if category == "prt" and (slots.get("rel") == "obj" or spelling in _ADVERBIAL_PARTICLES):
        return "NOUN" if slots.get("rel") == "obj" else "ADV"
    if upos in ("DET", "NUM") and "amod" in (relation, slots.get("rel")):
        return "DET" if (spelling, "DET") in CLOSED_CLASSES else "ADJ"
    if upos == "DET" and not relation.startswith("det") and spelling in ("what", "which"):
        return "PRON"
    if upos == "ADP" and relation == "mark":
        return "SCONJ"
    if relation == "advmod" and upos in ("SCONJ", "ADP", "ADJ"):
        return "ADV"
    if relation == "discourse" and upos == "ADV" and spelling.startswith("pl"):
        return "INTJ"
    if upos == "VERB" and relation == "aux:pass":
        return "AUX"
    if spelling == "not":
        return "PART"
    return upos


cdef _closed(tags, str category, str relation):
    feats = tags.feats or ""
    if category in ("relpro", "reladv"):
        return tags._replace(feats="PronType=Rel")
    if tags.lemma in ("you", "it") and relation not in ("nsubj", "nsubj:pass", "expl"):
        return tags._replace(feats=feats.replace("Case=Nom", "Case=Acc"))
    return tags


cdef _auxiliary(str spelling, dict slots):
    takes, vform, tense = [slots.get(name, "-") for name in ("takes", "vform", "tense")]
    lemma = "have" if takes == "pastpart" else AUXILIARIES.get(spelling, spelling)
    if takes == "base":
        form = "modal"
    elif tense == "pres":
        form = "third" if slots.get("agr") == "3s" else "base" if "base" in vform else "present"
    else:
        form = {"base": "base", "ing": "gerund", "pastpart": "participle"}.get(vform, "past")
    return new_tags(lemma, "AUX", FORMS[form])


cdef _sign(str form, str spelling, str category, str relation):
    """None for a word that only starts with a sign, such as a clitic or ".5"."""
    if ADDRESS.fullmatch(spelling):
        return new_tags(form, "PROPN", "Number=Sing")
    if NOISE.fullmatch(spelling):
        return Tags(form, "X" if spelling[0] in "[<{(*" else "SYM")
    if any(map(str.isalnum, spelling)) or category == "poss" or spelling == "&":
        return None
    is_punctuation = is_mark(spelling) and (relation == "punct" or spelling not in _SIGNS)
    return Tags(spelling, "PUNCT" if is_punctuation else "SYM")


cdef _reconsidered(chosen, list candidates, str form):
    """Where the lexicon has more entries for a word than UD has analyses."""
    likeliest = candidates[0]
    if chosen.upos == "ADJ" and likeliest.upos == "VERB" and form.endswith(("ed", "ing", "en")):
        feats = FORMS["gerund" if form.endswith("ing") else "passive"]
        return new_tags(likeliest.lemma, "VERB", feats)
    is_listed_name = any([t.upos == "PROPN" and not str(t.lemma).islower() for t in candidates])
    if chosen.upos == "PROPN" and likeliest.upos == "NOUN" and not is_listed_name:
        return likeliest  # any noun may be taken for a name; a telling capital makes it one again
    if chosen.upos == "ADJ" and form.istitle() and is_listed_name:
        return chosen._replace(lemma=form)
    return chosen


cdef str _as_in(str name, str form):
    """A word in lower case gets the capitals that it has in the lexicon's name."""
    if not form.islower() or len(form) == 1:
        return form
    for word in name.replace("_", " ").split(" "):
        if word.lower() == form:
            return word
    return form


cdef _in_a_name(str name, str form, list candidates, str relation):
    """Function words and adjectives keep their part of speech, and a noun its plural."""
    word, likeliest = _as_in(name, form), candidates[0]
    if likeliest.upos in ("DET", "ADP", "CCONJ") and len(word) > 1 and relation != "flat":
        return likeliest
    if likeliest.upos == "ADJ" and relation == "amod":
        return likeliest._replace(lemma=word)
    if likeliest.feats == "Number=Plur" and len(form) >= _SHORTEST_PLURAL:
        return new_tags(_with_capitals_of(form, likeliest.lemma), "PROPN", likeliest.feats)
    return new_tags(word, "PROPN", "Number=Sing")


cdef list _telling_capitals(list words):
    """Return the words whose capital is due neither to their place nor to a heading's style."""
    cdef list found = []
    cdef bint is_heading = True
    cdef int at
    cdef str word
    for at in range(len(words)):
        word = words[at]
        if is_heading and len(word) > 3 and word.islower():
            is_heading = False
        elif at and word and not word[0].islower() and word.istitle():
            if words[at - 1] not in _OPENING_MARKS:
                found.append(at)
    return [] if is_heading else found


cdef _capitalized(str form, tags):
    if tags.upos not in ("NOUN", "ADJ"):
        return tags
    upos = "PROPN" if tags.upos == "NOUN" else tags.upos
    return new_tags(_with_capitals_of(form, tags.lemma), upos, tags.feats)


cdef str _with_capitals_of(str form, str lemma):
    if form.isupper():
        return (lemma or form).upper()
    return form[:1] + (lemma or form)[1:]
