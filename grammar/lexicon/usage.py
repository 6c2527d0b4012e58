"""How often words have each part of speech, sense and frame, for the derived lexicon's scores."""

from collections import Counter, defaultdict
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

_PARTS = {"NOUN": "noun", "VERB": "verb", "ADJ": "adj", "ADV": "adv", "PROPN": "name"}
_SYNSET_PARTS = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}
_MAKES_DEFINITE = {"det", "nmod:poss", "nummod"}
_ARGUMENTS = {"nsubj", "nsubj:pass", "obj", "obl", "nmod"}


class Row(NamedTuple):
    """A word of a treebank."""

    number: int
    form: str
    lemma: str
    tag: str
    features: str
    head: int
    relation: str


class Usage:
    """Counts by lemma. They are all empty for the words that are added while parsing."""

    def __init__(self) -> None:
        self.parts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        #: In WordNet's tagged texts, by part of speech and `wordnet.Meaning.key`.
        self.senses: defaultdict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        #: By template and particle.
        self.frames: defaultdict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        #: By the template that it extends, or `adjective`, and the preposition.
        self.prepositions: defaultdict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        #: Singular nouns that head an argument, by whether they lack a determiner.
        self.bare: defaultdict[str, Counter[bool]] = defaultdict(Counter)
        #: The adverbs that stood before an adjective.
        self.grading: Counter[str] = Counter()
        #: Names of one word or more, as they are spelled.
        self.names: Counter[str] = Counter()
        #: The relations between the words of a name, as in `amod/head`.
        self.shapes: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add_sense_counts(self, file: Path) -> None:
        """From WordNet's `cntlist.rev`."""
        for line in file.read_text(encoding="ascii").splitlines():
            key, _, count = line.split()
            lemma, _, place = key.partition("%")
            self.senses[lemma][_SYNSET_PARTS[place[0]], place[2:7]] += int(count)

    def add_treebank(self, file: Path) -> None:
        import conllu  # only deriving the lexicon needs it, and a plain install lacks it

        fields_of = itemgetter("id", "form", "lemma", "upos", "feats", "head", "deprel")
        unparsed = {"feats": lambda fields, at: fields[at]}
        for words in conllu.parse(file.read_text(encoding="utf-8"), field_parsers=unparsed):
            rows = [Row(*fields_of(word)) for word in words if isinstance(word["id"], int)]
            below: defaultdict[int, list[Row]] = defaultdict(list)
            for row in rows:
                below[row.head].append(row)
            for row in rows:
                if row.tag in _PARTS and "Typo" not in row.features:
                    self._add_word(row, rows, below)

    def _add_word(self, row: Row, rows: list[Row], below: dict[int, list[Row]]) -> None:
        if row.lemma == "_":  # some treebanks have none
            return
        lemma, dependents = row.lemma.lower(), below[row.number]
        if row.tag == "PROPN":
            self._add_name(row, rows, dependents)
            return
        self.parts[lemma][_PARTS[row.tag]] += 1
        template = "adjective"
        # This leaves out the treebank of children, who drop articles, since it marks no number.
        if row.tag == "NOUN" and "Number=Sing" in row.features and row.relation in _ARGUMENTS:
            self.bare[lemma][not any(d.relation in _MAKES_DEFINITE for d in dependents)] += 1
        elif row.tag == "ADV" and row.head == row.number + 1 and rows[row.number].tag == "ADJ":
            self.grading[lemma] += 1
        elif row.tag == "VERB" and row.relation not in ("amod", "case", "acl:relcl", "compound"):
            template = _template(row, below)
            particles = [d.lemma.lower() for d in dependents if d.relation == "compound:prt"]
            self.frames[lemma][template, "".join(particles[:1])] += 1
        obliques = [d for d in dependents if d.relation == "obl" and d.number > row.number]
        for marker in below[obliques[0].number] if obliques else ():
            if marker.relation == "case" and marker.lemma.isalpha():
                self.prepositions[lemma][template, marker.lemma.lower()] += 1

    def _add_name(self, row: Row, rows: list[Row], dependents: list[Row]) -> None:
        joined = ("flat", "compound", "amod")
        if row.relation in joined and rows[row.head - 1].tag == "PROPN":
            return
        numbers = sorted([row.number, *[d.number for d in dependents if d.relation in joined]])
        words = rows[numbers[0] - 1 : numbers[-1]]
        if len(words) == len(numbers) and all(
            w.lemma[0].isupper() or w.tag == "PROPN" for w in words
        ):
            spelled = [w.lemma if w.lemma.lower() == w.form.lower() else w.form for w in words]
            name = " ".join([word[0].upper() + word[1:] for word in spelled])
            self.names[name] += 1
            self.parts[name.lower()]["name"] += 1
            shape = "/".join(["head" if word is row else word.relation for word in words])
            self.shapes[name.lower()][shape] += 1


def _template(verb: Row, below: dict[int, list[Row]]) -> str:
    dependents = {row.relation: row for row in below[verb.number]}
    objects = len({"obj", "iobj"} & dependents.keys())
    is_participle = "Tense=Past|VerbForm=Part" in verb.features and "aux" not in dependents
    if "aux:pass" in dependents or is_participle:  # one object has become the subject
        objects += 1
    kinds = ["v", *["np"] * min(objects, 2)]
    clause = dependents.get("xcomp") or dependents.get("ccomp")
    if clause and objects < 2:
        kind = _complement(clause, below)
        kinds.append("clause" if objects and kind == "that" else kind)
    return "-".join(kinds)


def _complement(head: Row, below: dict[int, list[Row]]) -> str:
    dependents = below[head.number]
    marks = {row.lemma for row in dependents if row.relation == "mark"}
    if head.relation == "ccomp":
        opening = [head, dependents[0], *below[dependents[0].number]] if dependents else [head]
        if marks & {"if", "whether"} or any("PronType=Int" in row.features for row in opening):
            return "wh"
        return "that" if "that" in marks else "clause"
    if "to" in marks:
        return "to"
    if head.tag != "VERB":
        return "adj" if head.tag == "ADJ" else "noun"
    if head.form.endswith("ing"):
        return "ing"
    return "base" if "VerbForm=Inf" in head.features else "passive"
