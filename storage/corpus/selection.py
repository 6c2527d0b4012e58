"""Which files of a folder or an archive are the corpus, and why the others are left out."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats import SUFFIXES, foreign, suffix_of, tsdb
from tflex.storage.formats.archives import ARCHIVE_SUFFIXES
from tflex.storage.formats.services import slack

#: What macOS, Windows, Office, Git and Spark leave in a folder. It is not worth a note.
_LITTER = re.compile(
    r"__MACOSX|\._.*|\.DS_Store|Thumbs\.db|desktop\.ini|~\$.*|\.~lock\..*|\.git.*|\..*\.crc"
    r"|_SUCCESS|_(common_)?metadata|_(started|committed)_\d+"
)
_OF_SPARK = ("_temporary", "_delta_log", "_spark_metadata")
#: What a ConvoKit folder has beside its utterances.
_OF_CONVOKIT = re.compile(r"(speakers|users|conversations|corpus|index)\.json|info\..*\.jsonl")
_READ_IF_NAMED = "a file is read if you name it"


class LeftOut(NamedTuple):
    path: str
    why: str


def among(container: str, names: list[str], left_out: list[LeftOut]) -> list[str]:
    """Return the corpus files among the paths in a folder or an archive, in the order to read."""
    places = [os.path.split(name) for name in names]
    of_convokit = {folder for folder, file in places if file.startswith("utterances.json")}
    profiles = _profiles(container, names)
    of_slack, slack_members = slack.other_files(names)
    chosen = []
    for name, (folder, file) in zip(names, places, strict=True):
        parts, suffix = name.split("/"), suffix_of(file)
        if any(map(_LITTER.fullmatch, parts)):
            continue
        if any(part.startswith(".") and part != ".." for part in parts):
            why = f"hidden; {_READ_IF_NAMED}"
        elif any(part in _OF_SPARK for part in parts):
            why = "Spark's own records"
        elif name in of_slack or (folder in of_convokit and _OF_CONVOKIT.fullmatch(file)):
            why = "a part of the export that holds no messages"
        elif folder in profiles and file not in tsdb.ITEM_FILES:
            if not suffix:  # one of its other relations
                continue
            why = "of a profile, only the items are read"
        elif folder in profiles or suffix in (*SUFFIXES, *ARCHIVE_SUFFIXES):
            chosen.append(name)
            continue
        else:
            why = foreign.describe(suffix) or f"not the suffix of a corpus; {_READ_IF_NAMED}"
        left_out.append(LeftOut(f"{container.rstrip('/')}/{name}", why))
    return sorted(chosen, key=lambda name: name not in slack_members)


def notes_on(left_out: list[LeftOut]) -> list[str]:
    """Return a note for each reason, with the number of files, their formats and one example."""
    by_reason: defaultdict[str, list[str]] = defaultdict(list)
    for path, why in dict.fromkeys(left_out):
        by_reason[why].append(path)
    notes = []
    for why, paths in by_reason.items():
        suffixes = sorted({suffix_of(path) or "no suffix" for path in paths})
        several = f"{len(paths)} files ({', '.join(suffixes[:10])}), such as "
        notes.append(f"left out {several if len(paths) > 1 else ''}{paths[0]}: {why}")
    return notes


def _profiles(container: str, names: list[str]) -> set[str]:
    """Return the folders that are [incr tsdb()] profiles."""
    known = set(names)
    items = [name for name in names if tsdb.relations_beside(name) in known]
    for item in items:
        if f"{item}.gz" in known:
            raise CorpusError(
                f"{os.path.join(container, item)}: the profile has item.gz too; name one of them"
            )
    return set(map(os.path.dirname, items))
