"""Regular English inflection, in both directions. A phrase inflects its last word."""

import re

BASE = "base"
_ENDINGS = {
    "plural": "s",
    "third": "s",
    "past": "ed",
    "participle": "ed",
    "gerund": "ing",
    "comparative": "er",
    "superlative": "est",
}
FORMS = (BASE, *_ENDINGS)
_FORMS_OF = {end: [f for f in _ENDINGS if _ENDINGS[f] == end] for end in _ENDINGS.values()}
_ALL_ENDINGS = tuple(_FORMS_OF)
_SHORT_SYLLABLE = re.compile(r"(?:^|[ -])(?:[^aeiou -]|qu)*[aeiou][bdgklmnprtvz]$")
_CONSONANT_Y = re.compile(r"[^aeiou]y$")


def inflected(lemma: str, form: str) -> str:
    """
    >>> [inflected(lemma, "gerund") for lemma in ("stop", "tie", "make", "see", "visit")]
    ['stopping', 'tying', 'making', 'seeing', 'visiting']
    """
    if form == BASE:
        return lemma
    ending = _ENDINGS[form]
    if ending != "ing" and _CONSONANT_Y.search(lemma):
        return lemma[:-1] + ("ies" if ending == "s" else "i" + ending)
    if ending == "s":
        return lemma + ("es" if lemma.endswith(("s", "x", "z", "ch", "sh")) else "s")
    if ending == "ing" and lemma.endswith(("ie", "ee", "oe", "ye")):
        return lemma[:-2] + "ying" if lemma.endswith("ie") else lemma + ending
    if lemma.endswith("e"):
        return lemma[:-1] + ending
    return lemma + (lemma[-1] if _SHORT_SYLLABLE.search(lemma) else "") + ending


def possible_lemmas(word: str) -> list[tuple[str, list[str]]]:
    """Each lemma that `word` would be a regular form of, with those forms; the likeliest first."""
    found = [(word, [BASE])]
    for ending, forms in _FORMS_OF.items() if word.endswith(_ALL_ENDINGS) else ():
        stem = word.removesuffix(ending)
        if stem == word or len(stem) < 2:
            continue
        if ending == "s":
            lemmas = [stem[:-2] + "y", stem, stem[:-1]]
        else:
            lemmas = [stem[:-1] + "y", stem[:-1], stem, stem + "e", stem[:-1] + "ie"]
        found += [(x, forms) for x in dict.fromkeys(lemmas) if inflected(x, forms[0]) == word]
    return found
