"""Slack's export: a folder for each channel, with a JSON array of messages for each day."""

from __future__ import annotations

import html
import posixpath
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from tflex.storage.formats.objects.document import Document
from tflex.storage.formats.records import Record, as_text
from tflex.storage.formats.transcripts.cues import Cue, in_file_order

_DAY = re.compile(r"(.*/|)[^/]+/\d{4}-\d\d-\d\d\.json")
_MEMBERS = ("users.json", "org_users.json")
#: A mention, a channel or a link, perhaps with the words that are shown for it.
_REFERENCE = re.compile(r"<([@#!]?)([^<>|]+)(?:\|([^<>]*))?>")
#: The subtypes of messages that a member or a bot wrote. The others are Slack's own notices.
_WRITTEN = (None, "bot_message", "me_message", "thread_broadcast", "file_share", "file_comment")


def other_files(paths: list[str]) -> tuple[set[str], set[str]]:
    """Return the JSON files of exports that are not read, and those that list their members."""
    days = {path: day[1] for path in paths if (day := _DAY.fullmatch(path))}
    members = {root + name for root in set(days.values()) for name in _MEMBERS}.intersection(paths)
    roots = {posixpath.dirname(path) for path in members}
    folders = roots | {
        posixpath.dirname(path) for path, root in days.items() if root.rstrip("/") in roots
    }
    files = {p for p in paths if p.endswith(".json") and posixpath.dirname(p) in folders}
    return files - members - days.keys(), members


def read(document: Document) -> Iterator[Record] | None:
    names = document.file.findings.members
    is_listing = posixpath.basename(document.file.path) in _MEMBERS
    if is_listing and any(one.keys() >= {"id", "name"} for one in document.objects_at()):
        if any("text" in one for one in document.objects_at()):
            return None
        for _, member in document.items():
            if isinstance(member, dict):
                _learn(names, member.get("id"), member.get("profile"), member)
        return iter(())
    # The API's `conversations.history` has the same messages under a key.
    keys = ("messages",) if document.is_one_object else ()
    if not any(one.get("type") == "message" and "ts" in one for one in document.objects_at(*keys)):
        return None
    for _, message in document.items(*keys):
        if isinstance(message, dict):
            _learn(names, message.get("user"), message.get("user_profile"))
    cues = (_cue(line, message, names) for line, message in document.items(*keys))
    return in_file_order(document.file, cues)


def _learn(names: dict[str, str], member: Any, *profiles: Any) -> None:
    found = (
        profile.get(key)
        for key in ("real_name", "display_name", "name")
        for profile in profiles
        if isinstance(profile, dict)
    )
    if name := next(filter(None, found), None):
        names.setdefault(str(member), str(name))


def _cue(line: int, message: Any, names: dict[str, str]) -> Cue:
    if not isinstance(message, dict):
        return Cue(line, as_text(message) or "", error="a message that is not an object")
    written = as_text(message.get("text")) or ""
    text = html.unescape(_REFERENCE.sub(lambda found: _shown(found, names), written)).strip()
    user = as_text(message.get("user") or message.get("username") or message.get("bot_id"))
    speaker = names.get(user, user) if user and message.get("subtype") in _WRITTEN else None
    others = [(name, as_text(value)) for name, value in message.items() if name != "text"]
    others.insert(0, ("timestamp", _timestamp(message.get("ts"))))
    return Cue(line, text, speaker, written=written, others=tuple(others))


def _shown(reference: re.Match[str], names: dict[str, str]) -> str:
    mark, target, label = reference.groups()
    if not mark:
        return label or target.removeprefix("mailto:")
    shown = label or names.get(target, target)
    return shown if target.startswith("date^") else mark.replace("!", "@") + shown.lstrip("@")


def _timestamp(epoch_seconds: Any) -> str | None:
    try:
        return f"{datetime.fromtimestamp(float(epoch_seconds), UTC):%Y-%m-%dT%H:%M:%SZ}"
    except (TypeError, ValueError, OverflowError, OSError):
        return None
