"""The features of verbs and auxiliaries, which depend on the words around them."""

from functools import lru_cache

from tflex.grammar.terms.records cimport new_record

from tflex.grammar.lexicon.interface import Tags


cdef new_tags(lemma, upos, feats):
    return new_record(Tags, (lemma, upos, feats))


#: What a form says by itself. An open one stands in `feats` until `in_context` has replaced it.
FORMS = {
    "third": "Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin",
    "modal": "VerbForm=Fin",
    "participle": "Tense=Past|VerbForm=Part",
    "passive": "Tense=Past|VerbForm=Part|Voice=Pass",
}
OPEN_FORMS = frozenset(["gerund", "base", "present", "past"])
FORMS |= {form: form for form in OPEN_FORMS}
HELPERS = frozenset(["aux", "aux:pass", "cop"])
_SUBJECTS = frozenset(["nsubj", "nsubj:pass", "nsubj:outer", "csubj"])
_NOUN_LIKE = frozenset(["csubj", "nsubj", "obj", "obl", "compound", "amod"])


cdef in_context(int at, str word, list tags, list heads, list relations):
    """Return the tags of the verb `at`, counted from 0. Those of the words before it are final."""
    lemma, upos, form = tags[at]
    cdef int other, clause = heads[at] - 1 if relations[at] in HELPERS else at, subject = -1
    cdef bint has_expletive = False, is_helped = False
    cdef str marker = None
    for other in range(len(heads)):
        if <int>heads[other] != clause + 1:
            continue
        if relations[other] in _SUBJECTS:
            subject = other
        elif relations[other] == "mark":
            marker = tags[other].upos
        elif relations[other] == "expl":
            has_expletive = True
        elif relations[other] in HELPERS and other < at:
            is_helped = True
    if form == "gerund":
        is_noun_like = not is_helped and (marker == "SCONJ" or relations[at] in _NOUN_LIKE)
        return new_tags(lemma, upos, "VerbForm=Ger" if is_noun_like else "Tense=Pres|VerbForm=Part")
    if form == "base" and (is_helped or marker == "PART" or relations[clause] == "xcomp"):
        return new_tags(lemma, upos, "VerbForm=Inf")
    agreeing = "" if subject < 0 else tags[subject].feats or ""
    if subject < 0 and relations[clause] == "conj":  # it shares the first verb's subject
        agreeing = tags[heads[clause] - 1].feats or ""
        if form == "base" and "Tense=" not in agreeing and "VerbForm=" in agreeing:
            return new_tags(lemma, upos, agreeing)
    may_command = form == "base" or word.lower() == "do"
    if may_command and subject < 0 and not has_expletive and "Person=" not in agreeing:
        return new_tags(lemma, upos, "Mood=Imp|VerbForm=Fin")
    return new_tags(lemma, upos, _finite(form == "past", word.lower() == "were", agreeing))


@lru_cache(1 << 10)
def _finite(is_past, is_were, subject):
    """The features of a verb that is not in the third person singular of the present."""
    given = dict(feature.split("=") for feature in subject.split("|") if "=" in feature)
    person, number = given.get("Person", "3"), given.get("Number", "Sing")
    if person == "3" and (is_were or not is_past):
        number = "Plur"
    tense = "Past" if is_past else "Pres"
    return f"Mood=Ind|Number={number}|Person={person}|Tense={tense}|VerbForm=Fin"
