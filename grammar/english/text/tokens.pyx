"""Real text -> tokens: clitics, punctuation, numbers, addresses, emoji and transcription marks."""

import re
import unicodedata
from collections import namedtuple

cimport cython

from tflex.grammar.terms.records cimport acyclic, new_record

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
#: By the word that they end, clitics typed without their apostrophe.
_BARE_CLITICS = {
    word + clitic: clitic
    for clitics, words in {
        "nt": "ai are ca could did does do had has have is should was were wo would",
        "s": "he here it let she that there what where who",
        "m d ve ll": "i",
        "re ve ll d": "they you",
        "ve": "we could should would",
    }.items()
    for clitic in clitics.split() for word in words.split()
}
#: An initial, or letters with a dot after each. "So do I." ends in neither.
_ABBREVIATION = re.compile(r"(?:[^\W\d_]\.){2,}|[A-HJ-Z]\.")
_PIECE = re.compile(r"[^-]+|-")
cdef int _LONGEST_TO_SPLIT = 200
cdef int _MOST_FORMS = 1 << 17  # whose tokens are remembered
#: Where the treebanks split words that are written as one.
_FUSED = {"cannot": 3, "gonna": 3, "wanna": 3, "gotta": 3, "lemme": 3, "gimme": 3, "outta": 3}
#: `pieces` are another way to read it, as several tokens.
Token = namedtuple("Token", "form spelling pieces", defaults=[()])


cdef inline new_token(str form, str spelling):
    return new_record(Token, (form, spelling, ()))


cdef inline bint is_plain_word(str form) except -1:
    return form.isalpha() and form.isascii()


cpdef token_of(str form):
    if is_plain_word(form):
        return new_token(form, form.lower())
    plain = _decoded(form)[0] if "&" in form else form
    if plain.endswith("(s)") and plain[0].isalpha():  # one or more
        plain = plain.removesuffix("(s)")
    if plain[1:].strip("`"):
        plain = plain.translate(_AS_APOSTROPHE)
    return new_token(form, spelling_of(plain).replace("\u2044", "/") or form)


cpdef bint is_mark(str spelling) except -1:
    """Return whether it is punctuation, or a sign that serves as that."""
    cdef Py_UCS4 character
    for character in spelling:
        if character.isalnum():
            return False
        if character not in "`^~|<>=" and unicodedata.category(character)[0] != "P":
            return False
    return True


@cython.final
cdef class Splitter:
    """Splits "I can't!" into "I", "ca", "n't" and "!". `is_known` takes a spelling."""

    cdef object is_known
    cdef dict of_chunks, of_forms  # their tokens; a chunk is what stands between spaces

    def __init__(self, is_known):
        self.is_known, self.of_chunks, self.of_forms = is_known, {}, {}

    def split(self, str text):
        if len(self.of_chunks) + len(self.of_forms) > _MOST_FORMS:
            self.of_chunks, self.of_forms = {}, {}
        visible = text if text.isascii() else _INVISIBLE.sub("", text)
        if "&" in visible and ";" in visible:
            return self._with_entities(visible)
        return self._split(visible)

    cdef list _split(self, str text):
        cdef list tokens = []
        if ("[" in text or "<" in text or "{" in text or "((" in text) and (
            _MAY_SPAN_SPACES.search(text)
        ):
            tokens = self._of_text(text)
        else:
            for chunk in text.split():
                for token in self._of_chunk(chunk):
                    tokens.append(token)
        return _with_shared_endings(tokens) if "- " in text or "-," in text else tokens

    cdef list _of_chunk(self, str chunk):
        """Most are a plain word, or one before a mark, which the long pattern need not look at."""
        cdef list tokens = self.of_chunks.get(chunk)
        if tokens is not None:
            return tokens
        cdef Py_ssize_t last = len(chunk) - 1
        if is_plain_word(chunk):
            tokens = self._of_form(chunk)
        elif chunk[last] in ",;?!" and is_plain_word(chunk[:last]):
            tokens = self._of_form(chunk[:last]) + self._of_form(chunk[last:])
        else:
            tokens = self._of_text(chunk)
        if last < _LONGEST_TO_SPLIT:
            self.of_chunks[chunk] = acyclic(tokens)
        return tokens

    cdef list _of_text(self, str text):
        return [token for form in _TOKEN.findall(text) for token in self._of_form(form)]

    cdef list _of_form(self, str form):
        cdef list tokens = self.of_forms.get(form)
        if tokens is None:
            tokens = self.of_forms[form] = acyclic(_tokens(form, self.is_known))
        return tokens

    def _with_entities(self, str text):
        """Split as if `&amp;` and its like were their characters. The forms keep them."""
        decoded, sources = _decoded(text)

        def restored(tokens, at):
            for form, spelling, pieces in tokens:
                start = decoded.index(form, at)
                at = start + len(form)
                form = "".join(sources[start:at])
                yield Token(form, spelling, tuple(restored(pieces, start)))

        return list(restored(self._split(decoded), 0))


cdef tuple _decoded(str text):
    """With characters in place of HTML entities; and how each character was written."""
    from html import unescape  # slow to import, and seldom needed

    characters, sources = [], []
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


cdef list _with_shared_endings(list tokens):
    """In "short- and long-term", the first word is "short-term" and not one that breaks off."""
    for at in reversed(range(len(tokens) - 2)):
        form, spelling, _ = tokens[at]
        if spelling.endswith("-") and spelling.removesuffix("-").isalnum() and (
            tokens[at + 1].spelling in _LINKING
        ):
            other = at + 3 if tokens[at + 2].spelling in _LINKING else at + 2
            if other < len(tokens) and (ending := tokens[other].spelling.partition("-")[2]):
                tokens[at] = Token(form, spelling + ending)
                tokens[other] = tokens[other]._replace(pieces=())  # so it is one word too
    return tokens


cdef list _tokens(str form, is_known):
    token = token_of(form)
    cdef str spelling = (<tuple>token)[1]
    cdef Py_ssize_t last = len(form) - 1
    if not 0 < last < _LONGEST_TO_SPLIT:
        return [token]
    if len(spelling) != len(form):  # then only its end can be found in the form
        clitic = _CLITIC.fullmatch(spelling)
        at = len(form) - len(clitic[2]) if clitic else 0
        is_found = clitic and at > 0 and token_of(form[at:]).spelling == clitic[2]
        return [token_of(form[:at]), token_of(form[at:])] if is_found else [token]
    if spelling.endswith(("in", "in'")) and _has_dropped_g(spelling, is_known):
        return [new_token(form, spelling.removesuffix("'") + "g")]
    if spelling.isalpha():
        return _plain_word(token, spelling, is_known)
    if is_known(spelling) or is_mark(spelling) or NOISE.fullmatch(spelling):
        return [token]
    if spelling[last] == "'" or (spelling[last] == "." and not _ABBREVIATION.fullmatch(form)):
        return [*_tokens(form[:last], is_known), token_of(form[last:])]
    if spelling[0] == "'" and not spelling[1].isdigit():
        return [token_of(form[:1]), *_tokens(form[1:], is_known)]
    if clitic := _CLITIC.fullmatch(spelling):
        return [*_tokens(form[:clitic.end(1)], is_known), token_of(form[clitic.end(1):])]
    if "-" in spelling[:last] and not ADDRESS.fullmatch(spelling):
        return [Token(form, spelling, tuple(map(token_of, _PIECE.findall(form))))]
    return [token]


cdef list _plain_word(token, str spelling, is_known):
    at = _FUSED.get(spelling)
    bare = _BARE_CLITICS.get(spelling)
    if not (at or bare):
        return [token]
    at = at or len(spelling) - len(bare)
    pieces = [token_of(token.form[:at]), token_of(token.form[at:])]
    if bare:
        pieces[1] = new_token(pieces[1].form, "n't" if bare == "nt" else "'" + bare)
    return [Token(token.form, spelling, tuple(pieces))] if is_known(spelling) else pieces


cdef bint _has_dropped_g(str spelling, is_known) except -1:
    """As "goin'" has, and "goin"; but not "begin", nor "thin'" at the end of a quotation."""
    stem = spelling.removesuffix("'")
    return stem.isalpha() and not is_known(stem) and is_known(stem + "g")
