"""The files that a corpus's names stand for: files, folders, globs, URLs and standard input."""

from __future__ import annotations

import functools
import glob
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from tflex.errors import CorpusError
from tflex.storage import s3
from tflex.storage.corpus.selection import LeftOut, among, notes_on
from tflex.storage.formats import tsdb
from tflex.storage.formats.archives import ERRORS
from tflex.storage.formats.tables import frames
from tflex.storage.locks import LOCK

STANDARD_INPUT = "-"
_STANDARD_INPUT_PATH = "standard input"
#: The parts of a profile that are likeliest to be named by mistake, or by a wildcard.
_NOT_ITEMS = (tsdb.RELATIONS, "parse", "result")
_LINK = "a link to a folder, which is followed only if you name it"
_WILDCARD = re.compile(r"[*?\[]")


class Found(NamedTuple):
    path: str
    #: Its part of an utterance's id.
    name: str
    #: For what is not a regular file on this machine, and can be read only once.
    stream: Callable[[], IO[bytes]] | None = None


def find_files(corpus: Any, left_out: list[LeftOut]) -> list[Found]:
    """Of a name or several. A table in memory counts as one file."""
    if frames.is_frame(corpus):
        return [Found(frames.NAME, frames.NAME, lambda: frames.as_parquet(corpus))]
    is_several = isinstance(corpus, Iterable) and not isinstance(corpus, (str, bytes))
    names = list(corpus) if is_several else [corpus]
    if not names:
        raise CorpusError("no corpus was given")
    found = []
    for name in names:
        if not isinstance(name, (str, os.PathLike)):
            raise CorpusError(f"a corpus is paths, or a table such as a frame, not {name!r:.60}")
        with reading(os.fspath(name)):
            found += _find(os.fspath(name), left_out)
    return found


def _find(given: str, left_out: list[LeftOut]) -> list[Found]:
    """`left_out` gets the files in folders that are no part of the corpus."""
    if given == STANDARD_INPUT:
        return [Found(_STANDARD_INPUT_PATH, "stdin", lambda: os.fdopen(os.dup(0), "rb"))]
    if (scheme := re.match(r"[A-Za-z][\w+.-]*://", given)) and not s3.is_url(given):
        raise CorpusError(f"{given}: {scheme[0]} is not supported; give a path or an s3:// URL")
    n_earlier = len(left_out)
    found = _in_bucket(given, left_out) if s3.is_url(given) else _on_disk(given, left_out)
    if not found:
        problem = f"{given}: cannot read the corpus: there is no corpus file there"
        raise CorpusError("\n  ".join([problem, *notes_on(left_out[n_earlier:])]))
    return found


@contextmanager
def on_this_machine(found: Found) -> Iterator[Path]:
    """Its encoding and its format are found by reading it more than once."""
    if found.stream is None:
        yield Path(found.path)
        return
    if found.path == _STANDARD_INPUT_PATH and sys.stdin and sys.stdin.isatty():
        print("tflex: reading the corpus from the terminal; end with Ctrl-D", file=sys.stderr)
    with tempfile.NamedTemporaryFile(prefix="tflex-") as spool:
        with found.stream() as stream:
            shutil.copyfileobj(stream, spool, 1 << 20)
        spool.flush()
        yield Path(spool.name)


def _on_disk(given: str, left_out: list[LeftOut]) -> list[Found]:
    if os.path.lexists(given) or not _WILDCARD.search(given):
        paths, root = [given], given if os.path.isdir(given) else os.path.dirname(given)
    else:
        root, matched = _fixed_folder(given), sorted(glob.glob(given, recursive=True))
        paths = [path for path in matched if not _is_in_job(path, root)]
    files: list[str] = []
    for path in paths:
        if os.path.isdir(path):
            files += _corpus_files(list(_walk(path, left_out)), path, left_out)
        else:
            files.append(path)
    return [
        Found(file, os.path.relpath(file, root or "."), _stream(file))
        for file in _with_relations(list(dict.fromkeys(files)), os.path.isfile)
    ]


def _with_relations(files: list[str], exists: Callable[[str], bool]) -> list[str]:
    """After a profile's `item` comes its `relations`, which a job has to fingerprint too."""
    listed = []
    for file in files:
        listed.append(file)
        if (relations := tsdb.relations_beside(file)) and exists(relations):
            listed.append(relations)
        elif _is_another_part(file, exists):
            raise CorpusError(f"{file}: a part of an [incr tsdb()] profile; give its folder")
    return listed


def _is_another_part(file: str, exists: Callable[[str], bool]) -> bool:
    folder, name = os.path.split(file)
    return (
        name.removesuffix(".gz") in _NOT_ITEMS
        and exists(os.path.join(folder, tsdb.RELATIONS))
        and any(exists(os.path.join(folder, item)) for item in tsdb.ITEM_FILES)
    )


def _stream(file: str) -> Callable[[], IO[bytes]] | None:
    return None if os.path.isfile(file) else lambda: Path(file).open("rb")


def _walk(folder: str, left_out: list[LeftOut]) -> Iterator[str]:
    """Yield its files at any depth."""

    def fail(error: OSError) -> None:
        raise error

    for parent, folders, files in os.walk(folder, onerror=fail):
        if LOCK in files:  # a job, perhaps this very one
            folders.clear()
        else:
            yield from (os.path.join(parent, file) for file in files)
            inner = (os.path.join(parent, name) for name in folders)
            left_out.extend(LeftOut(path, _LINK) for path in inner if os.path.islink(path))


def _is_in_job(path: str, root: str) -> bool:
    """Whether it is in a job's folder that lies below `root`."""
    folders = [Path(root, folder) for folder in Path(os.path.relpath(path, root or ".")).parents]
    return any((folder / LOCK).exists() for folder in folders[:-1])


def _in_bucket(url: str, left_out: list[LeftOut]) -> list[Found]:
    bucket = s3.Bucket(url)
    if bucket.size(bucket.path) is not None:
        files, root = [bucket.path], os.path.dirname(bucket.path)
    elif _WILDCARD.search(bucket.path):
        root = _fixed_folder(bucket.path)
        files = _matching(bucket.path, _outside_jobs(list(bucket.sizes(root)), root), left_out)
    else:
        root = bucket.path
        files = _corpus_files(_outside_jobs(list(bucket.sizes(root))), root, left_out)
    return [
        Found(f"s3://{file}", os.path.relpath(file, root), functools.partial(bucket.open, file))
        for file in _with_relations(files, lambda key: bucket.size(key) is not None)
    ]


def _outside_jobs(keys: list[str], but: str | None = None) -> list[str]:
    jobs = {os.path.dirname(key) for key in keys if os.path.basename(key) == LOCK} - {but}
    prefixes = tuple(f"{job}/" for job in jobs)
    return [key for key in keys if not key.startswith(prefixes)]


def _matching(pattern: str, keys: list[str], left_out: list[LeftOut]) -> list[str]:
    """As `glob` would find them on a disk, with the corpus files of each folder that matches."""
    from wcmatch.glob import GLOBSTAR, globfilter

    within: defaultdict[str, list[str]] = defaultdict(list)
    for key in keys:
        for folder in PurePosixPath(key).parents:
            within[str(folder)].append(key)
    files = []
    folders = [f"{folder}/" for folder in within]
    for path in sorted(globfilter([*keys, *folders], pattern, flags=GLOBSTAR)):
        files += _corpus_files(within[path[:-1]], path, left_out) if path[-1] == "/" else [path]
    return list(dict.fromkeys(files))


def _fixed_folder(pattern: str) -> str:
    return os.path.dirname(_WILDCARD.split(pattern)[0])


def _corpus_files(files: list[str], folder: str, left_out: list[LeftOut]) -> list[str]:
    by_name = {Path(file).relative_to(folder).as_posix(): file for file in sorted(files)}
    return [by_name[name] for name in among(folder, list(by_name), left_out)]


def printable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


@contextmanager
def reading(path: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, *ERRORS) as error:
        cause = getattr(error, "strerror", None) or error
        raise CorpusError(f"{path}: cannot read the corpus: {cause}") from None
    except UnicodeError:
        raise CorpusError(f"{path}: the corpus has changed while it was being read") from None
