"""Finding a grammar's files and reading them as text."""

from __future__ import annotations

import codecs
import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from tflex.errors import GrammarError

SUFFIXES = (".cfg", ".pcfg", ".fcfg", ".tfg")
BUNDLED = ("english",)
_SHOWN_WIDTH = 160


class Source(NamedTuple):
    path: Path
    content: bytes

    def text(self) -> str:
        """The content, decoded, with every line ended by a line feed alone."""
        if self.content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encodings = ["utf-16"]
        else:
            encodings = ["utf-8-sig", "cp1252", "latin-1"]
        for encoding in encodings:
            try:
                text = self.content.decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
        raise GrammarError(f"{self.path}: not a text file; save the grammar as UTF-8")

    def error(self, line: int, column: int, problem: str) -> GrammarError:
        """An error that shows its line and points at the column. Both count from 1."""
        text = self.text().split("\n")[line - 1].replace("\t", " ")
        first = max(0, column - _SHOWN_WIDTH // 2) if len(text) > _SHOWN_WIDTH else 0
        shown = text[first : first + _SHOWN_WIDTH]
        pointer = " " * (column - 1 - first) + "^"
        return GrammarError(f"{self.path}:{line}:{column}: {problem}\n  {shown}\n  {pointer}")


def locate(grammar: str | os.PathLike[str]) -> Path:
    """The file or folder that `grammar` names. `./english` is a path; `english` is ours."""
    if isinstance(grammar, str) and grammar in BUNDLED:
        return Path(__file__).parent / grammar
    return Path(grammar)


def read_sources(grammar: str | os.PathLike[str]) -> list[Source]:
    """The grammar's file, or the grammar files of its folder in the order of their names."""
    path = locate(grammar)
    try:
        if not os.fspath(grammar):
            raise FileNotFoundError
        if not path.is_dir():
            return [Source(path, path.read_bytes())]
        files = sorted(
            file
            for file in path.iterdir()
            if file.suffix.lower() in SUFFIXES and not file.name.startswith(".")
        )
        if not files:
            raise GrammarError(f"{path}: the folder has no grammar file ({', '.join(SUFFIXES)})")
        return [Source(file, file.read_bytes()) for file in files]
    except FileNotFoundError as error:
        raise GrammarError(
            f"{error.filename or grammar}: no such grammar file or folder"
            f" (bundled grammars: {', '.join(BUNDLED)})"
        ) from None
    except OSError as error:
        raise GrammarError(f"{error.filename or path}: {error.strerror}") from None


def fingerprint(sources: list[Source]) -> str:
    """Changes when a file's name or content does, and not when the grammar moves."""
    digest = hashlib.sha256()
    for source in sources:
        digest.update(b"%b\0%d\0" % (os.fsencode(source.path.name), len(source.content)))
        digest.update(source.content)
    return digest.hexdigest()
