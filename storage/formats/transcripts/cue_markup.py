"""The tags of subtitles. Other text in angle brackets, such as an address, is words."""

from __future__ import annotations

import html
import re

from tflex.storage.formats.transcripts.cues import TIME, WHISPERS_MARKS

#: Within a sentence, only a name with a capital makes a voice, so "if u <v and w> x" has none.
VOICE = re.compile(
    r"(?m)(?:(?:^|(?<=[>}.?!-])|(?<=[>}.?!-] ))<v|<v(?=\S*\s+[A-Z]))(?:\.[^\s<>]*)?\s([^<>]*)>"
)
_ATTRIBUTES = r"""(?:\.[\w.-]+)?(?:\s+[\w:-]+\s*=\s*(?:"[^"<>]*"|'[^'<>]*'|[^\s<>]+))*+\s*/?"""
_TAG = re.compile(
    rf"(?i)</?(?P<name>[abciupsv]|em|strong|font|span|lang|ruby|rt){_ATTRIBUTES}>"
    rf"|<lang [a-z]{{2,3}}(?:-\w+)*>|<{TIME}>|\{{\\[^{{}}]*\}}|\{{/?[ibu]\}}"
    r"|[\u200e\u200f\u202a-\u202e]|&lrm;|&rlm;"
)
_RUBY_TEXT = re.compile(r"<rt>[^<]*")
_BREAK = re.compile(r"(?i:<br ?/?>|\[br\])|\\N")
_ENTITY = re.compile(r"&#?\w{1,8};")


def plain(text: str) -> str:
    """Return a cue's text without its markup.

    >>> plain("<i>Press</i> <b> if a <b and c> d")
    'Press <b> if a <b and c> d'
    """
    text = _BREAK.sub("\n", _RUBY_TEXT.sub("", WHISPERS_MARKS.sub("", VOICE.sub("", text))))
    closed = set(re.findall(r"</(\w)>", text.lower()))
    text = _TAG.sub(lambda tag: tag[0] if _is_word(tag, closed) else "", text).replace("\\h", " ")
    return _ENTITY.sub(lambda found: html.unescape(found[0]), text)


def _is_word(tag: re.Match[str], closed: set[str]) -> bool:
    """Whether a letter in brackets stands between words and is never closed, as a key's name."""
    around = tag.string[tag.start() - 1 : tag.start()] + tag.string[tag.end() : tag.end() + 1]
    is_apart = len(around) == 2 and around[0] == " " and around[1] in " .,?!"
    return len(tag[0]) == 3 and is_apart and tag["name"].lower() not in closed
