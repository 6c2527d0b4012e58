"""Numbers in digits and in words, with their values."""

import re
from collections.abc import Iterator, Sequence
from decimal import Context, Decimal, localcontext
from functools import lru_cache

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
    " fifteen sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_SCALES = {"hundred": 100, "thousand": 10**3, "million": 10**6, "billion": 10**9}
_SCALES |= {"trillion": 10**12, "dozen": 12}
CARDINALS = {word: value for value, word in enumerate(_SMALL.split())}
CARDINALS |= {word: 10 * tens for tens, word in enumerate(_TENS.split(), 2)}
_ODD_ORDINALS = {"one": "first", "two": "second", "three": "third", "five": "fifth"}
_ODD_ORDINALS |= {"eight": "eighth", "nine": "ninth", "twelve": "twelfth"}
_ORDINALS = {
    _ODD_ORDINALS.get(word) or re.sub("y$", "ie", word) + "th": word
    for word in [*CARDINALS, *_SCALES]
}
_DIGITS = re.compile(
    r"(?:[0-9]{1,3}(?:,[0-9]{3}){1,8}|[0-9]{1,30})(?:\.[0-9]{1,30})?|\.[0-9]{1,30}"
)
_SHAPES = {
    "ordinal": re.compile(r"([0-9]+)(?:st|nd|rd|th)"),
    "time": re.compile(r"([0-9]{1,2}(?::[0-9]{2}){1,2}|[0-9]{1,2}(?::[0-9]{2})?[ap]\.?m\.?)"),
    "decade": re.compile(r"('?[0-9]{1,3}0'?s)"),
    "date": re.compile(r"([0-9]{1,4}[/.-][0-9]{1,2}[/.-][0-9]{2,4})"),
    "number": re.compile(r"([0-9]+(?:[.,/-][0-9]+)*[km]?)"),
}
_FRACTION = re.compile(r"1/(?:[2-9]|10|16)|2/[35]|3/[458]|[57]/8")
_JOINING = ("and", "point", "oh")
_OPENING_WORDS = frozenset([*CARDINALS, *_ORDINALS, *_SCALES, "a"])
LONGEST_NUMBER = 12  # words in a number
#: With room for any number that `_DIGITS` allows, whatever precision the program has set.
_EXACT = Context(prec=100)


def may_begin_number(spelling: str) -> bool:
    if spelling.isalpha():
        return spelling in _OPENING_WORDS
    first = spelling.partition("-")[0]
    return first in _OPENING_WORDS or first[:1].isdigit() or first[1:2].isdigit()


def is_cardinal(spelling: str) -> bool:
    return all(part in CARDINALS for part in spelling.split("-"))


def has_scale(spellings: Sequence[str]) -> bool:
    """As "two hundred" and "a hundred thousand" have, but not "two dozen"."""
    return any(word in _SCALES and word != "dozen" for word in "-".join(spellings).split("-"))


def numbers_at(spellings: Sequence[str], start: int) -> Iterator[tuple[int, str, str]]:
    """For each number that starts there: where it ends, its shape, and its value.

    >>> list(numbers_at(["nineteen", "fifty-nine"], 0))
    [(1, 'hour', '19'), (2, 'year', '1959')]
    """
    following = "".join(spellings[start + 1 : start + 2])
    if _FRACTION.fullmatch(spellings[start]):
        yield start + 1, "one", spellings[start]  # "1/2 cup" is singular
    elif spellings[start].isdigit() and _FRACTION.fullmatch(following):
        yield start + 2, "number", f"{spellings[start]}+{following}"
    if not _DIGITS.fullmatch(spellings[start]):
        for shape, pattern in _SHAPES.items():
            if match := pattern.fullmatch(spellings[start]):
                yield start + 1, shape, match[1]
                return
    words: list[str] = []
    for end in range(start + 1, min(start + LONGEST_NUMBER, len(spellings)) + 1):
        words += spellings[end - 1].split("-")
        last = _ORDINALS.get(words[-1])
        with localcontext(_EXACT):
            value = _value([*words[:-1], last] if last else words)
        if value is not None:
            yield end, "ordinal" if last else _shape(value, words), f"{value.normalize(_EXACT):f}"
        elif not last and (pair := _pair(words)):
            yield end, *pair
        elif words[-1] not in _JOINING and words != ["a"]:
            return
        if last:
            return


@lru_cache(4096)
def numbers_opening(spellings: tuple[str, ...]) -> list[tuple[int, str, str]]:
    """Return `numbers_at` the start. Only words that `may_be_in_number` make a difference."""
    return list(numbers_at(spellings, 0))


def may_be_in_number(spelling: str) -> bool:
    return spelling in _JOINING or may_begin_number(spelling)


def may_continue_number(spellings: Sequence[str]) -> bool:
    """Whether they may all be the start of one number."""
    return len(spellings) < LONGEST_NUMBER and all(
        may_begin_number(spelling) or (at and spelling in _JOINING)
        for at, spelling in enumerate(spellings)
    )


def _shape(value: Decimal, words: list[str]) -> str:
    if value == 1:
        return "one"
    if value == int(value) and 1 < value <= 24:
        return "hour"
    return "year" if len(words[0]) == 4 and 1000 < value < 2100 and len(words) == 1 else "number"


def _value(words: list[str]) -> Decimal | None:
    """Of a well-formed cardinal such as "two hundred and five" or "2.5 million"."""
    if words[0] == "a":
        return _value(["one", *words[1:]]) if words[1:2] and words[1] in _SCALES else None
    # In "two million five hundred", the total is 2,000,000, the group 500, the ceiling 1,000,000.
    total, group, ceiling = Decimal(0), Decimal(0), 10**15
    at = 0
    while at < len(words):
        word = words[at]
        if word in _SCALES:
            scale = _SCALES[word]
            if at and not _can_multiply(group, scale, ceiling):
                return None
            group = (group or Decimal(1)) * scale
            if scale >= 1000:
                total, group, ceiling = total + group, Decimal(0), scale
            at += 1
        elif word == "point":
            decimals = _decimals(words[at + 1 :])
            if not (at and decimals) or "point" in words[:at] or "." in words[0]:
                return None
            group += Decimal("." + decimals)
            at += 1 + len(decimals)
        elif not at and _DIGITS.fullmatch(word):
            group = Decimal(word.replace(",", ""))
            at += 1
        elif not at or words[at - 1] in _SCALES:
            if at and word == "and":
                at += 1
            below, size = _below_hundred(words[at:])
            if not size:
                return None
            group += below
            at += size
        else:
            return None
    return total + group


def _can_multiply(group: Decimal, scale: int, ceiling: int) -> bool:
    """Not in "two hundred and five hundred", nor in "a thousand and fifteen hundred"."""
    return 0 < group * scale < ceiling and (scale != 100 or group < 100)


def _decimals(words: list[str]) -> str:
    digits = ""
    for word in words:
        if CARDINALS.get(word, 10) > 9:
            break
        digits += str(CARDINALS[word])
    return digits


def _below_hundred(words: list[str]) -> tuple[int, int]:
    """The value that the words open with, and how many it takes."""
    values = [CARDINALS.get(word, -1) for word in words[:2]]
    if len(values) == 2 and values[0] >= 20 and 0 < values[1] < 10:
        return values[0] + values[1], 2
    return (values[0], 1) if values and values[0] >= 0 else (0, 0)


def _pair(words: list[str]) -> tuple[str, str] | None:
    """Two numbers said as one: "five thirty", "nineteen eighty-four", "two oh one"."""
    first, size = _below_hundred(words)
    rest = words[size:]
    has_zero = rest[:1] == ["oh"]
    if has_zero:
        rest = rest[1:]
    second, taken = _below_hundred(rest)
    if not (size and taken) or taken < len(rest) or has_zero != (second < 10):
        return None
    if first <= 12 and second < 60:
        return "time", f"{first}:{second:02}"
    return "year" if 12 < first <= 20 else "number", f"{first}{second:02}"
