"""Splitting prose into sentences, by rules for English."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

_CLOSERS = "\"'\u201d\u2019\xbb)]}*_"
_OPENERS = "\"'\u201c\u2018\xab([{*_\xbf\xa1"
_STOPS = ".?!\u2026\u3002\uff01\uff1f"
_TOKEN = re.compile(r"[^\s\u3002\uff01\uff1f]+[\u3002\uff01\uff1f]*|\S")
_RAISED = "\xb9\xb2\xb3\u2070\u2074-\u2079\u207b\u2020\u2021"
#: Citations and the marks of footnotes, at the end of a token.
_CITATIONS = re.compile(
    r"(?:\[[\w ,\u2013-]{1,20}\])+$"
    rf"|(?<=[{_STOPS}{re.escape(_CLOSERS)}])[{_RAISED}][{_RAISED},]*$"
)
_NUMBERED_NOTE = re.compile(
    r"""(?P<word>[^\W\d_]{2,}|[%)])(?P<stop>[.?!]["'\u201d\u2019)]?)\d{1,3}(?:[,\u2013-]\d{1,3})*$"""
)
_CITATION = re.compile(
    rf"(?:\[\d[\d,\u2013-]*[a-z]?\][,\u2013-]?)+|\[(\.\.\.|\u2026)\]|[{_RAISED}][{_RAISED},]*"
)
_YEAR_IN_BRACKETS = re.compile(r"[(\[]\d{4}[a-z]?[);,:]")
#: A stop between two words, without its space.
_TIGHT_STOP = re.compile(
    r"""(?<![^\W_])(?P<word>[^\W_]{2,40}|\d)(?P<stop>[.?!]{1,3}["\u201d)]?)"""
    r"""(?=["\u201c]?(?P<next>[A-Z][a-z]*)(?![\w(]))"""
)
_OF_ADDRESSES = re.compile(r"[/@=_\\]|www\.|[a-z]\.[a-z]")
_EMOTICON = re.compile(r"[:;=]-?[()DPp]+|<3|[\u2600-\u27bf\ufe0f\U0001f300-\U0001faff]+")
_LIST_MARK = re.compile(r"[-*\u2022\u2013\u25e6]|\(?(\d{1,3}|[a-z])[.)]|#+")
_NUMBERING = re.compile(r"\(?(\d{1,3}(\.\d{1,2})*|[A-Za-z]|[IVX]{1,5}|[ivx]{1,5})\.")
_ITEM_MARK = re.compile(r"([0-9]{1,2}|[a-h])\.")
_INITIALS = re.compile(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]{1,2}|[^\W\d_]")
_LINE_END = re.compile(r"(?<![ \t])[ \t]*+\n\s*")
_NARROWEST_WRAP, _WIDEST_WRAP = 20, 135
_LONGEST_ASIDE = 30  # words between brackets
_LONGEST_ITEM = 40  # words of an item in a numbered list
_LONGEST_ABBREVIATION = 5  # letters


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


#: Something always follows these.
_TITLES = _words(
    "Mr Mrs Ms Mx Messrs Mme Mlle Prof Rev Hon Fr Pres Gov Sen Rep Gen Col Maj Capt Lt Sgt Cpl Pvt"
    " Adm Cmdr Supt Insp Det Mt mr mrs dr prof e.g i.e E.g I.e eg ie cf Cf viz vs v approx incl"
    " Drs Profs Assoc Asst P.S PS"
)
#: These are abbreviations where a number follows.
_BEFORE_NUMBERS = _words(
    "no nos fig figs eq eqs ex p pp vol vols ch chap sec sect art para pt op ref refs tab c ca b d"
    " r fl est ext tel rs mar may sat sun max min ver rte ste apt pg pgs thm def prop"
    " alg exp ep acct inv reg std abt nr num vers sched exh suppl subsec sess ord exod deut"
)
#: These may end a sentence too.
_ABBREVIATIONS = _words(
    "dr st jr sr inc ltd co corp bros dept univ assn govt ave blvd rd ft sq etc al ed eds trans"
    " ibid jan feb apr jun jul aug sep sept oct nov dec mon tue tues thu thur thurs fri lb lbs oz"
    " hr hrs mins secs yr yrs tsp tbsp esp misc resp spp sp var lit calif fla esq ste apt attn"
    " rt rte hwy pkwy bldg rm ln ct acc acct mgmt mgr mfg intl natl inst assoc div dist"
    " sci biol chem phys econ avg pkg qty doz qt"
)
#: With a capital, these are seldom part of a name, so a sentence starts with them.
_STARTERS = _words(
    "a after again all also although an and another any are as at because before both but by can"
    " could did do does during each even finally for from had has have he her here his how"
    " however i if in instead is it its just later let many maybe meanwhile moreover most my"
    " neither no nobody not nothing now of on once one only or other our perhaps please she"
    " should since so some sometimes still such thank thanks that the their then there therefore"
    " these they this those though thus to today two unfortunately until was we well were what"
    " when where whether which while who why with would yes yet you your everyone everything"
    " someone something"
)
#: A letter after these is no one's initial.
_BEFORE_LETTERS = _words(
    "a an vitamin plan option type group grade class appendix exhibit section part figure table"
    " point letter gate hepatitis model"
)
#: No sentence or heading ends with these.
_UNFINISHED = _words(
    "a an the of to in on at by for from with and or but that as is are was were my our your their"
)
#: After a stop without a space, these make a name, such as "Amazon.Com".
_OF_NAMES = _words("com net org edu gov io js py txt pdf doc docx html exe jpg png csv")
_SAYING = _words(
    "said says asked asks cried shouted replied answered whispered exclaimed called yelled"
    " demanded added muttered thought wondered screamed inquired"
)


def split(text: str) -> Iterator[tuple[int, str]]:
    """Each sentence on one line, with its offset in the text.

    >>> list(split("Dr. Reed left at 6 p.m. She was\\nlate."))
    [(0, 'Dr. Reed left at 6 p.m.'), (24, 'She was late.')]
    """
    for start, end in _Passage(text).spans():
        sentence = text[start:end]
        yield start, _LINE_END.sub(_joint, sentence) if "\n" in sentence else sentence


def starts_anew(line: str, following: str) -> bool:
    """Whether a line opens a sentence although the one before it, such as a title, has no stop."""
    last = line.rpartition(" ")[2]
    opener = re.split(r"\W", following.lstrip(_OPENERS), maxsplit=1)[0]
    is_unfinished = last in _UNFINISHED or last.endswith((",", ":", ";", "-"))
    is_starter = opener != "I" and opener.istitle() and opener.casefold() in _STARTERS
    return is_starter and not is_unfinished and following[0] not in _OPENERS


def ends_with_stop(line: str) -> bool:
    return line.rstrip().rstrip(_CLOSERS).endswith(tuple(_STOPS))


def is_wrapped(lines: Sequence[str]) -> bool:
    """Whether these lines are prose that was broken at a margin."""
    lines = [line.rstrip() for line in lines]
    pairs = [(line, after) for line, after in pairwise(lines) if line and after]
    if not pairs or not any(map(ends_with_stop, lines)):
        return False
    lengths = sorted(len(line) for line, _ in pairs)
    width = lengths[len(lengths) * 9 // 10]
    cut = [
        after
        for line, after in pairs
        if not ends_with_stop(line) and not _has_room(len(line), after.split()[0], width)
    ]
    n_unfinished = sum(not ends_with_stop(line) for line, _ in pairs)
    is_mostly_cut = len(cut) * 5 >= len(pairs) * 2 and len(cut) * 4 >= n_unfinished * 3
    goes_on = any(after.lstrip()[0].islower() for after in cut)
    return _NARROWEST_WRAP <= width <= _WIDEST_WRAP and goes_on and is_mostly_cut


def looks_like_prose(texts: Sequence[str]) -> bool:
    """Whether these utterances are rather the lines of wrapped text, or paragraphs."""
    counts = [len(list(split(text))) for text in texts if text.strip()]
    return is_wrapped(texts) or sum(count > 1 for count in counts) * 4 > len(counts)


def _has_room(length: int, word: str, width: int) -> bool:
    """Whether a line ends well before the margin, even with the next word on it."""
    return length + 1 + len(word) < width * 0.75


def _joint(line_end: re.Match[str]) -> str:
    before = line_end.string[max(0, line_end.start() - 2) : line_end.start()]
    return "" if before[:1].isalpha() and before[1:] == "-" else " "


def _token_places(text: str) -> Iterator[tuple[int, int]]:
    """Yield the spans between white space, cut again after each stop that lacks its space."""
    has_tight_stops = _TIGHT_STOP.search(text)
    for token in _TOKEN.finditer(text):
        start, end = token.span()
        if has_tight_stops and not token[0].isalpha() and not _OF_ADDRESSES.search(token[0]):
            for tight in filter(_lacks_space, _TIGHT_STOP.finditer(text, start, end)):
                yield start, tight.end()
                start = tight.end()
        yield start, end


def _lacks_space(tight: re.Match[str]) -> bool:
    """Whether "early.The" is two words, as "Yahoo!Mail" and "ASP.Net" are not."""
    word, following = tight["word"], tight["next"].casefold()
    if len(following) == 1:
        return following in "ai" and not word.isupper() and word.casefold() not in _BEFORE_NUMBERS
    return following in _STARTERS or (word.islower() and following not in _OF_NAMES)


def _without_citations(token: str) -> str:
    token = _CITATIONS.sub("", token[-100:])
    note = _NUMBERED_NOTE.search(token) if token[-1:].isdigit() else None
    if note:
        word = note["word"].casefold()
        is_abbreviation = word in _BEFORE_NUMBERS or word in _ABBREVIATIONS or word in _TITLES
        return token if is_abbreviation else token[: note.end("stop")]
    return token


def _mark_after(mark: str, steps: int) -> str:
    """Return the mark of a list's item so many steps on: "3." for "2", or "c." for "b"."""
    return f"{int(mark) + steps if mark.isdigit() else chr(ord(mark) + steps)}."


class _Passage:
    def __init__(self, text: str) -> None:
        self._text = text
        self._places = list(_token_places(text))
        self._tokens = [text[start:end] for start, end in self._places]
        self._width = max(map(len, text.split("\n")))
        self._has_stops = any(map(ends_with_stop, self._tokens))
        # Some people write without capitals. Then a small letter does not continue a sentence.
        after_stops = [b for a, b in pairwise(self._tokens) if a[-1] in ".?!" and b[0].isalpha()]
        self._is_uncased = text.lstrip()[:1].islower() or (
            len(after_stops) > 1 and all(word[0].islower() for word in after_stops)
        )

    def spans(self) -> Iterator[tuple[int, int]]:
        first = 0
        stop = None  # the token with the stop, while those that trail it go by
        for at in range(len(self._tokens)):
            is_last = at + 1 == len(self._tokens)
            if not is_last and self._trails(at + 1):
                if stop is None and (ends_with_stop(self._tokens[at]) or self._smiles(at + 1)):
                    stop = at
                continue
            if is_last or self._breaks_line(first, at) or self._ends(first, at, stop):
                yield self._places[first][0], self._places[at][1]
                first = at + 1
            stop = None

    def _gap_after(self, at: int) -> str:
        return self._text[self._places[at][1] : self._places[at + 1][0]]

    def _trails(self, at: int) -> bool:
        """Whether a token belongs to what is before it, as a citation or a smiley does."""
        token = self._tokens[at]
        if "\n" in self._gap_after(at - 1) and (
            token[0] in "*_" or "\n\n" in self._gap_after(at - 1)
        ):
            return False
        is_mark = not token.strip(_STOPS + "\u201d\u2019\xbb)]")
        is_last_quote = token == '"' and at + 1 == len(self._tokens)
        return is_mark or is_last_quote or any(p.fullmatch(token) for p in (_CITATION, _EMOTICON))

    def _smiles(self, at: int) -> bool:
        """Whether a smiley stands here in place of a stop."""
        following = "".join(self._tokens[at + 1 : at + 2])
        return bool(_EMOTICON.fullmatch(self._tokens[at])) and following.istitle()

    def _breaks_line(self, first: int, at: int) -> bool:
        """Whether a line ends here because a paragraph, a heading or an item of a list does."""
        n_breaks = self._gap_after(at).count("\n")
        if n_breaks != 1:
            return n_breaks > 1
        token, following = self._tokens[at], self._tokens[at + 1]
        end = self._places[at][1]
        length = end - self._text.rfind("\n", 0, end) - 1
        is_short = _has_room(length, following, self._width) or self._width > _WIDEST_WRAP
        if _LIST_MARK.fullmatch(following):
            is_list = _LIST_MARK.fullmatch(self._tokens[first]) or token[-1] in ":.?!"
            return bool(is_list or is_short)
        if token[-1] in ",-" or token in _UNFINISHED or token.removesuffix(".") in _TITLES:
            return False
        if following[0].islower():
            return not self._has_stops and is_short
        return is_short or not self._has_stops

    def _ends(self, first: int, at: int, stop: int | None) -> bool:
        is_ending = stop is not None
        token = _without_citations(self._tokens[at])
        core = token.rstrip(_CLOSERS)
        if not (is_ending or core.endswith(tuple(_STOPS))):
            return False
        following = self._tokens[at + 1].lstrip(_OPENERS) or self._tokens[at + 1]
        if token[-1:] != self._tokens[at][-1] and token[-1:] == "." and following[0].islower():
            return False  # as in "clause.2 says" and "et al.[3] found"
        if stop is not None and _CITATION.fullmatch(self._tokens[at]):
            word = self._tokens[stop].removesuffix(".").lstrip(_OPENERS)
            if word.casefold() in _ABBREVIATIONS:
                return self._period_ends(word, first, stop, following)
        if following[0] in ",;:&" or _YEAR_IN_BRACKETS.match(self._tokens[at + 1]):
            return False
        if self._is_in_aside(first, at):
            return False
        is_small = following[0].islower() and following.islower()
        if core.endswith(("..", "\u2026")) or core == ".":
            is_spaced = core == "." and self._tokens[at - 1] != "."
            return (is_spaced and self._is_uncased) or (following[0].isupper() and following != "I")
        if core.endswith(".") and not is_ending:
            return self._period_ends(core[:-1].lstrip(_OPENERS), first, at, following)
        if core != token:  # "Where?" she asked.
            return not is_small and not self._is_attribution(at + 1)
        return not is_small or self._is_uncased or not self._tokens[at][0].isupper()

    def _period_ends(self, word: str, first: int, at: int, following: str) -> bool:
        if word in _TITLES or (at == first and _NUMBERING.fullmatch(self._tokens[at])):
            return False
        if self._numbers_an_item(first, at):
            return False
        stem = re.split(r"[-/\u2013\u2014(]", word)[-1]
        if stem.casefold() in _BEFORE_NUMBERS and following[0].isdigit():
            return False
        is_clipped = len(stem) <= _LONGEST_ABBREVIATION and stem.istitle() and at > first
        if is_clipped and following[0].isdigit() and not re.search("[AEIOUaeiouy]", stem):
            return False
        if is_clipped and following[0].islower() and not self._is_uncased:
            return False
        if stem == "I" and not self._tokens[at - 1][0].isupper():
            return not following[0].islower()
        if stem.casefold() in _ABBREVIATIONS or _INITIALS.fullmatch(stem):
            name = re.split(r"[\W\d]", following)[0]
            is_initial = len(name) == 1 and following[1:2] == "."
            if stem.casefold() in ("a.m", "p.m", "etc") and at > first + 3 and name.istitle():
                return not name.endswith("day") and name not in ("Eastern", "Central", "Pacific")
            if name in _TITLES:  # as in "At 5 p.m. Mr. Reed left" and "Prof. Dr. Reed"
                return at > first + 3 and stem != "Dr"
            is_letter = len(stem) == 1 and self._tokens[at - 1].casefold() in _BEFORE_LETTERS
            return (
                name[:1].isupper()
                and not is_initial
                and (is_letter or name.casefold() in _STARTERS)
            )
        if following[0].islower() and not self._is_uncased:
            # It may be an abbreviation that is not listed, and those are short.
            return self._tokens[at].endswith(".") and (len(stem) > 4 or following in _STARTERS)
        return True

    def _numbers_an_item(self, first: int, at: int) -> bool:
        """Whether the token is the "2." of "these: 1. a torch, 2. a map"."""
        if not (mark := _ITEM_MARK.fullmatch(self._tokens[at])):
            return False
        before = self._tokens[max(first, at - _LONGEST_ITEM) : at]
        if _mark_after(mark[1], -1) in before:
            return True
        has_second = _mark_after(mark[1], 1) in self._tokens[at + 2 : at + _LONGEST_ITEM]
        is_announced = self._tokens[at - 1].endswith(":") or self._tokens[at + 1][0].islower()
        return mark[1] in ("1", "a") and has_second and is_announced

    def _is_in_aside(self, first: int, at: int) -> bool:
        """Whether a bracket opened within this sentence, and closes soon."""
        before = " ".join(self._tokens[max(first, at - _LONGEST_ASIDE) : at + 1])
        after = " ".join(self._tokens[at + 1 : at + _LONGEST_ASIDE])
        return any(
            before.rfind(left) > max(0, before.rfind(right)) and right in after.partition(left)[0]
            for left, right in ("()", "[]")
        )

    def _is_attribution(self, at: int) -> bool:
        """As in "Kim asked." after a quotation."""
        words = self._tokens[at : at + 3]
        if words[0][0] in _OPENERS or words[0] in ("He", "She", "They", "We", "The", "It"):
            return False
        return any(word.rstrip(".,") in _SAYING for word in words[1:])
