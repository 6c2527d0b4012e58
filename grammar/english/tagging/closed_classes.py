"""The lemmas and features of function words. Model-written, after the guidelines of UD English."""

from tflex.grammar.lexicon.interface import Tags

_HE = "Gender=Masc|Number=Sing|Person=3"
_SHE = "Gender=Fem|Number=Sing|Person=3"
_IT = "Gender=Neut|Number=Sing|Person=3"
#: A personal pronoun's features; its forms as subject, object, determiner, alone, and reflexive.
_PERSONS = [
    ("Number=Sing|Person=1", "I me my mine myself"),
    ("Number=Plur|Person=1", "we us our ours ourselves"),
    ("Person=2", "you you your yours yourself"),
    (_HE, "he him his his himself"),
    (_SHE, "she her her hers herself"),
    (_IT, "it it its its itself"),
    ("Number=Plur|Person=3", "they them their theirs themselves"),
]
#: By part of speech and features. A word that is not its own lemma has that after `>`.
_WORDS = {
    "PRON": {
        "Case=Acc|Number=Plur|Person=1|PronType=Prs": "'s>we",
        "Case=Acc|Number=Plur|Person=3|PronType=Prs": "'em>they em>they",
        "Case=Acc|Number=Plur|Person=2|PronType=Prs|Reflex=Yes": "yourselves",
        "Person=2|PronType=Prs": "ya>you u>you",
        "Number=Sing|PronType=Dem": "this that",
        "Number=Plur|PronType=Dem": "these>this those>that",
        "Number=Sing|PronType=Ind": "someone somebody something anyone anybody anything",
        "Number=Sing|PronType=Tot": "everyone everybody everything",
        "Number=Sing|PronType=Neg": "nobody nothing",
        "PronType=Neg": "none",
        "PronType=Int": "who whom what which whoever whatever whichever",
        "Poss=Yes|PronType=Int": "whose",
    },
    "DET": {
        "Definite=Def|PronType=Art": "the",
        "Definite=Ind|PronType=Art": "a an>a",
        "Number=Sing|PronType=Dem": "this that",
        "Number=Plur|PronType=Dem": "these>this those>that",
        "PronType=Ind": "some any another either such quite",
        "PronType=Tot": "all both each every",
        "PronType=Neg": "no neither",
        "PronType=Int": "what which whatever whichever",
    },
    "ADV": {
        "PronType=Dem": "here there now then",
        "PronType=Ind": "somewhere anywhere sometimes ever",
        "PronType=Tot": "always everywhere",
        "PronType=Neg": "never nowhere",
        "PronType=Int": "how when where why whenever wherever",
        "NumForm=Word|NumType=Mult": "once twice",
        "Degree=Pos": "well far hard late early long soon",
        "Degree=Cmp": "more less better>well worse>badly further>far farther>far earlier>early"
        " later>late",
        "Degree=Sup": "most least best>well",
    },
    "NOUN": {
        "Number=Sing": "am>a.m. pm>p.m.",
        "Number=Plur": "hundreds>hundred thousands>thousand millions>million",
    },
    "ADJ": {"Degree=Cmp": "more less fewer>few", "Degree=Sup": "most least"},
    "PART": {"Polarity=Neg": "not n't>not nt>not", "": "to na>to ta>to 's '>'s s>'s"},
    "ADP": {"": "thru>through til>till 'til>till"},
    "SCONJ": {"": "'cause>because cause>because cuz>because cos>because coz>because"},
    "CCONJ": {"Polarity=Neg": "nor neither"},
    "INTJ": {"Polarity=Pos": "yes", "Polarity=Neg": "no"},
}
#: In place of a part of speech, for "my" and its like, which are pronouns too.
POSSESSIVE = "possessive"
#: Prepositions to the grammar, and verbs to UD.
PARTICIPLES = {"including": "include", "regarding": "regard", "concerning": "concern"}
#: The lemmas of auxiliaries that are not their own.
AUXILIARIES = {
    form: lemma
    for lemma, forms in {
        "be": "am is are was were been being 'm 's 're ai r m s re",
        "have": "has had having 've ve",
        "do": "does did",
        "can": "ca",
        "will": "wo 'll ll",
        "would": "'d d",
        "shall": "sha",
    }.items()
    for form in forms.split()
}


def _table() -> dict[tuple[str, str], Tags]:
    table = {}
    for upos, by_features in _WORDS.items():
        for feats, words in by_features.items():
            for word, _, lemma in (word.partition(">") for word in words.split()):
                table[word, upos] = Tags(lemma or word, upos, feats or None)
    for person, forms in _PERSONS:
        subject, object_, determiner, alone, reflexive = forms.split()
        table[alone, "PRON"] = Tags(determiner, "PRON", f"{person}|Poss=Yes|PronType=Prs")
        table[object_, "PRON"] = Tags(subject, "PRON", f"Case=Acc|{person}|PronType=Prs")
        table[subject.lower(), "PRON"] = Tags(subject, "PRON", f"Case=Nom|{person}|PronType=Prs")
        table[reflexive, "PRON"] = Tags(
            reflexive, "PRON", f"Case=Acc|{person}|PronType=Prs|Reflex=Yes"
        )
        table[determiner, POSSESSIVE] = Tags(
            determiner, "PRON", f"Case=Gen|{person}|Poss=Yes|PronType=Prs"
        )
    return table


#: By spelling and part of speech.
CLOSED_CLASSES = _table()
