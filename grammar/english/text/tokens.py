"""Real text -> tokens: clitics, punctuation, numbers, addresses, emoji and transcription marks."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from tflex.grammar.lexicon.senses import spelling_of

_LETTER = r"(?:[^\W_]|[\u0300-\u036f\u0900-\u0dff\u0e31-\u0e4e\u064b-\u065f])"
_APOSTROPHE = r"['\u2019\u02bc]"
#: With what else people type within a word.
_INNER_APOSTROPHE = r"['\u2019\u02bc\u2018\u00b4`\u2032\uff07]"
_PICTURE = r"[\u2600-\u27bf\u2b50\u2b55\u231a\u231b\u23e9-\u23f3\U0001f000-\U0001faff]"
_EMOJI = rf"{_PICTURE}(?:\u200d?{_PICTURE}|[\ufe0f\U000e0020-\U000e007f])*"
#: What transcribers note in round brackets, and chatters between stars.
_EVENT = (
    r"(?i:(?:laugh|chuckl|giggl|cough|sigh|gasp|groan|sniff|sneez|smil|grin|whisper|cheer|pause"
    r"|applau|silence|crosstalk|inaudible|unintelligible|indistinct)[a-z]{0,5})"
)
_ADDRESS = (
    r"(?:(?:https?|ftp)://|www\.)\S*[\w/=]"
    r"|[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+"
    r"|[\w-]{1,63}(?:\.[\w-]{1,63}){0,4}\.(?:com|org|net|edu|gov|io)\b(?:/\S*[\w/])?"
    r"|[@#][^\W\d]\w+"
)
_NOISE = (
    r"\[[^\W\d][\w -]{0,30}\]|</?[^\W\d][\w /-]{0,30}>|\{[^\W\d][\w -]{0,30}\}|\(\([^()]{0,30}\)\)"
    rf"|\({_EVENT}\)|\*{_EVENT}\*|{_EMOJI}"
)
#: Those that people write against their number, or that have a sign in them.
_UNIT = (
    r"(?:°[CcFf]?|(?i:k?m/[hs]|[kcm]m|[km]g|ml|lbs?|oz|ft|[mk]ph|[kmg]b|hz|kw|mins?|hrs?|secs?))"
    r"(?![\w/])"
)
_JOINER = rf"{_INNER_APOSTROPHE}|[-_\u2010\u2011]|(?<=\d)[.,:/](?=\d)|(?<=[A-Z])&(?=[A-Z])"
#: It keeps a hyphen, an apostrophe or a dot at its end, which `_tokens` may split off.
_WORD = (
    rf"(?:(?<!\w){_APOSTROPHE})?{_LETTER}+(?:(?:{_JOINER}){_LETTER}+)*"
    rf"(?:-(?![\w-])|{_APOSTROPHE}(?!\w)|\.(?!\.))?"
)
_TOKEN = re.compile(
    rf"{_ADDRESS}|{_NOISE}"
    r"|(?:[^\W\d_]\.){2,}(?!\w)"  # U.S.
    r"|(?<!\S)[:;]-?[()DP](?!\w)"  # :-)
    r"|(?<![\w.])\.[0-9]+"  # .5
    rf"|[0-9]+(?:[.,][0-9]+)*(?={_UNIT})"  # the number of 5kg
    rf"|(?<![^0-9\s]){_UNIT}(?![-'\u2019.@]\w)|°[CcFf]\b"  # its unit
    r"|[^\W\d_]+\(s\)"  # friend(s)
    rf"|{_WORD}"
    r"|\.{2,}|-{2,}|[?!]+|\S"
)
_MAY_SPAN_SPACES = re.compile(r"[\[<{][^\d]|\(\(")
ADDRESS, NOISE = re.compile(_ADDRESS), re.compile(rf"{_NOISE}|[:;]-?[()dp]")
# A joiner means something in emoji and in some scripts, but not beside a Latin letter or a space.
_INVISIBLE = re.compile(
    "[\u00ad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]"
    "|(?<![^ -~])[\u200c\u200d]+"
)
_ENTITY = re.compile(r"&(?:[a-zA-Z]{2,8}|#[0-9]{1,6}|#x[0-9a-fA-F]{1,5});|.", re.DOTALL)
_AS_APOSTROPHE = str.maketrans("\u00b4`\u2032\uff07", "''''")
_LINKING = frozenset(["and", "or", "to", ",", "but"])
_CLITIC = re.compile(r"(.+?)(n't|'(?:s|re|ve|d|ll|m))")
#: Clitics typed without their apostrophe, after the words that take them.
_BARE_CLITIC = re.compile(
    r"(ai|are|ca|could|did|does|do|had|has|have|is|should|was|were|wo|would)(nt)"
    r"|(he|here|it|let|she|that|there|what|where|who)(s)|(i)(m|d|ve|ll)|(they|you)(re|ve|ll|d)"
    r"|(we|could|should|would)(ve)"
)
_LONGEST_TO_SPLIT = 200
_MOST_FORMS = 1 << 15  # whose tokens are remembered
#: Where the treebanks split words that are written as one.
_FUSED = {"cannot": 3, "gonna": 3, "wanna": 3, "gotta": 3, "lemme": 3, "gimme": 3, "outta": 3}


class Token(NamedTuple):
    form: str
    spelling: str
    #: Another way to read it, as several tokens.
    pieces: tuple[Token, ...] = ()


def token_of(form: str) -> Token:
    if form.isalpha() and form.isascii():
        return Token(form, form.lower())
    plain = _decoded(form)[0] if "&" in form else form
    if plain.endswith("(s)") and plain[0].isalpha():  # one or more
        plain = plain[:-3]
    if plain[1:].strip("`"):
        plain = plain.translate(_AS_APOSTROPHE)
    return Token(form, spelling_of(plain).replace("\u2044", "/") or form)


def is_mark(spelling: str) -> bool:
    """Whether it is punctuation, or a sign that serves as that."""
    return all(unicodedata.category(c)[0] == "P" or c in "`^~|<>=" for c in spelling)


class Splitter:
    """
    >>> [token.form for token in Splitter(lambda spelling: False).split("I can't, (really)!")]
    ['I', 'ca', "n't", ',', '(', 'really', ')', '!']
    """

    def __init__(self, is_known: Callable[[str], bool]) -> None:
        of_form = lru_cache(_MOST_FORMS)(lambda form: tuple(_tokens(form, is_known)))

        def of_text(text: str) -> tuple[Token, ...]:
            return tuple(chain.from_iterable(map(of_form, _TOKEN.findall(text))))

        def of_chunk(chunk: str) -> tuple[Token, ...]:
            word, mark = (chunk[:-1], chunk[-1]) if chunk[-1] in ",;" else (chunk, "")
            if not (word.isalpha() and word.isascii()):
                return of_text(chunk)
            return of_form(word) + of_form(mark) if mark else of_form(word)

        self._of_text, self._of_chunk = of_text, lru_cache(_MOST_FORMS)(of_chunk)

    def split(self, text: str) -> list[Token]:
        visible = text if text.isascii() else _INVISIBLE.sub("", text)
        if "&" in visible and ";" in visible:
            return self._with_entities(visible)
        return self._split(visible)

    def _split(self, text: str) -> list[Token]:
        # Most of a text is plain words between spaces, which the long pattern need not look at.
        chunks = text.split()
        if _MAY_SPAN_SPACES.search(text) or max(map(len, chunks), default=0) > _LONGEST_TO_SPLIT:
            tokens = list(self._of_text(text))
        else:
            tokens = list(chain.from_iterable(map(self._of_chunk, chunks)))
        return _with_shared_endings(tokens) if "- " in text or "-," in text else tokens

    def _with_entities(self, text: str) -> list[Token]:
        """Split as if `&amp;` and its like were their characters. The forms keep them."""
        decoded, sources = _decoded(text)

        def restored(tokens: Iterable[Token], at: int) -> Iterator[Token]:
            for form, spelling, pieces in tokens:
                start = decoded.index(form, at)
                at = start + len(form)
                form = "".join(sources[start:at])
                yield Token(form, spelling, tuple(restored(pieces, start)))

        return list(restored(self._split(decoded), 0))


def _decoded(text: str) -> tuple[str, list[str]]:
    """With characters in place of HTML entities; and how each character was written."""
    from html import unescape  # slow to import, and seldom needed

    characters: list[str] = []
    sources: list[str] = []
    for source in _ENTITY.findall(text):
        character = unescape(source)
        if len(source) == 1 or len(character) > 1:  # no entity after all
            characters += source
            sources += source
        else:
            # An entity must stay in some token, so a blank one becomes a mark that is passed over.
            characters.append(character if character.strip() and character.isprintable() else "|")
            sources.append(source)
    return "".join(characters), sources


def _with_shared_endings(tokens: list[Token]) -> list[Token]:
    """In "short- and long-term", the first word is "short-term" and not one that breaks off."""
    for at in reversed(range(len(tokens) - 2)):
        form, spelling, _ = tokens[at]
        if spelling[-1] == "-" and spelling[:-1].isalnum() and tokens[at + 1].spelling in _LINKING:
            other = at + 3 if tokens[at + 2].spelling in _LINKING else at + 2
            if other < len(tokens) and (ending := tokens[other].spelling.partition("-")[2]):
                tokens[at] = Token(form, spelling + ending)
                tokens[other] = tokens[other]._replace(pieces=())  # so it is one word too
    return tokens


def _tokens(form: str, is_known: Callable[[str], bool]) -> Iterator[Token]:
    token = token_of(form)
    spelling = token.spelling
    if not 1 < len(form) <= _LONGEST_TO_SPLIT:
        yield token
    elif len(spelling) != len(form):  # then only its end can be found in the form
        clitic = _CLITIC.fullmatch(spelling)
        at = len(form) - len(clitic[2]) if clitic else 0
        is_found = clitic and token_of(form[at:]).spelling == clitic[2] and at > 0
        yield from (token_of(form[:at]), token_of(form[at:])) if is_found else (token,)
    elif spelling.endswith(("in", "in'")) and _has_dropped_g(spelling, is_known):
        yield Token(form, spelling.removesuffix("'") + "g")
    elif spelling.isalpha():
        yield from _plain_word(token, is_known)
    elif is_known(spelling) or is_mark(spelling) or NOISE.fullmatch(spelling):
        yield token
    elif spelling[-1] == "'" or (spelling[-1] == "." and not _is_abbreviation(form)):
        yield from _tokens(form[:-1], is_known)
        yield token_of(form[-1])
    elif spelling[0] == "'" and not spelling[1].isdigit():
        yield token_of(form[0])
        yield from _tokens(form[1:], is_known)
    elif clitic := _CLITIC.fullmatch(spelling):
        yield from _tokens(form[: clitic.end(1)], is_known)
        yield token_of(form[clitic.end(1) :])
    elif "-" in spelling[:-1] and not ADDRESS.fullmatch(spelling):
        pieces = re.findall(r"[^-]+|-", form)
        yield token._replace(pieces=tuple(map(token_of, pieces)))
    else:
        yield token


def _plain_word(token: Token, is_known: Callable[[str], bool]) -> tuple[Token, ...]:
    at = _FUSED.get(token.spelling)
    bare = None if at else _BARE_CLITIC.fullmatch(token.spelling)
    if bare:
        at = bare.start(bare.lastindex or 0)
    if not at:
        return (token,)
    pieces = (token_of(token.form[:at]), token_of(token.form[at:]))
    if bare:
        clitic = "n't" if pieces[1].spelling == "nt" else "'" + pieces[1].spelling
        pieces = (pieces[0], pieces[1]._replace(spelling=clitic))
    return (token._replace(pieces=pieces),) if is_known(token.spelling) else pieces


def _has_dropped_g(spelling: str, is_known: Callable[[str], bool]) -> bool:
    """As "goin'" has, and "goin"; but not "begin", nor "thin'" at the end of a quotation."""
    stem = spelling.removesuffix("'")
    return stem.isalpha() and not is_known(stem) and is_known(stem + "g")


def _is_abbreviation(form: str) -> bool:
    """An initial, or letters with a dot after each. "So do I." ends in neither."""
    return bool(re.fullmatch(r"(?:[^\W\d_]\.){2,}|[A-HJ-Z]\.", form))
