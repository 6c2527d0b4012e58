"""Seeded random typed grammars, as TDL, for comparing the product with the reference."""

import contextlib
import os
import random

from tests.support import typed_reference as reference

SEEDS = range(int(os.environ.get("TFLEX_SEEDS", 120)) // 10)
#: A type's values are of a later family, or of any type, so that no constraint contains itself.
FAMILIES = "abc"
_BASIS = """
string := *top*.
list := *top*.
null := list.
cons := list & [ FIRST *top*, REST list ].
semarg := *top*.
level := *top*.
word-level := branching-level.
phrase-level := branching-level.
unary-level := level.
branching-level := level.
sign := *top* & [ ORTH list, VALUE *top*, LEVEL level, ARGS list, CONT *top* ].
"""
_CONFIG = """
grammar-top := "top.tdl". orth-path := ORTH. semantics-path := CONT. parsing-roots := root.
deleted-daughters := ARGS.
"""


class RandomGrammar:
    """It keeps only the types and instances that the reference finds consistent."""

    def __init__(self, seed, folder):
        self.random, self.folder = random.Random(seed), folder
        self.sections = {":type": [_BASIS]}
        #: By family.
        self.types, self.features = {}, {}
        self._features_of = {}
        for family in reversed(FAMILIES):
            self.types[family], self.features[family] = [], []
            for number in range(9):
                self._add_type(family, f"{family}{number}")
        self.reference = self.save()

    def save(self, settings=""):
        """Returns the reference's reading of it."""
        (self.folder / "config.tdl").write_text(_CONFIG + settings)
        (self.folder / "top.tdl").write_text(
            "".join(
                f":begin {kind}.\n" + "\n".join(lines) + f"\n:end {kind.split()[0]}.\n"
                for kind, lines in self.sections.items()
            )
        )
        return reference.Grammar(self.folder / "top.tdl")

    def _add_type(self, family, name):
        own, later = self.types[family], FAMILIES.partition(family)[2]
        parents = self.random.sample(own, min(len(own), self.random.choice([1, 2, 2, 3])))
        if len(own) < 4:
            parents = own[:1]
        body, features = [], sorted({f for parent in parents for f in self._features_of[parent]})
        for _ in range(self.random.choice([0, 1, 2]) if features else 0):
            body.append(f"{self.random.choice(features)} {self.term(later, 1)}")
        new = [f"{name.upper()}F"] if later and (not own or self.random.random() < 0.5) else []
        body += [f"{f} {self.random.choice(['*top*', later[0] + '0'])}" for f in new]
        conjuncts = (parents or ["*top*"]) + [f"[ {', '.join(body)} ]"] * bool(body)
        self.sections[":type"].append(f"{name} := {' & '.join(conjuncts)}.")
        try:
            reference.copy(self.save().new(name))
        except reference.ClashError:
            self.sections[":type"].pop()
        else:
            own.append(name)
            self.features[family] += new
            self._features_of[name] = features + new

    def term(self, families=FAMILIES, depth=3, tags="xy"):
        """A description that may well be inconsistent."""
        family, chance = families[0], self.random.random
        conjuncts = [self.random.choice(self.types[family]) if chance() < 0.5 else "*top*"]
        if chance() < 0.3:
            conjuncts.append(f"#{self.random.choice(tags)}")
        if depth and self.features[family] and chance() < 0.8:
            features = self.random.choices(self.features[family], k=self.random.choice([1, 2]))
            values = [
                f"{feature} {self.term(families[chance() < 0.85 :], depth - 1, tags)}"
                for feature in dict.fromkeys(features)
            ]
            conjuncts.append(f"[ {', '.join(values)} ]")
        elif conjuncts == ["*top*"] and chance() < 0.2:
            conjuncts.append(f'"{self.random.choice("st")}"')
        return " & ".join(conjuncts)

    def add_instances(self, status, descriptions):
        """By name. Returns the reference's structures of those that were kept."""
        kind = f":instance :status {status}"
        self.sections[kind] = [f"{name} := {text}." for name, text in descriptions.items()]
        grammar, kept = self.save(), {}
        for name in descriptions:
            with contextlib.suppress(reference.ClashError):
                kept[name] = grammar.instance(status, name)
        self.sections[kind] = [f"{name} := {descriptions[name]}." for name in kept]
        self.reference = self.save()
        return kept
