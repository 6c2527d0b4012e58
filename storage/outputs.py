"""Keeping what a command writes away from the files of any job."""

from __future__ import annotations

import os
import re
from pathlib import Path

from tflex.errors import OptionError
from tflex.storage import version_1
from tflex.storage.folder import GRAMMAR, INCOMING, MANIFESTS, PLAN
from tflex.storage.locks import LOCK
from tflex.storage.schemas import TABLES
from tflex.storage.stores import without_draft_mark

_OWN_NAMES = {PLAN, GRAMMAR, LOCK, INCOMING, *MANIFESTS, *TABLES, *version_1.FOLDERS}
_CORPUS_PART = re.compile(r"corpus(\.[0-9]+)?\.parquet")


def refuse_job_files(out: str | os.PathLike[str]) -> None:
    """Raise `OptionError` if the path leads to a job's own file, or into one of its own folders.

    Any other name in a job's folder, such as `job/report.html`, is free.
    """
    target = Path(os.path.realpath(out))
    for path in (target, *target.parents):
        name = without_draft_mark(path.name).casefold()  # as some file systems compare names
        if (name in _OWN_NAMES or _CORPUS_PART.fullmatch(name)) and _is_job(path.parent):
            raise OptionError(
                f"{os.fspath(out)}: {path.name} is part of the job {path.parent};"
                " choose another place"
            )


def _is_job(folder: Path) -> bool:
    has = [os.path.exists(folder / name) for name in (PLAN, LOCK, GRAMMAR, MANIFESTS[0])]
    return sum(has) >= 2  # a copy or a damaged job may lack some
