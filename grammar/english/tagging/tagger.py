"""A word's tags, from the entry that the analysis chose and the relation that it gave the word."""

import re
from functools import lru_cache

from tflex.grammar.english.tagging import verbs
from tflex.grammar.english.tagging.closed_classes import (
    AUXILIARIES,
    CLOSED_CLASSES,
    PARTICIPLES,
    POSSESSIVE,
)
from tflex.grammar.english.text.tokens import ADDRESS, NOISE, is_mark, token_of
from tflex.grammar.lexicon.interface import EntryUse, Tags
from tflex.grammar.lexicon.lookup import Entry
from tflex.grammar.lexicon.numbers import numbers_at
from tflex.grammar.lexicon.parts_of_speech import tags_by_category
from tflex.grammar.lexicon.template_words import TemplateWords
from tflex.grammar.lexicon.templates import Template

_REMEMBERED = 1 << 15
_SHORTEST_PLURAL = 4  # letters, in a name; "Las" and "Los" are none


def _by_name(groups: dict[str, str]) -> dict[str, str]:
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


class Tagger:
    def __init__(self, words: TemplateWords) -> None:
        self._words, self._dictionary = words, words.dictionary
        self._alone = lru_cache(_REMEMBERED)(self._tags_alone)
        self._as_part = lru_cache(_REMEMBERED)(self._tags_as_part)

    def tags(
        self,
        words: list[str],
        uses: list[EntryUse],
        heads: list[int] | None,
        relations: list[str] | None,
        likely_upos: list[str] | None,
    ) -> list[Tags]:
        heads, relations = heads or [0] * len(words), relations or ["dep"] * len(words)
        tags = list(map(self._alone, words, uses, relations))
        for at in _telling_capitals(words):
            tags[at] = _capitalized(words[at], tags[at])
        for at, likely in enumerate(likely_upos or ()):
            if likely != tags[at].upos and likely != "_":
                tags[at] = self._as_part(words[at], tags[at], likely, relations[at])
        for at, (lemma, upos, feats) in enumerate(tags):
            # "There is" has a full verb, and "Kim is" an auxiliary without its complement.
            if (lemma, upos) == ("be", "AUX") and _has_expletive(at, heads, relations):
                tags[at] = Tags(lemma, "VERB", feats)
            if feats in verbs.OPEN_FORMS:
                tags[at] = verbs.in_context(at, words[at], tags, heads, relations)
        return tags

    def _tags_alone(self, form: str, use: EntryUse, relation: str) -> Tags:
        spelling, (rule, category, size) = token_of(form).spelling, use
        chosen = self._words.entry_of(rule)
        if not spelling[0].isalnum() and (sign := _sign(form, spelling, category, relation)):
            return sign
        if spelling in _BARE_CLITICS and not (chosen and category == "aux") and form.islower():
            return _BARE_CLITICS[spelling]
        candidates = self._candidates(form, relation)
        if chosen and category == "name" and self._is_people(form):
            return Tags(form[:-1], "PROPN", "Number=Plur")
        if chosen and size == 1:
            tags = self._of_entry(form, *chosen, relation)
            if form.isupper() and not self._dictionary.look_up(spelling):  # an acronym
                return tags._replace(lemma=form)
            return _reconsidered(tags, candidates, form)
        # What remains is one word of a phrase, or a word that was passed over.
        if chosen and category == "name" and form[0].isalpha():
            name = chosen[1].values.get("lemma", "")
            if not self._dictionary.look_up(spelling):
                return Tags(_as_in(name, form), "PROPN", "Number=Sing")
            return _in_a_name(name, form, candidates, relation)
        fitting = _FITTING.get(relation, [])
        if chosen and relation not in ("det", "case", "amod", "fixed", "cc", "nsubj", "mark"):
            fitting = [self._of_entry(form, *chosen, relation).upos or "", *fitting]
        found = (tags for upos in fitting for tags in candidates if tags.upos == upos)
        return next(found, candidates[0])

    def _is_people(self, form: str) -> bool:
        """As "Iraqis" and "Italians" are: the plural of an adjective with a capital."""
        if not (form.istitle() and form.endswith(("ans", "is"))):
            return False
        singular = self._dictionary.look_up(form[:-1].lower())
        templates = [self._dictionary.template(e.template) for s in singular for e in s.entries]
        return any(template.mother.category == "adj" for template in templates)

    def _tags_as_part(self, form: str, chosen: Tags, upos: str, relation: str) -> Tags:
        """The network draws the treebanks' finer lines, as between nouns and names."""
        if (chosen.upos, upos) == ("NOUN", "PROPN"):
            return Tags(_with_capitals_of(form, chosen.lemma), upos, chosen.feats)
        if (chosen.upos, upos) in (("AUX", "VERB"), ("VERB", "AUX")):
            return chosen._replace(upos=upos)
        if (chosen.upos, upos) == ("PROPN", "NOUN") and _CALENDAR.fullmatch(chosen.lemma or ""):
            return chosen._replace(upos=upos)
        if closed := CLOSED_CLASSES.get((token_of(form).spelling, upos)):
            return closed
        if found := [tags for tags in self._candidates(form, relation) if tags.upos == upos]:
            return found[0]
        if upos in ("NOUN", "PROPN"):
            return Tags(form if upos == "PROPN" else form.lower(), upos, "Number=Sing")
        if upos == "ADJ":
            return Tags(form if chosen.upos == "PROPN" else form.lower(), upos, "Degree=Pos")
        return chosen if upos in ("VERB", "AUX", "PRON", "DET") else Tags(chosen.lemma, upos)

    def _candidates(self, form: str, relation: str) -> list[Tags]:
        """The tags of all its entries, the likeliest first."""
        spelling = token_of(form).spelling
        lemmas = self._dictionary.look_up(spelling)
        for _, shape, value in numbers_at([spelling], 0):
            lemmas = [*self._dictionary.shaped(shape, value), *lemmas]
        if not lemmas and spelling.isalpha() and spelling.isascii():
            lemmas = self._dictionary.guesses(spelling)
        scored = [(score + e.score, lemma, e) for lemma, entries, score in lemmas for e in entries]
        scored.sort(key=lambda candidate: -candidate[0])
        found = [self._of_entry(form, lemma, entry, relation) for _, lemma, entry in scored]
        return found or [Tags(form, "INTJ" if relation == "reparandum" else "X")]

    def _of_entry(self, form: str, lemma: str, entry: Entry, relation: str) -> Tags:
        template, slots = self._dictionary.template(entry.template), entry.values
        spelling, category = token_of(form).spelling, str(template.mother.category)
        upos = _part_of_speech(spelling, category, template.name, slots, relation)
        if category == "p" and spelling in PARTICIPLES:
            return Tags(PARTICIPLES[spelling], "VERB", "Tense=Pres|VerbForm=Part")
        if closed := CLOSED_CLASSES.get((spelling, upos)):
            return _closed(closed, category, relation)
        if upos == "PROPN":
            name = _as_in(slots.get("lemma", lemma), form)
            is_common = name.islower() and slots.get("class") in ("day", "time")  # as "today" is
            return Tags(name, "NOUN" if is_common else upos, "Number=Sing")
        if upos in ("VERB", "NOUN"):
            lemma = slots.get("lemma", lemma)
        if not lemma.replace("-", "").isalpha():  # a phrase's, or a number's value
            lemma = spelling
        return _with_features(spelling, lemma, upos, template, slots)


def _with_features(
    spelling: str, lemma: str, upos: str, template: Template, slots: dict[str, str]
) -> Tags:
    """Of a word that is neither a name nor in a closed class."""
    if upos == "ADJ" and slots.get("class") == "ordinal":
        kind = "Word" if spelling[0].isalpha() else "Combi"
        return Tags(spelling, upos, f"Degree=Pos|NumForm={kind}|NumType=Ord")
    if upos == "NOUN":
        if slots.get("class") == "day" and _CALENDAR.fullmatch(lemma.title()):
            lemma = lemma.title()
        is_plural = template.form == "plural" or template.name == "plural-noun"
        return Tags(lemma, upos, "Number=Plur" if is_plural else "Number=Sing")
    if upos == "NUM":
        kind = "Word" if spelling[0].isalpha() else "Digit"
        return Tags(spelling, upos, f"NumForm={kind}|NumType=Card")
    if upos == "ADJ":
        return Tags(lemma, upos, _DEGREES.get(template.form, "Degree=Pos"))
    if template.mother.category == "aux":
        return _auxiliary(spelling, slots)
    if template.mother.category == "v":
        is_passive = ("vform", "passive") in template.mother.features
        return Tags(lemma, upos, verbs.FORMS["passive" if is_passive else template.form])
    return Tags(lemma, "PRON" if upos == POSSESSIVE else upos, _DEGREES.get(template.form))


def _has_expletive(at: int, heads: list[int], relations: list[str]) -> bool:
    return (at + 1, "expl") in zip(heads, relations, strict=True)


def _part_of_speech(
    spelling: str, category: str, template: str, slots: dict[str, str], relation: str
) -> str:
    upos = _CATEGORIES.get(category) or tags_by_category("word", category).upos or "X"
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


def _closed(tags: Tags, category: str, relation: str) -> Tags:
    feats = tags.feats or ""
    if category in ("relpro", "reladv"):
        return tags._replace(feats="PronType=Rel")
    if tags.lemma in ("you", "it") and relation not in ("nsubj", "nsubj:pass", "expl"):
        return tags._replace(feats=feats.replace("Case=Nom", "Case=Acc"))
    return tags


def _auxiliary(spelling: str, slots: dict[str, str]) -> Tags:
    takes, vform, tense = (slots.get(name, "-") for name in ("takes", "vform", "tense"))
    lemma = "have" if takes == "pastpart" else AUXILIARIES.get(spelling, spelling)
    if takes == "base":
        form = "modal"
    elif tense == "pres":
        form = "third" if slots.get("agr") == "3s" else "base" if "base" in vform else "present"
    else:
        form = {"base": "base", "ing": "gerund", "pastpart": "participle"}.get(vform, "past")
    return Tags(lemma, "AUX", verbs.FORMS[form])


def _sign(form: str, spelling: str, category: str | None, relation: str) -> Tags | None:
    """None for a word that only starts with a sign, such as a clitic or ".5"."""
    if ADDRESS.fullmatch(spelling):
        return Tags(form, "PROPN", "Number=Sing")
    if NOISE.fullmatch(spelling):
        return Tags(form, "X" if spelling[0] in "[<{(*" else "SYM")
    if any(map(str.isalnum, spelling)) or category == "poss" or spelling == "&":
        return None
    is_punctuation = is_mark(spelling) and (relation == "punct" or spelling not in _SIGNS)
    return Tags(spelling, "PUNCT" if is_punctuation else "SYM")


def _reconsidered(chosen: Tags, candidates: list[Tags], form: str) -> Tags:
    """Where the lexicon has more entries for a word than UD has analyses."""
    likeliest = candidates[0]
    if chosen.upos == "ADJ" and likeliest.upos == "VERB" and form.endswith(("ed", "ing", "en")):
        feats = verbs.FORMS["gerund" if form.endswith("ing") else "passive"]
        return Tags(likeliest.lemma, "VERB", feats)
    is_listed_name = any(t.upos == "PROPN" and not str(t.lemma).islower() for t in candidates)
    if chosen.upos == "PROPN" and likeliest.upos == "NOUN" and not is_listed_name:
        return likeliest  # any noun may be taken for a name; a telling capital makes it one again
    if chosen.upos == "ADJ" and form.istitle() and is_listed_name:
        return chosen._replace(lemma=form)
    return chosen


def _as_in(name: str, form: str) -> str:
    """A word in lower case gets the capitals that it has in the lexicon's name."""
    if not form.islower() or len(form) == 1:
        return form
    return next((word for word in re.split("[_ ]", name) if word.lower() == form), form)


def _in_a_name(name: str, form: str, candidates: list[Tags], relation: str) -> Tags:
    """Function words and adjectives keep their part of speech, and a noun its plural."""
    word, likeliest = _as_in(name, form), candidates[0]
    if likeliest.upos in ("DET", "ADP", "CCONJ") and len(word) > 1 and relation != "flat":
        return likeliest
    if likeliest.upos == "ADJ" and relation == "amod":
        return likeliest._replace(lemma=word)
    if likeliest.feats == "Number=Plur" and len(form) >= _SHORTEST_PLURAL:
        return Tags(_with_capitals_of(form, likeliest.lemma), "PROPN", likeliest.feats)
    return Tags(word, "PROPN", "Number=Sing")


def _telling_capitals(words: list[str]) -> list[int]:
    """The words with a capital that is due neither to their place nor to the style of a heading."""
    found = [at for at in range(1, len(words)) if words[at].istitle()]
    if not found or not any(word.islower() and len(word) > 3 for word in words):
        return []
    return [at for at in found if words[at - 1] not in _OPENING_MARKS]


def _capitalized(form: str, tags: Tags) -> Tags:
    if tags.upos not in ("NOUN", "ADJ"):
        return tags
    upos = "PROPN" if tags.upos == "NOUN" else tags.upos
    return Tags(_with_capitals_of(form, tags.lemma), upos, tags.feats)


def _with_capitals_of(form: str, lemma: str | None) -> str:
    if form.isupper():
        return (lemma or form).upper()
    return form[0] + (lemma or form)[1:]
