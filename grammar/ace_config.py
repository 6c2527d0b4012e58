"""A DELPH-IN grammar's configuration for ACE, and the files that it leads to.

Files are named by their paths from some folder above them all, with `/` between the parts.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tflex.errors import GrammarError

NAME_THE_CONFIG = "name the grammar's ACE configuration, which is usually ace/config.tdl"
_TOKEN = re.compile(
    r'\s+|;.*|#\|(?s:.*?)\|#|"(?P<string>(?:[^"\\]|\\.)*)"|(?P<mark>:=|\.(?=[\s;]|$))'
    r'|(?P<word>(?:[^\s".;:]|:(?!=)|\.(?![\s;]|$))+)|(?P<stray>.)'
)
_TDL_INCLUDE = re.compile(
    r';.*|#\|(?s:.*?)\|#|"""(?s:.*?)"""|:include\s*"([^"\n]*)"|"(?:[^"\\\n]|\\.)*"'
)
_REPP_INCLUDE = re.compile(r"(?m)^<(.*\S)")
_OTHER_FILES = ("variable-property-mapping", "irregular-forms")
_REPP_FILES = ("preprocessor", "preprocessor-modules")


class Mention(NamedTuple):
    """A file, and the line that names it."""

    name: str
    named_in: str
    line: int


class Setting(NamedTuple):
    values: list[str]
    file: str
    line: int


#: Gives a file's text, or raises GrammarError.
Reader = Callable[[Mention], str]


def beside(file: str, name: str, suffix: str = "") -> str:
    path = posixpath.normpath(posixpath.join(posixpath.dirname(file), name))
    return path if path.endswith(suffix) else path + suffix


class AceConfig:
    """
    >>> config = AceConfig("ace/config.tdl", lambda _: 'grammar-top := "../top.tdl".', str)
    >>> config.files("grammar-top")[0].name
    'top.tdl'
    """

    def __init__(self, name: str, read: Reader, shown: Callable[[str], object]) -> None:
        self.name, self._read, self._shown = name, read, shown
        self.settings: dict[str, Setting] = {}
        #: TDL files of types that it includes itself.
        self.type_files: list[Mention] = []
        self._take(Mention(name, name, 0), ())
        if not self.values("grammar-top"):
            raise GrammarError(f"{shown(name)}: has no grammar-top; {NAME_THE_CONFIG}")

    def values(self, key: str, default: str = "") -> list[str]:
        return self.settings[key].values if key in self.settings else default.split()

    def value(self, key: str, default: str = "") -> str:
        return " ".join(self.values(key, default))

    def is_on(self, key: str, default: str = "no") -> bool:
        return self.value(key, default).lower() in ("yes", "true", "enabled", "on", "1")

    def place(self, key: str) -> str:
        if key not in self.settings:
            return str(self._shown(self.name))
        return f"{self._shown(self.settings[key].file)}:{self.settings[key].line}"

    def files(self, key: str, suffix: str = "") -> list[Mention]:
        values, file, line = self.settings.get(key, Setting([], "", 0))
        return [Mention(beside(file, value, suffix), file, line) for value in values]

    def default_irregulars(self) -> str | None:
        """Where ACE looks unless it is told. The file need not be there."""
        return None if "irregular-forms" in self.settings else beside(self.name, "../irregs.tab")

    def tagger_model(self) -> list[Mention]:
        return self.files("post-model-path") if self.is_on("english-pos-tagger") else []

    def read_all(self) -> None:
        """Ask for each file that parsing needs, but for the model and the default irregulars."""
        tdl_files = self.files("grammar-top", ".tdl") + self.type_files + self.files("idiom-rules")
        self._read_with_includes(tdl_files, _tdl_includes)
        self._read_with_includes(self._files_of(_REPP_FILES), _repp_includes)
        for mention in self.tagger_model() + self._files_of(_OTHER_FILES):
            self._read(mention)

    def _files_of(self, keys: tuple[str, ...]) -> list[Mention]:
        return [mention for key in keys for mention in self.files(key)]

    def _read_with_includes(
        self, waiting: list[Mention], includes: Callable[[str, str], Iterator[Mention]]
    ) -> None:
        seen = set()
        for mention in waiting:  # which grow on the way
            if mention.name not in seen:
                seen.add(mention.name)
                waiting += includes(mention.name, self._read(mention))

    def _take(self, file: Mention, including: tuple[str, ...]) -> None:
        if file.name in including:
            raise GrammarError(f"{self._shown(file.named_in)}:{file.line}: includes itself")
        is_types = is_instances = False
        for line, words in self._statements(file):
            if words[0] in (":begin", ":end"):
                is_types = words == [":begin", ":type"]
                is_instances = words == [":begin", ":instance"]
            elif is_instances:
                continue  # they are there for `quickcheck-instance`
            elif words[0] == ":include" and len(words) == 2:
                included = Mention(beside(file.name, words[1], ".tdl"), file.name, line)
                if is_types:
                    self.type_files.append(included)
                else:
                    self._take(included, (*including, file.name))
            elif words[1:2] == [":="] and ":=" not in words[2:]:
                self.settings[words[0].lower()] = Setting(words[2:], file.name, line)
            else:
                raise GrammarError(
                    f"{self._shown(file.name)}:{line}: expected a setting, as in"
                    " `orth-path := STEM.`, with a full stop at its end"
                )

    def _statements(self, file: Mention) -> Iterator[tuple[int, list[str]]]:
        text, words, line = self._read(file), list[str](), 0
        for token in _TOKEN.finditer(text):
            if token["mark"] == "." and words:
                yield line, words
                words = []
            elif token.lastgroup:
                line = line if words else text.count("\n", 0, token.start()) + 1
                words.append(token[token.lastgroup])
        if words:  # ACE lets the last full stop go
            yield line, words


def _tdl_includes(file: str, text: str) -> Iterator[Mention]:
    return _mentions(_TDL_INCLUDE, file, text if ":include" in text else "", ".tdl")


def _repp_includes(file: str, text: str) -> Iterator[Mention]:
    return _mentions(_REPP_INCLUDE, file, text, "")


def _mentions(pattern: re.Pattern[str], file: str, text: str, suffix: str) -> Iterator[Mention]:
    for match in pattern.finditer(text):
        if match[1] is not None:
            line = text.count("\n", 0, match.start()) + 1
            yield Mention(beside(file, match[1], suffix), file, line)
