"""Senses for nouns, verbs, adjectives and adverbs, from WordNet, VerbNet and counts of use."""

from __future__ import annotations

import re
from collections import Counter

from tflex.grammar.lexicon.inflection import inflected
from tflex.grammar.lexicon.senses import INNER, Sense
from tflex.grammar.lexicon.usage import Usage
from tflex.grammar.lexicon.verbnet import Frame, Membership, read_verbnet
from tflex.grammar.lexicon.wordnet import PARTS, Meaning, WordNet
from tflex.grammar.sources import Source

WORD = re.compile(r"[a-z]+(?:-[a-z]+)*")
_PARTICLES = "about across along apart around away back by down in off on out over through up"
#: Those that are seldom prepositions.
_SURE_PARTICLES = ("up", "out", "off", "down", "away", "back")
_STUFF = {"substance", "drink"}
_MASS_CLASSES = {*_STUFF, "food", "quality", "state", "feeling", "process"}
_ANIMATE = ("person", "organization", "animal")
_CONCRETE = ("artifact", "vehicle", "device", "document", "clothing", "container", "furniture")
_GROUPS = [_ANIMATE, _CONCRETE, ("food", "drink"), ("place", "building", "road", "region")]
#: The frame whose roles serve one that VerbNet lacks.
_SIMILAR = {"v-clause": "v-that"}
_PLAIN_FRAMES = ("v", "v-np")
_USUAL = {"subject": "agent", "class": "entity"}


class OpenClasses:
    def __init__(self, verbnet: list[Source], wordnet: list[Source], usage: Usage) -> None:
        self.wordnet, self.verbnet, self.usage = WordNet(wordnet), read_verbnet(verbnet), usage
        self._particles: dict[str, set[str]] = {}
        for phrase in [*self.wordnet.index["verb"], *self.verbnet]:
            verb, _, particle = phrase.partition("_")
            if particle in _PARTICLES.split():
                self._particles.setdefault(verb, set()).add(particle)

    def lemmas(self) -> list[str]:
        known = {*self.verbnet}.union(*self.wordnet.index.values())
        return sorted(lemma for lemma in known if len(lemma) > 1 and WORD.fullmatch(lemma))

    def frequencies(self, lemma: str) -> dict[str, float]:
        """For each part of speech that it has, `name` among them. Each sense counts a little."""
        found: dict[str, float] = {}
        key = lemma.replace(" ", "_")
        tagged = self.usage.senses.get(lemma, Counter())
        for part in PARTS:
            for rank, meaning in enumerate(self.wordnet.meanings(part, key), 1):
                name = "name" if _is_name(part, meaning) else part
                found[name] = found.get(name, 0) + 0.4 / rank + tagged[part, meaning.key] / 2
        if lemma in self.verbnet:
            found["verb"] = found.get("verb", 0) + 0.2
        for part, count in self.usage.parts.get(lemma, {}).items():
            if part in found or part == "name" or count > 1:
                found[part] = found.get(part, 0) + count
        return found

    def senses(self, part: str, lemma: str) -> list[Sense]:
        """`part` is one of the lemma's `frequencies`."""
        senses = {
            "noun": self._noun,
            "verb": self._verb,
            "adj": self._adjective,
            "adv": self._adverb,
            "name": self._name,
        }[part](lemma)
        return [
            sense._replace(slots={s: v for s, v in sense.slots.items() if _USUAL.get(s) != v})
            for sense in senses
        ]

    def irregular(self, lemma: str) -> dict[str, str]:
        """WordNet does not say which form is which, so the ending has to."""
        forms: dict[str, list[str]] = {}
        for part in ("noun", "verb", "adj"):
            for word in filter(WORD.fullmatch, self.wordnet.exceptions[part].get(lemma, ())):
                for form in _forms_like(part, word):
                    forms.setdefault(form, []).append(word)
        return {
            form: "/".join(words)
            for form, words in forms.items()
            if words != [inflected(lemma, form)]
        }

    def _name(self, lemma: str) -> list[Sense]:
        meanings = self.wordnet.meanings("noun", lemma.replace(" ", "_"))
        classes = [m.semantic_class for m in meanings if m.word[0].isupper()]
        slots = {"class": classes[0]} if classes else {}
        if re.search(r"(?<![isu])s$", lemma):
            slots["agr"] = "3s/pl"
        if " " in lemma and (shapes := self.usage.shapes.get(lemma)):
            slots[INNER] = shapes.most_common(1)[0][0]
        return [Sense({"name": 1}, slots)]

    def _noun(self, lemma: str) -> list[Sense]:
        tagged = self.usage.senses.get(lemma, Counter())
        counts: dict[str, float] = {}
        for rank, meaning in enumerate(self.wordnet.meanings("noun", lemma), 1):
            if not _is_name("noun", meaning):
                name = meaning.semantic_class
                counts[name] = max(counts.get(name, 0), tagged["noun", meaning.key] + 1 / rank)
        first, *others = sorted(counts, key=lambda name: -counts[name]) or ["entity"]
        # Only a sense of another sort could be chosen by a selectional restriction.
        others = [n for n in others if _group(n) != _group(first) and counts[n] > counts[first] / 4]
        bare = self.usage.bare.get(lemma, Counter())
        senses = []
        for name in [first, *others[:1]]:
            share = (bare[True] + (0.6 if name in _MASS_CLASSES else 0)) / (bare.total() + 2)
            slots = {"class": name} | ({"landmark": "+"} if name in ("building", "road") else {})
            score = counts[name] / counts[first] * 0.8 if name != first else 1
            if share > 0.2 or name in _STUFF:
                senses.append(Sense({"mass-noun": score}, slots))
            elif bare[True] and (_group(name) < 0 or bare[True] > 1 + bare.total() / 12):
                senses.append(Sense({"noun": score, "mass-noun": score / 10}, slots))
            else:
                senses.append(Sense({"noun": score}, slots))
        return senses

    def _adjective(self, lemma: str) -> list[Sense]:
        positions = {meaning.position for meaning in self.wordnet.meanings("adj", lemma)}
        slots = {"position": "predicative"} if positions == {"p"} else {}
        uses = self.usage.parts.get(lemma, Counter())["adj"]
        if prepositions := self._prepositions(lemma, "adjective", uses):
            slots["prep"] = "/".join(prepositions)
        return [Sense({"adjective": 1}, slots)]

    def _adverb(self, lemma: str) -> list[Sense]:
        if not lemma.endswith("ly"):
            return [Sense({"adverb": 1}, {"position": "final", "gradable": "-"})]
        uses = self.usage.parts.get(lemma, Counter())["adv"]
        grades = self.usage.grading[lemma] + 0.3 > uses / 8
        return [Sense({"grading-adverb" if grades else "adverb": 1}, {})]

    def _prepositions(self, lemma: str, template: str, uses: float) -> list[str]:
        """Those that follow it often enough to be its own."""
        counts = self.usage.prepositions.get(lemma, Counter())
        return sorted(
            word for (name, word), n in counts.items() if name == template and n > 1 + uses / 8
        )

    def _verb(self, lemma: str) -> list[Sense]:
        senses = self._frames(lemma, "")
        seen = {particle for _, particle in self.usage.frames.get(lemma, ()) if particle}
        for particle in sorted(
            seen.intersection(_PARTICLES.split()) | self._particles.get(lemma, set())
        ):
            # Unless it was seen, WordNet's "particle" may well be a preposition.
            is_sure = particle in seen or particle in _SURE_PARTICLES
            for sense in self._frames(lemma, particle):
                sense.slots["particle"] = particle
                senses.append(sense.scaled(0.8 if is_sure else 0.05))
        merged: dict[tuple[tuple[str, str], ...], Sense] = {}
        for templates, slots in senses:
            merged.setdefault(tuple(slots.items()), Sense({}, slots)).templates.update(templates)
        return list(merged.values())

    def _frames(self, lemma: str, particle: str) -> list[Sense]:
        """The senses of the verb with this particle, which may be empty."""
        phrase = f"{lemma}_{particle}" if particle else lemma
        meanings = list(self.wordnet.meanings("verb", phrase))
        shares = self._shares(phrase, meanings)

        def share_of(membership: Membership) -> float:
            return sum(shares.get(key, 0) for key in membership.keys) + 0.02

        classes = sorted(self.verbnet.get(phrase, []), key=share_of, reverse=True)
        scores = self._frame_counts(lemma, particle, meanings, shares)
        for membership in classes:
            for template in dict.fromkeys(frame.template for frame in membership.frames):
                if not template.endswith("-pp"):
                    weight = 1 if template in _PLAIN_FRAMES else 0.5
                    scores[template] = scores.get(template, 0) + weight * share_of(membership)
        scores = scores or dict.fromkeys(_PLAIN_FRAMES, 1.0)
        best = max(scores.values())
        usual = meanings[0].semantic_class if meanings else "action"
        # A class of rare senses would give the verb a misleading name.
        named = [c for c in classes if share_of(c) > 0.15 or not c.keys] if meanings else classes
        senses = []
        for template, score in scores.items():
            if score > best / 100 and (not particle or template in (*_PLAIN_FRAMES, "v-adj")):
                senses += _with_roles(template, (score / best) ** 0.7, named, usual)
        for template in _PLAIN_FRAMES if not particle else ():
            uses = self.usage.frames.get(lemma, Counter())[template, ""]
            score = max(scores.get(template, 0) / best, 0.1) ** 0.7
            common = self._prepositions(lemma, template, uses)
            senses += _prepositional(template + "-pp", score, common, named, usual)
        return senses

    def _shares(self, verb: str, meanings: list[Meaning]) -> dict[str, float]:
        """Of its uses, by each meaning's key."""
        tagged = self.usage.senses.get(verb, Counter())
        weights = {m.key: tagged["verb", m.key] + 1 / rank for rank, m in enumerate(meanings, 1)}
        return {key: weight / sum(weights.values()) for key, weight in weights.items()}

    def _frame_counts(
        self, lemma: str, particle: str, meanings: list[Meaning], shares: dict[str, float]
    ) -> dict[str, float]:
        seen = self.usage.frames.get(lemma, Counter())
        counts = {name: float(n) for (name, word), n in seen.items() if word == particle}
        for meaning in meanings:
            for template in dict.fromkeys(meaning.templates):
                counts[template] = counts.get(template, 0) + 2 * shares[meaning.key]
        if "v-clause" in counts:  # that template takes "that" too
            counts["v-clause"] += counts.pop("v-that", 0)
        return counts


def _is_name(part: str, meaning: Meaning) -> bool:
    return part == "noun" and meaning.word[0].isupper()


def _group(name: str) -> int:
    return next((number for number, group in enumerate(_GROUPS) if name in group), -1)


def _forms_like(part: str, word: str) -> list[str]:
    if part == "noun":
        return ["plural"]
    if part == "adj":
        return ["superlative" if word.endswith("st") else "comparative"]
    if word.endswith(("ing", "s")):
        return ["third" if word.endswith("s") else "gerund"]
    return ["past", "participle"]


def _first_frames(template: str, classes: list[Membership]) -> list[tuple[str, Frame]]:
    found = [(c, [f for f in c.frames if f.template == template]) for c in classes]
    return [(c.semantic_class, frames[0]) for c, frames in found if frames]


def _with_roles(template: str, score: float, classes: list[Membership], usual: str) -> list[Sense]:
    """The frame in the verb's commonest class, and in one more that wants another object."""
    found = _first_frames(template, classes) or _first_frames(_SIMILAR.get(template, ""), classes)
    if not found:
        return [
            Sense({template: score}, {"class": classes[0].semantic_class if classes else usual})
        ]
    wanted = found[0][1].slots.get("object-is")
    others = [pair for pair in found if pair[1].slots.get("object-is") not in (wanted, None)]
    return [
        Sense({template: score * 0.6**rank}, {"class": name, **frame.slots})
        for rank, (name, frame) in enumerate([found[0], *others[:1]])
    ]


def _prepositional(
    template: str, score: float, common: list[str], classes: list[Membership], usual: str
) -> list[Sense]:
    """VerbNet's frames of the first class, and the treebanks' `common` prepositions."""
    senses, done = [], set()
    for frame in classes[0].frames if classes else ():
        words = [w for w in frame.slots.get("prep", "").split("/") if w not in done]
        if frame.template == template and words and frame.slots.get("complement") != "instrument":
            done.update(words)
            slots = {"class": classes[0].semantic_class, **frame.slots, "prep": "/".join(words)}
            senses.append(Sense({template: score * (1 if {*words} & {*common} else 0.5)}, slots))
    if words := [word for word in common if word not in done]:
        plain = _with_roles(template.removesuffix("-pp"), 1, classes, usual)[0]
        slots = {**plain.slots, "prep": "/".join(words), "complement": "associate"}
        senses.append(Sense({template: score}, slots))
    return senses
