"""Chat logs: an object with a list of messages, each of which is an utterance."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tflex.storage.formats.records import Choices, Record, as_text
from tflex.storage.formats.tables.header import ID_COLUMNS, matches
from tflex.storage.formats.transcripts.cues import Cue

_LISTS = (
    "messages",
    "conversations",
    "conversation",
    "chat_messages",
    "turns",
    "dialogue",
    "dialog",
    "utterances",
)
_OF_BARE_TEXTS = ("messages", "dialogue", "dialog")
_TEXTS = ("content", "text", "value", "message", "utterance", "body", "parts")
_SPEAKERS = ("speaker", "role", "from", "sender", "sender_name", "author", "user", "name")
_NAMES = ("name", "username", "role", "id")


def key_of_messages(value: dict[str, Any]) -> str | None:
    keys = [key for key in _first_of(value, _LISTS) if isinstance(value[key], list)]
    for key in keys:
        kinds = (dict, str) if key.casefold() in _OF_BARE_TEXTS else dict
        if not value[key] or any(isinstance(message, kinds) for message in value[key]):
            return key
    return None


def has_words(conversation: dict[str, Any], choices: Choices) -> bool:
    """Whether it has a list of messages, and one of them has a text under a known key."""
    key = key_of_messages(conversation)
    messages = conversation[key] if key else ()
    return any(_text_keys(one, choices) if isinstance(one, dict) else one for one in messages)


def is_message(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return bool(_first_of(value, _TEXTS) and _first_of(value, _SPEAKERS))


def records(
    conversation: dict[str, Any], line: int, number: int, choices: Choices
) -> Iterator[Record]:
    """The column `conversation` has its id, else its `number`, and `turn` counts its messages."""
    key = key_of_messages(conversation)
    if key is None:
        yield Record(line, as_text(conversation) or "", error="an object without messages")
        return
    shared = {name: value for name, value in conversation.items() if name != key}
    ids = _id_keys(shared, choices)
    name = shared.pop(ids[0]) if ids else number
    for turn, message in enumerate(conversation[key], 1):
        others = {"conversation": name, "turn": turn}
        if record := of_message(message, line, others | shared, choices):
            yield record._replace(part=turn)


def of_message(message: Any, line: int, shared: dict[str, Any], choices: Choices) -> Record | None:
    """None if it has no words, as a picture or the call of a tool has not."""
    if isinstance(message, str):
        message = {"text": message}
    if not isinstance(message, dict):
        return Record(line, as_text(message) or "", error="a message that is not an object")
    own = dict(message)
    texts = _text_keys(own, choices)
    if not texts and not is_message(own | {"text": ""}):
        return Record(line, as_text(message) or "", error="a message without its text")
    text = next(filter(None, (_words(own.pop(key)) for key in texts)), "")
    if not text.strip():
        return None
    speakers = [key for key in _first_of(own, _SPEAKERS) if own[key] is not None]
    speaker = own.pop(speakers[0]) if speakers else None
    if isinstance(speaker, dict):
        speaker = next((speaker[key] for key in _first_of(speaker, _NAMES)), speaker)
    ids = _id_keys(own, choices)
    given_id = as_text(own.pop(ids[0])) if ids else None
    others = [(name, as_text(value)) for name, value in (*shared.items(), *own.items())]
    return Cue(line, text, as_text(speaker), others=tuple(others)).record()._replace(id=given_id)


def _text_keys(message: dict[str, Any], choices: Choices) -> list[str]:
    return _first_of(message, (choices.text_column.casefold(),) if choices.text_column else _TEXTS)


def _id_keys(value: dict[str, Any], choices: Choices) -> list[str]:
    keys = list(value)
    return [keys[at] for at in matches(keys, choices.id_column, ID_COLUMNS)]


def _words(content: Any, depth: int = 0) -> str:
    """Content may be a list of parts: paragraphs, pictures, or a sentence's plain and bold runs."""
    if isinstance(content, dict):
        inner = content.get("text", content.get("parts"))
        return _words(inner, depth + 1) if depth < 3 else ""
    if isinstance(content, list):
        parts = [_words(part, depth + 1) for part in content if not isinstance(part, list)]
        are_runs = len(set(map(type, content))) > 1
        return ("" if are_runs else "\n").join(filter(None, parts))
    return as_text(content) or ""


def _first_of(value: dict[str, Any], names: tuple[str, ...]) -> list[str]:
    """Its keys among `names`, in any letter case, in the order of `names`."""
    keys = {key.casefold(): key for key in value}
    return [keys[name] for name in names if name in keys]
