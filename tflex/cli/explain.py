"""What `tflex parse --explain` prints."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tflex.engine.explain.explanation import explain
from tflex.engine.explain.findings import Clash, Explanation, Impasse
from tflex.engine.output.results import Result
from tflex.grammar.sources import is_delphin, read_sources
from tflex.parser import Parser
from tflex.tools.wording import shortened

_WIDEST_RULE, _WIDEST_VALUE, _MOST_CATEGORIES = 200, 120, 12
_MANY_EDGES = 1000


class Narrator:
    def __init__(self, parser: Parser, grammar: str, options: dict[str, Any]) -> None:
        """`grammar` and `options` are those that `parser` was made with."""
        self._engine = self._untrained = parser._engine
        if self._engine.compiled.has_feature_model or self._engine.network:
            self._untrained = Parser(grammar, **options | {"model": "none"})._engine
        sources = read_sources(grammar)
        self._is_typed = is_delphin(sources)
        self._sources = {Path(source.name).name: source for source in sources}
        self._lines = functools.cache(lambda name: self._sources[name].text().split("\n"))

    def explanation(self, result: Result) -> Explanation:
        return explain(self._engine, result, self._untrained)

    def lines(self, result: Result) -> Iterator[str]:
        found = self.explanation(result)
        if result.status != "complete":
            yield from self._why_not(result, found)
        is_laborious = result.limit_hit or result.status == "error" or found.edges >= _MANY_EDGES
        if found.work and (is_laborious or result.status == "complete"):
            yield f"The rules that made the most edges, of {found.edges:,} in one pass:"
            yield f"{'whole':>9}{'partial':>9}"
            for work in found.work:
                rule = self._rule(work.place, work.rule_name)
                yield f"{work.constituents:9,}{work.partial:9,}  {rule}"

    def _why_not(self, result: Result, found: Explanation) -> Iterator[str]:
        if result.limit_hit:
            yield f"No parse within the {result.limit_hit} limit."
        elif result.status == "error" or not result.words:
            yield f"No parse: {result.error}."
        elif found.missing_words:
            yield f"No parse: the lexicon lacks {', '.join(map(_quoted, found.missing_words))}."
        elif found.is_struck and self._is_typed:
            yield "No parse: what spans it has a cycle, or fails the check of idioms."
        elif found.is_struck:
            yield "No parse: what spans it was pruned, or fails on a feature declared local."
        elif self._is_typed and not (found.alternatives or found.gave_up):
            yield "No parse, nor is there one if the words do without any one feature."
        elif found.impasse:
            yield f"No parse: {_impasse(found.impasse)}"
        if found.gave_up:
            yield "The search for a parse with clashing features took too long, and was stopped."
        for n, clashes in enumerate(found.alternatives):
            these = "this clash" if len(clashes) == 1 else "these clashes"
            if not found.would_parse:
                yield "The widest phrase that clashing features forbid:"
            else:
                yield f"Or without {these}:" if n else f"It would parse without {these}:"
            for clash in clashes:
                yield from self._clash(clash)

    def _clash(self, clash: Clash) -> Iterator[str]:
        expected, found = (shortened(v, _WIDEST_VALUE) for v in (clash.expected, clash.found))
        daughter = f"{clash.daughter} {_quoted(clash.daughter_words)}"
        if not clash.place:
            yield f"  {daughter} has {clash.feature}={found}, but the start needs {expected}"
            return
        after = f"after {_quoted(clash.earlier_words)} " if clash.earlier_words else ""
        yield f"  {self._rule(clash.place, clash.rule_name)}"
        yield (
            f"    cannot make {clash.mother} of {_quoted(clash.words)}: {after}it needs"
            f" {clash.feature}={expected}, but {daughter} has {clash.feature}={found}"
        )

    def _rule(self, place: str, name: str | None) -> str:
        """By its name, or else as its line has it."""
        file, _, line = place.rpartition(":")
        if name is None and (file := Path(file).name) in self._sources:
            name = " ".join(self._lines(file)[int(line) - 1].split())
            if len(name) > _WIDEST_RULE:
                name = _without_features(name)
        return f"{place}  {shortened(name or '', _WIDEST_RULE)}".rstrip()


def _without_features(rule: str) -> str:
    while (shorter := re.sub(r"\[[^][]*\]", "", rule)) != rule:
        rule = shorter
    return rule


def _quoted(words: str) -> str:
    return f'"{words}"' if words else "(empty)"


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_CATEGORIES]) + (" and more" if names[_MOST_CATEGORIES:] else "")


def _impasse(impasse: Impasse) -> str:
    expected = f" Rules expect {_some(impasse.expected)}." if impasse.expected else ""
    if impasse.next_word is None:
        return f"by its categories, {_quoted(impasse.words)} only begins an utterance.{expected}"
    categories = f" ({_some(impasse.next_categories)})" if impasse.next_categories else ""
    word = _quoted(impasse.next_word) + categories
    if not impasse.words:
        return f"no utterance begins with {word}.{expected}"
    return f"no analysis goes on from {_quoted(impasse.words)} to {word}.{expected}"
