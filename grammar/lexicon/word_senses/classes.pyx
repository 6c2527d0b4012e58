"""The class that a word has in a logical form, once its supersense is known. Model-written."""

from tflex.grammar.lexicon.word_senses.inventory import SUPERSENSES
from tflex.grammar.lexicon.wordnet import FILE_CLASSES

_BY_SUPERSENSE = {name: FILE_CLASSES[file] for file, name in SUPERSENSES.items()}
_BY_SUPERSENSE["noun.group"] = "organization"  # where WordNet lacks it, as for firms
#: The lexicon's classes that WordNet's senses do not give, with the supersenses that they fit.
_FITTING = {
    "noun.artifact": "vehicle device document clothing container furniture building road place",
    "noun.communication": "document",
    "noun.food": "drink",
    "noun.group": "organization group",
    "noun.location": "region place",
    "noun.state": "ailment",
    "noun.time": "day month",
    "verb.contact": "operate hit put",
    "verb.motion": "turn leave bring put",
    "verb.change": "turn",
    "verb.social": "operate",
}
_NARROW = {name for names in _FITTING.values() for name in names.split()}
#: A preposition's usual class gives way to these. Others were chosen for their complement's sake.
_PREPOSITIONS = {
    "spatial-loc": {"time": "time-loc", "duration": "duration", "topic": "topic"},
    "purpose": {"duration": "duration", "beneficiary": "beneficiary", "explanation": "reason"},
    "means": {"time": "time-loc", "endtime": "time-loc", "locus": "spatial-loc"},
    "accompaniment": {"instrument": "means", "manner": "manner"},
}


def class_in_context(str given, str supersense, dict senses):
    """`given` is that of the word's entry. It stays unless it belongs to another supersense."""
    if supersense.startswith("prep."):
        return _PREPOSITIONS.get(given, {}).get(supersense.removeprefix("prep."), given)
    cdef list fitting = (
        senses[supersense].classes if supersense in senses
        else [_BY_SUPERSENSE.get(supersense, "entity")]
    )
    if given in fitting or fitting[0] == "entity" or given in _FITTING.get(supersense, "").split():
        return given
    is_another = any([given in sense.classes for sense in senses.values()])
    is_open = given in ("entity", "action") or (given in _NARROW and bool(senses))
    return fitting[0] if is_another or is_open else given
