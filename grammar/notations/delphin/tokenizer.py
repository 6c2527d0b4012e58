"""REPP, the rewriting and splitting of a text that a grammar asks for, through PyDelphin."""

import re
import warnings
from typing import Any

from delphin.exceptions import PyDelphinException
from delphin.repp import DEFAULT_TOKENIZER, REPP
from regex import error as regex_error

from tflex.grammar.ace_config import beside
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.files import GrammarFiles

_MAIN = ""
_LEAST_ROOM, _ROOM_FOR_A_CHARACTER = 1000, 20
_CALL = re.compile(r"(?m)^>(\S*[^\s\d]\S*)")


def read_modules(files: GrammarFiles) -> dict[str, str]:
    """The text of the main module and of the active ones, with what they include."""
    modules = {}
    for key in ("preprocessor-modules", "preprocessor"):
        for file in files.config.files(key):
            name = _MAIN if key == "preprocessor" else file.name.rpartition("/")[2]
            modules[name.removesuffix(".rpp")] = "\n".join(_lines(files, file.name, ()))
            try:
                _loaded({_MAIN: modules[name.removesuffix(".rpp")]})
            except (PyDelphinException, regex_error, IndexError) as error:
                files.fault(str(files.sources[file.name].path), str(error))
    return modules


def _lines(files: GrammarFiles, name: str, including: tuple[str, ...]) -> list[str]:
    lines = []
    for number, line in enumerate(files.sources[name].text().split("\n"), 1):
        if not line.startswith("<"):
            lines.append(line)
        elif (included := beside(name, line[1:].rstrip())) in (*including, name):
            files.fault(files.place(name, number), "includes itself")
        else:
            lines += _lines(files, included, (*including, name))
    return lines


def _loaded(texts: dict[str, str], name: str = _MAIN) -> Any:
    text, others = texts.get(name, ""), {key: texts[key] for key in texts if key != name}
    modules = {called: _loaded(others, called) for called in _CALL.findall(text)}
    with warnings.catch_warnings(action="ignore"):
        return REPP.from_string(text, modules=modules, active=texts)


class Tokenizer:
    def __init__(self, modules: dict[str, str]) -> None:
        self._repp = _loaded(modules)

    def tokens(self, text: str) -> list[tuple[str, int, int]]:
        """Each one's form, and where it starts and ends in the text."""
        found, reached = [], 0
        pattern = self._repp.tokenize_pattern or DEFAULT_TOKENIZER
        for token in self._repp.tokenize_result(self._rewritten(text), pattern).tokens:
            form, (start, end) = token.form, token.lnk.data
            # PyDelphin loses count where a rule writes out again what it has matched.
            if form not in text[start:end] and text[reached:].lstrip().startswith(form):
                start = text.index(form, reached)
                end = start + len(form)
            found.append((form, start, reached := end))
        return found

    def _rewritten(self, text: str) -> Any:
        """PyDelphin repeats a group until it changes nothing, which may be never."""
        most = _LEAST_ROOM + _ROOM_FOR_A_CHARACTER * len(text)  # steps, and characters
        for count, step in enumerate(self._repp.trace(text)):
            if count > most or len(getattr(step, "output", "")) > most:
                raise EndlessLexiconError(f"the tokenizer's rules never end: {step.operation}")
        return step
