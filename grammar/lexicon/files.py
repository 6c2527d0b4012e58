"""Reading and checking `.lex` files. A line is `WORD, WORD...: SENSE | SENSE...`."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Iterable
from typing import Any

from tflex.grammar.lexicon.inflection import FORMS
from tflex.grammar.lexicon.senses import INNER, IRREGULAR, described, read_senses, spelling_of
from tflex.grammar.lexicon.templates import Template
from tflex.grammar.sources import USER_FOLDER, VERBNET_FOLDER, WORDNET_FOLDER, Source

# Words may hold colons, so one with a space after it is looked for first.
_LINE = re.compile(r".*?:(?=\s|$)|.*:")
_ITEM = re.compile(r"[^\s|]+|\|")
_COMMENT = re.compile(r"(?:^|\s)#.*")
_ESCAPE = re.compile(r"\\u([0-9a-f]{4})")
#: The factor for the senses that a word had before the user's lexicon gave it others.
_OVERRULED = 0.01


def read_lexicon(
    sources: list[Source],
    templates: list[Template],
    subtypes: dict[str, list[str]],
    sorts: list[str],
) -> dict[str, Any]:
    """What `lookup.Dictionary` needs, fit for JSON."""
    reader = _Reader(templates, subtypes)
    for source in sources:
        if not source.name.startswith((WORDNET_FOLDER, VERBNET_FOLDER)):
            reader.read(source)
    reserve = _reserve(sources, reader)
    phrases = [name for name in (*reader.words, *reserve) if " " in name]
    openings = {phrase[: space.start()] for phrase in phrases for space in re.finditer(" ", phrase)}
    return {
        "templates": [template.to_json() for template in templates],
        "kinds": [template.kind() for template in templates],
        "sorts": {name: sort for name in subtypes if (sort := reader.above(name, sorts))},
        "words": reader.words,
        "reserve": reserve,
        "irregular": reader.irregular,
        "users": sorted(reader.redefined),
        "openings": sorted(openings),
    }


def written_words(sources: list[Source]) -> dict[str, set[str]]:
    """The templates that these files, which are not checked, give each spelling."""
    words: dict[str, set[str]] = {}
    for line in "\n".join(source.text() for source in sources).split("\n"):
        if match := _LINE.match(line := _COMMENT.sub("", line)):
            names = {name for s in read_senses(line[match.end() :]) for name in s.templates}
            for word in match[0][:-1].split(","):
                words.setdefault(spelling_of(word.strip()), set()).update(names)
    return words


def _reserve(sources: list[Source], reader: _Reader) -> dict[str, str]:
    """VerbNet's and WordNet's words, for when the lexicon's own have nothing to say."""
    verbnet = [source for source in sources if source.name.startswith(VERBNET_FOLDER)]
    wordnet = [source for source in sources if source.name.startswith(WORDNET_FOLDER)]
    if not verbnet and not wordnet:
        return {}
    from tflex.grammar.lexicon.reserve import reserve_words

    words, irregular = reserve_words(verbnet, wordnet)
    for lemma, forms in irregular.items():
        if lemma not in reader.words:
            reader.irregular.setdefault(lemma, forms)
    return {lemma: text for lemma, text in words.items() if reader.words.get(lemma) != text}


class _Reader:
    def __init__(self, templates: list[Template], subtypes: dict[str, list[str]]) -> None:
        self.words: dict[str, str] = {}
        self.irregular: dict[str, dict[str, str]] = {}
        self._types = subtypes
        self._parents = {sub: name for name, below in subtypes.items() for sub in below}
        self._slots: dict[str, dict[str, str]] = {IRREGULAR: dict.fromkeys(FORMS[1:], "")}
        for template in templates:
            self._slots.setdefault(template.name, {INNER: ""}).update(template.slots)
        self._checked: dict[str, tuple[str, dict[str, str]]] = {}
        self.redefined: set[str] = set()

    def above(self, name: str | None, among: list[str]) -> str | None:
        """The nearest of these types at or above `name`."""
        while name is not None and name not in among:
            name = self._parents.get(name)
        return name

    def read(self, source: Source) -> None:
        for number, line in enumerate(source.text().split("\n"), 1):
            line = _COMMENT.sub("", line) if "#" in line else line
            if not line.strip():
                continue
            match = _LINE.match(line)
            if not match:
                problem = "expected words, a colon and a template, as in `yurt: noun`"
                raise source.error(number, len(line.rstrip()) + 1, problem)
            text = line[match.end() :]
            if text not in self._checked:
                self._checked[text] = self._check(text, source, number, match.end() + 1)
            for word in match[0][:-1].split(","):
                if not word.strip():
                    raise source.error(number, 1, "expected a word before each comma and the colon")
                self._add(word, *self._checked[text], source.name.startswith(USER_FOLDER))

    def _add(self, word: str, description: str, forms: dict[str, str], is_users: bool) -> None:
        word = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), " ".join(word.split()))
        spelling = spelling_of(word)
        if forms:
            self.irregular[spelling] = self.irregular.get(spelling, {}) | forms
        if not description:
            return
        if word != spelling or is_users:
            lemma = {"lemma": word.replace(" ", "_").replace("|", "_")}
            senses = read_senses(description)
            description = described([s._replace(slots=lemma | s.slots) for s in senses])
        earlier = self.words.get(spelling)
        if is_users and spelling not in self.redefined:
            self.redefined.add(spelling)
            earlier = earlier and described([s.scaled(_OVERRULED) for s in read_senses(earlier)])
        self.words[spelling] = f"{earlier} | {description}" if earlier else description

    def _check(self, text: str, source: Source, line: int, at: int) -> tuple[str, dict[str, str]]:
        """The description without its irregular forms, and those forms."""
        names: list[str] = []
        for match in _ITEM.finditer(text + "|"):
            item = match[0]
            if item != "|" and "=" not in item:
                problem = self._template_problem(item, names)
                names.append(item.partition("*")[0])
            elif not names:
                problem = "expected a template, such as noun, verb, adjective or name"
            elif item == "|":
                problem, names = "", []
            else:
                problem = self._slot_problem(item, names)
            if problem:
                raise source.error(line, at + match.start(), problem)
        senses = read_senses(text)
        forms = {
            form: spelling_of(value).replace("_", " ")
            for sense in senses
            if IRREGULAR in sense.templates
            for form, value in sense.slots.items()
        }
        return described([sense for sense in senses if IRREGULAR not in sense.templates]), forms

    def _template_problem(self, item: str, before: list[str]) -> str:
        name, star, score = item.partition("*")
        if name not in self._slots:
            return f"there is no template {name}{_hint(name, self._slots)}"
        if before and IRREGULAR in (name, *before):
            return f"expected a | between {IRREGULAR} and the templates"
        try:
            is_score = not star or 0 < float(score) < math.inf
        except ValueError:
            is_score = False
        return "" if is_score else "expected a score above 0 after the *"

    def _slot_problem(self, item: str, names: list[str]) -> str:
        slot, _, value = item.partition("=")
        slots = {s: default for name in names for s, default in self._slots[name].items()}
        if slot not in slots:
            return f"{' '.join(names)} has no slot {slot}; there are {', '.join(sorted(slots))}"
        if "" in value.split("/"):
            return f"expected a value after {slot}="
        if slot == INNER and value.split("/").count("head") != 1:
            return "expected a relation for each word and `head` for one, as in inner=case/head"
        # A default that is a declared type says which hierarchy the values come from.
        top = self._top(slots[slot].split("/")[0])
        if top in self._types:
            for atom in value.split("/"):
                if self._top(atom) != top:
                    allowed = [name for name in self._types if self._top(name) == top]
                    return f"{slot} cannot be {atom}; it is one of {', '.join(allowed)}"
        return ""

    def _top(self, name: str) -> str:
        while name in self._parents:
            name = self._parents[name]
        return name


def _hint(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, 3)
    return f"; did you mean {' or '.join(close)}?" if close else ""
