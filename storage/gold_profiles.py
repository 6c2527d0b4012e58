"""Gold [incr tsdb()] profiles: each item with the analysis that was chosen for it."""

from __future__ import annotations

import functools
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats import tsdb
from tflex.storage.formats.records import Choices, File
from tflex.trees import escaped

_CHARACTER_SPAN = re.compile(r'\+FROM (?:#\d+=)?\\"(\d+)\\" \+TO (?:#\d+=)?\\"(\d+)\\"')


class GoldItem(NamedTuple):
    #: These two are as a job over the same profile has them.
    id: str
    text: str
    #: In the form of the column `tree`. It and `mrs` are None for an item without a result.
    derivation: str | None
    mrs: str | None


class _Preference(NamedTuple):
    place: str
    result_id: str


class _Result(NamedTuple):
    place: str
    udf: str
    mrs: str


def read_gold_profile(path: str | os.PathLike[str]) -> Iterator[GoldItem]:
    """Its items in order, each with its preferred result, or else with its first.

    `path` is the profile's folder, or its `item` file.
    """
    profile = _Profile(Path(path))
    results = _chosen_results(profile)
    for _, item_id, i_input in profile.select("item", "i-id", "i-input"):
        item_id, text = item_id.strip(), tsdb.item_text(_unescaped(i_input))
        place, udf, mrs = results.get(item_id) or ("", "", "")
        derivation = _tree(_unescaped(udf).strip(), text, place) if udf else None
        yield GoldItem(item_id, text, derivation, _unescaped(mrs).strip() or None)


class _Profile:
    """PyDelphin unescapes every field a character at a time, which is slow on derivations."""

    def __init__(self, path: Path) -> None:
        self._folder = path.parent if path.name in tsdb.ITEM_FILES and path.is_file() else path
        self._tsdb = tsdb.pydelphin_tsdb(path)
        self._relations = self._folder / tsdb.RELATIONS
        try:
            if not (self._relations.is_file() and self._path_of("item")):
                raise CorpusError(
                    f"{path}: not an [incr tsdb()] profile, a folder with `relations` and `item`"
                )
            self._fields = tsdb.read_relations(_file(self._relations))
        except OSError as error:
            raise CorpusError(f"{path}: cannot read the profile: {error.strerror}") from None

    def select(self, relation: str, *wanted: str) -> Iterator[tuple[str, ...]]:
        """Each row's place, and these fields, still escaped. A relation without a file is empty."""
        if not (path := self._path_of(relation)):
            return
        names = list(self._fields.get(relation, ()))
        if missing := [name for name in wanted if name not in names]:
            raise CorpusError(f"{self._relations}: `{relation}` has no field {missing[0]!r}")
        places = [names.index(name) for name in wanted]
        try:
            for number, line in tsdb.rows(_file(path)):
                values = line.split("@")
                if len(values) != len(names):
                    raise CorpusError(
                        f"{path}:{number}: {len(values)} fields, where `relations` has {len(names)}"
                    )
                yield f"{path}:{number}", *[values[at] for at in places]
        except (OSError, EOFError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise CorpusError(f"{path}: cannot read the profile: {cause}") from None

    def _path_of(self, relation: str) -> Path | None:
        try:
            return Path(self._tsdb.get_path(self._folder, relation))
        except self._tsdb.TSDBError:
            return None


def _file(path: Path) -> File:
    opener: Any = gzip.open if path.suffix == ".gz" else open
    return File(str(path), functools.partial(opener, path, "rb"), Choices())


def _unescaped(field: str) -> str:
    parts = field.split("\\\\")
    return "\\".join([part.replace("\\s", "@").replace("\\n", "\n") for part in parts])


def _chosen_results(profile: _Profile) -> dict[str, _Result]:
    """By the item's id. Of an item that was parsed in several runs, a preferred result wins."""
    item_of = {parse: item for _, parse, item in profile.select("parse", "parse-id", "i-id")}
    preferred = _preferences(profile)
    results: dict[str, _Result] = {}
    for place, parse, result, udf, mrs in profile.select(
        "result", "parse-id", "result-id", "derivation", "mrs"
    ):
        if parse not in item_of:
            raise CorpusError(f"{place}: `parse` has no row with the parse-id {parse}")
        if parse in preferred and preferred[parse].result_id == result:
            del preferred[parse]
            results[item_of[parse]] = _Result(place, udf, mrs)
        else:
            results.setdefault(item_of[parse], _Result(place, udf, mrs))
    for parse, (place, result) in preferred.items():
        if item_of.get(parse) in results:
            raise CorpusError(f"{place}: parse {parse} has no result with the result-id {result}")
    return results


def _preferences(profile: _Profile) -> dict[str, _Preference]:
    """By parse, the first choice in its latest annotation."""
    versions: dict[str, int] = {}
    preferred = {}
    for place, parse, version, result in profile.select(
        "preference", "parse-id", "t-version", "result-id"
    ):
        if not tsdb.INTEGER.fullmatch(version or "0"):
            raise CorpusError(f"{place}: the t-version {version!r} is no integer")
        number = int(version or 0)
        if parse not in versions or number > versions[parse]:
            versions[parse] = number
            preferred[parse] = _Preference(place, result)
    return preferred


def _tree(udf: str, text: str, place: str) -> str:
    from delphin import derivation
    from delphin.exceptions import PyDelphinException

    try:
        top = derivation.from_string(udf)
        return _bracketed(top.daughters[0] if top.is_root() else top, text)
    except (PyDelphinException, ValueError, IndexError, AttributeError, RecursionError):
        raise CorpusError(f"{place}: the derivation is not well-formed UDF") from None


def _bracketed(node: Any, text: str) -> str:
    pieces = [escaped(node.entity.strip('"').lower())]
    for daughter in node.daughters:
        if hasattr(daughter, "form"):
            pieces += map(escaped, _tokens(daughter, node.end - node.start, text))
        else:
            pieces.append(_bracketed(daughter, text))
    return f"({' '.join(filter(None, pieces))})"


def _tokens(terminal: Any, width: int, text: str) -> list[str]:
    """A terminal has all the tokens of a multiword entry, with spaces between them."""
    form = re.sub(r"\\(.)", r"\1", terminal.form)
    forms = form.split(" ", width - 1) if width > 1 else [form]
    # Token mapping puts forms in lower case, and the text still has their capitals.
    for at, token in enumerate(terminal.tokens[: len(forms)]):
        if span := _CHARACTER_SPAN.search(token.tfs):
            forms[at] = _with_capitals(forms[at], text[int(span[1]) : int(span[2])])
    return forms


def _with_capitals(form: str, written: str) -> str:
    """The text may have more around the form, and straight quotes where the form has curly ones."""
    pattern = "".join(re.escape(one) if one.isalpha() else "." for one in form)
    if not (found := re.search(pattern, written, re.IGNORECASE)):
        return form
    return "".join(new if old.isalpha() else old for old, new in zip(form, found[0], strict=True))
