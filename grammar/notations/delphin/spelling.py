"""Spelling rules and irregular forms: from a stem to a form, and from a form to all its stems."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.files import GrammarFiles

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.tdl.definitions import Definitions

_ELEMENT = re.compile(r"\\(.)|([!?].)|(.)")
_MOST_STEMS = 5000
#: By stem and rule, the forms that lead on to the word as it is written.
Stems = dict[str, dict[int, list[str]]]


class _Rule(NamedTuple):
    is_prefix: bool
    #: Patterns of a stem and of its form, as `_elements` gives them.
    pairs: list[list[list[str]]]
    #: Stems and their forms.
    irregulars: list[tuple[str, str]]


def read_rules(definitions: "Definitions", numbers: Mapping[str, int]) -> dict[str, Any]:
    """For `Spelling`. A rule that has only irregular forms leaves other stems as they are."""
    files, letter_sets = definitions.files, definitions.letter_sets
    rules: dict[int, _Rule] = {}
    for rule in definitions.with_status("lex-rule"):
        if rule.affix:
            kind, patterns = rule.affix
            pairs = [[_elements(side, letter_sets) for side in pair] for pair in patterns]
            rules[numbers[rule.name]] = _Rule(kind == "prefix", pairs, [])
            elements = {element for stem, form in pairs for element in stem + form}
            for name in sorted(elements):
                if len(name) > 1 and name not in letter_sets:
                    files.fault(definitions.place(rule), f"the letter set {name} is not defined")
    names = [file.name for file in files.config.files("irregular-forms")]
    for name in [*names, files.config.default_irregulars() or ""]:
        if name in files.sources:
            for number, stem, form in _irregular_forms(files, name, numbers):
                unchanging = _Rule(is_prefix=False, pairs=[[[], []]], irregulars=[])
                rules.setdefault(number, unchanging).irregulars.append((stem, form))
    letters = {name: own.lower() for name, own in letter_sets.items()}
    return {"rules": list(rules.items()), "letters": letters}


def _irregular_forms(
    files: GrammarFiles, name: str, numbers: Mapping[str, int]
) -> Iterator[tuple[int, str, str]]:
    """Each one's rule, stem and form."""
    suffix = files.config.value("irregular-form-rule-suffix")
    unknown: dict[str, int] = {}
    for line, words in enumerate(map(str.split, files.sources[name].text().split("\n")), 1):
        if not words or words[0].startswith((";", '"')):
            continue
        if len(words) < 3:
            files.leave_out(files.place(name, line), "expected a form, a rule and a stem")
            continue
        form, rule, stem = words[:3]
        rule = (rule + suffix).lower()
        if rule in numbers:
            yield numbers[rule], stem, form
        else:
            unknown.setdefault(rule, line)
    if unknown:
        cause = f"irregular forms of rules that are not defined: {', '.join(unknown)}"
        files.leave_out(files.place(name, min(unknown.values())), cause)


def _elements(pattern: str, letter_sets: Mapping[str, str]) -> list[str]:
    """Letters, and the names of sets."""
    found = []
    for escaped, name, plain in _ELEMENT.findall("" if pattern == "*" else pattern):
        is_set = name.startswith("!") or name in letter_sets
        found += [name] if is_set else list(escaped or (name + plain).lower())
    return found


class _Change:
    """One pattern for another, at one end of a word."""

    def __init__(
        self, old: list[str], new: list[str], is_prefix: bool, letters: Mapping[str, str]
    ) -> None:
        self.old, self.new, self.is_prefix, self.letters = old, new, is_prefix, letters

    def applied(self, word: str) -> str | None:
        kept = len(word) - len(self.old)
        if kept < 0:
            return None
        bound: dict[str, str] = {}
        for element, letter in zip(self.old, word if self.is_prefix else word[kept:], strict=False):
            if len(element) == 1:
                is_match = element == letter
            else:  # a letter set stands for one letter throughout, and a wild card for any
                is_same = bound.setdefault(element, letter) == letter or element[0] == "?"
                is_match = is_same and letter.lower() in self.letters[element]
            if not is_match:
                return None
        new = "".join([e if len(e) == 1 else bound.get(e, "") for e in self.new])
        return new + word[len(self.old) :] if self.is_prefix else word[:kept] + new


class Spelling:
    def __init__(self, stored: dict[str, Any], most_rules: int) -> None:
        self.most_rules, letters = most_rules, stored["letters"]
        #: By each spelling rule.
        self.is_prefix: dict[int, bool] = {}
        self._forward: dict[int, list[_Change]] = {}
        self._irregular: dict[tuple[int, str], str] = {}
        self._irregular_stems = defaultdict[str, list[tuple[int, str]]](list)
        #: By whether they are at the start and by the letter there, which may be any.
        self._backward = defaultdict[tuple[bool, str], list[tuple[int, _Change]]](list)
        for rule, (is_prefix, pairs, irregulars) in stored["rules"]:
            self.is_prefix[rule] = is_prefix
            self._forward[rule] = [_Change(a, b, is_prefix, letters) for a, b in reversed(pairs)]
            for stem, form in pairs:
                outer = form[0 if is_prefix else -1] if form else ""
                for letter in letters.get(outer) or [outer]:
                    change = _Change(form, stem, is_prefix, letters)
                    self._backward[is_prefix, letter].append((rule, change))
            for stem, form in irregulars:
                self._irregular.setdefault((rule, stem), form)
                self._irregular_stems[form.lower()].append((rule, stem))

    def inflected(self, rule: int, stem: str) -> str | None:
        """By the last of the rule's patterns that fits."""
        if form := self._irregular.get((rule, stem)):
            return form
        forms = (change.applied(stem) for change in self._forward[rule])
        return next((form for form in forms if form is not None), None)

    def stems(self, word: str) -> Stems:
        found: Stems = {word: {}}
        latest = [word]
        for _ in range(self.most_rules - 1):
            forms, latest = latest, []
            for form in forms:
                for rule, stem in self._undone(form):
                    if stem not in found:
                        latest.append(stem)
                    found.setdefault(stem, {}).setdefault(rule, []).append(form)
            if len(found) > _MOST_STEMS:
                raise EndlessLexiconError(f"the spelling rules give {word} too many stems")
        return found

    def _undone(self, form: str) -> Iterator[tuple[int, str]]:
        yield from self._irregular_stems.get(form, ())
        for key in dict.fromkeys([(True, form[:1]), (True, ""), (False, form[-1:]), (False, "")]):
            for rule, change in self._backward.get(key, ()):
                stem = change.applied(form)
                if stem is not None and (rule, stem) not in self._irregular:
                    yield rule, stem
