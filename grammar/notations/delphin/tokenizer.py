"""REPP, the rewriting and splitting of a text that a grammar asks for, through PyDelphin."""

import logging
import re
import warnings
from collections.abc import Iterator
from typing import Any

import regex
from delphin.exceptions import PyDelphinException
from delphin.repp import DEFAULT_TOKENIZER, REPP

from tflex.grammar.ace_config import beside
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.files import GrammarFiles

# Importing PyDelphin's REPP makes V1 everyone's default, and then NLTK cannot be imported.
regex.DEFAULT_VERSION = regex.V0

_LOGGER = logging.getLogger("delphin.repp")
_MAIN = ""
_ENDLESS = "the tokenizer's rules never end"
_LEAST_ROOM, _ROOM_FOR_A_CHARACTER = 1000, 20
_GROUP_REFERENCE = re.compile(r"\\(?:[0-7]{3}|([1-9]\d?)|g<(\d+)>|.)")
#: Where `str.splitlines` splits, as PyDelphin does when it reads an MRS.
_LINE_BREAKS = "\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"
_AS_SPACES = str.maketrans(dict.fromkeys(_LINE_BREAKS, " "))
_CALL = re.compile(r"(?m)^>(\S*[^\s\d]\S*)")
#: Characters of the text as it was given.
Span = tuple[int, int]


def read_modules(files: GrammarFiles) -> dict[str, str]:
    """The text of the main module and of the active ones, with what they include."""
    modules = {}
    for key in ("preprocessor-modules", "preprocessor"):
        for file in files.config.files(key):
            name = _MAIN if key == "preprocessor" else file.name.rpartition("/")[2]
            modules[name.removesuffix(".rpp")] = _checked(files, list(_lines(files, file.name, ())))
    return modules


def _lines(files: GrammarFiles, name: str, including: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each with its place."""
    for number, line in enumerate(files.sources[name].text().split("\n"), 1):
        if not line.startswith("<"):
            yield line, files.place(name, number)
        elif (included := beside(name, line[1:].rstrip())) in (*including, name):
            files.fault(files.place(name, number), "includes itself")
        else:
            yield from _lines(files, included, (*including, name))


def _checked(files: GrammarFiles, lines: list[tuple[str, str]]) -> str:
    """Their text. PyDelphin's errors have no line, and some come only when a rule applies."""
    groups = {line.rstrip()[1:] for line, _ in lines if line.startswith("#")}
    faults, depth = [], 0
    for line, place in lines:
        operator, operand = line[:1], line.rstrip()[1:]
        depth += (1 if operand else -1) if operator == "#" else 0
        if depth < 0:
            faults.append((place, "ends a group that was not begun"))
            depth = 0
        elif operator == ">" and operand.isdigit() and operand not in groups:
            faults.append((place, f"the group {operand} is not defined"))
        elif operator not in "#>;" and (cause := _fault_in(line)):
            faults.append((place, cause))
    text = "\n".join(line for line, _ in lines)
    if not faults and (cause := _fault_in(text)):
        faults.append((lines[-1][1].rpartition(":")[0], cause))
    for fault in faults:
        files.fault(*fault)
    return text


def _fault_in(text: str) -> str | None:
    try:
        repp = _loaded({_MAIN: text})
        regex.compile(repp.tokenize_pattern or "", regex.V1)
    except (PyDelphinException, regex.error, IndexError, ValueError) as error:
        return f"not REPP: {error}"
    for rule in [rule for rule in repp.operations if hasattr(rule, "replacement")]:
        for reference in _GROUP_REFERENCE.finditer(rule.replacement):
            if int(reference[1] or reference[2] or 0) > rule._re.groups:
                return f"the pattern has no group for {reference[0]}"
    return None


def _loaded(texts: dict[str, str], name: str = _MAIN) -> Any:
    text, others = texts.get(name, ""), {key: texts[key] for key in texts if key != name}
    modules = {called: _loaded(others, called) for called in _CALL.findall(text)}
    # It both warns and logs where it reads a pattern as Perl would.
    _LOGGER.addFilter(_is_error)
    default, regex.DEFAULT_VERSION = regex.DEFAULT_VERSION, regex.V1
    try:
        with warnings.catch_warnings(action="ignore"):
            return REPP.from_string(text, modules=modules, active=texts)
    finally:
        _LOGGER.removeFilter(_is_error)
        regex.DEFAULT_VERSION = default


def _is_error(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.ERROR


class Tokenizer:
    """It follows the characters itself: PyDelphin loses count where a rule drops some."""

    def __init__(self, modules: dict[str, str]) -> None:
        self._repp = _loaded(modules)
        self._separator = regex.compile(self._repp.tokenize_pattern or DEFAULT_TOKENIZER, regex.V1)

    def tokens(self, text: str) -> list[tuple[str, int, int]]:
        """Each one's form, and where it starts and ends in the text."""
        # A grammar's rules are written for one line at a time.
        text = text.rstrip(_LINE_BREAKS).translate(_AS_SPACES)
        rewritten, spans = text, [(at, at + 1) for at in range(len(text))]
        for step in self._steps(text):
            rewritten, spans = step.output, _spans_after(step, spans)
        cuts = [0, *[at for gap in self._separator.finditer(rewritten) for at in gap.span()]]
        found = []
        for first, last in zip(cuts[::2], [*cuts[1::2], len(rewritten)], strict=True):
            if first < last:
                start, end = _span_over(spans, first, last)
                if written := text[start:end].strip():  # a rule may have matched spaces too
                    start = text.index(written, start)
                    end = start + len(written)
                found.append((rewritten[first:last], start, end))
        return found

    def _steps(self, text: str) -> Iterator[Any]:
        """Those of rewriting rules. PyDelphin repeats a group until it changes nothing."""
        most = _LEAST_ROOM + _ROOM_FOR_A_CHARACTER * len(text)  # steps, and characters
        try:
            for count, step in enumerate(self._repp.trace(text)):
                if count > most or len(getattr(step, "output", "")) > most:
                    raise EndlessLexiconError(f"{_ENDLESS}: {step.operation}")
                if hasattr(getattr(step, "operation", None), "replacement"):
                    yield step
        except RecursionError:
            raise EndlessLexiconError(f"{_ENDLESS}: a group calls itself") from None
        except (TypeError, IndexError):  # as where a rule writes a group that has not matched
            raise EndlessLexiconError("PyDelphin cannot apply the tokenizer's rules") from None


def _spans_after(step: Any, spans: list[Span]) -> list[Span]:
    """For each character of the step's output, from those of its input."""
    rule, found, reached = step.operation, list[Span](), 0
    for match in rule._re.finditer(step.input):
        found += spans[reached : match.start()]
        written, own = _replacement(match, rule._tracked + rule._untracked, spans)
        is_blocked = not step.output.startswith(written, len(found))
        found += spans[match.start() : match.end()] if is_blocked else own
        reached = match.end()
    found += spans[reached:]
    # Which matches a mask has blocked is a guess, so the count may be off.
    return (found + spans[-1:] * (len(step.output) - len(found)))[: len(step.output)]


def _replacement(match: Any, parts: list[Any], spans: list[Span]) -> tuple[str, list[Span]]:
    """A group keeps its spans. New text stands for what lay between the groups beside it."""
    parts = [(text, group) for text, group in parts if group is None or match.start(group) >= 0]
    written, found, first = "", list[Span](), match.start()
    for at, (text, group) in enumerate(parts):
        if group is not None:
            text, first = match[group], match.end(group)
            found += spans[match.start(group) : first]
        else:
            last = next((match.start(g) for _, g in parts[at:] if g is not None), match.end())
            found += [_span_over(spans, min(first, last), max(first, last))] * len(text)
        written += text
    return written, found


def _span_over(spans: list[Span], first: int, last: int) -> Span:
    if first < last:
        return min(start for start, _ in spans[first:last]), max(e for _, e in spans[first:last])
    at = spans[first - 1][1] if first else 0
    return at, at
