"""TalkBank's CHAT. The text is the words that were meant: no fillers, retracings or codes."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tflex.errors import CorpusError
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.transcripts.cues import Cue, in_file_order, one_line, sorted_by_time
from tflex.storage.formats.transcripts.tiers import is_named

_TIER = re.compile(r"(?s)[*%]([^\s:]+):\s*(.*)")
_BULLET = re.compile(r'[\x15\u2022](?:%\w+:"[^"]*"_)?(\d{1,12})_(\d{1,12})-?[\x15\u2022]')
_OTHER_BULLET = re.compile(r"\x15[^\x15]*\x15")
_CODE = re.compile(r"\[[^][]*\]")
# Conversation Analysis marks: overlaps, pitch, tempo and voice; and the repeated part of a word.
_PROSODY = re.compile(
    r"\u21ab[^\u21ab]*\u21ab|[\u2308-\u230b]\d?|\x02[\x01-\x04]|[\xb0\u02c8\u02cc\u1f29\u2047\u204e\u2051"
    r"\u2190-\u21ff\u2206\u2207\u2219\u221e\u222c\u222e\u223e\u2248\u224b\u2260\u2261\u2581\u2594"
    r"\u25c9\u263a\u264b\u2906\u2907\u3014\u3015\xa7]"
)
_LAST_STOP = re.compile(r"(?<=[\w)>\]\u201d])([.?!])(?=\s*(?:\[|$))")
_WITHIN_WORD = re.compile(r"[:^]|\$[\w:]+$")
_MOST_PARENTHESES = 1000
_SEPARATORS = {"\u2021": ",", "\u201e": ","}


def fits(file: File) -> bool:
    """For a file without its first headers."""
    lines = [line for line in file.opening if line.strip()]
    is_chat = [bool(re.match(r"[*%]\w+:\t|@[A-Z]|\t", line)) for line in lines]
    return all(is_chat) and any(re.match(r"\*\w+:\t", line) for line in lines)


def read(file: File) -> Iterator[Record]:
    cues: list[Cue] = []
    roles: dict[str, str] = {}
    has_header = False
    for number, line in _joined_lines(file):
        tier = _TIER.fullmatch(line)
        if line.startswith("@"):
            has_header = True
            roles |= _roles(line)
        elif tier and line[0] == "*":
            role = (("speaker_role", roles.get(tier[1])),)
            cues.append(_utterance(number, tier[1], tier[2])._replace(others=role))
        elif tier and cues:
            dependent = (f"tier_{tier[1]}", one_line(_OTHER_BULLET.sub("", tier[2])))
            others = dict([*cues[-1].others, dependent])
            cues[-1] = cues[-1]._replace(others=tuple(others.items()))
        else:
            cues.append(Cue(number, line, error="expected a line like *CHI:, %com: or @Begin"))
    speakers = [cue.speaker for cue in cues if cue.speaker]
    if cues and not (has_header or speakers):
        raise CorpusError(f"{file.path}:1: not a CHAT transcript")
    file.findings.tiers |= dict.fromkeys([*roles, *speakers])
    if wanted := file.choices.tiers:
        cues = [cue for cue in cues if not cue.speaker or is_named(wanted, cue.speaker)]
    return in_file_order(file, sorted_by_time(cues, keeps_wordless=True))


def _joined_lines(file: File) -> Iterator[tuple[int, str]]:
    """A line that starts with white space continues the one before it."""
    first, parts = 0, list[str]()
    for number, line in enumerate(file.lines(), 1):
        if not line.strip():
            continue
        if parts and not line[0].isspace():
            yield first, " ".join(parts)
            parts = []
        first = first if parts else number
        parts.append(line.strip())
    if parts:
        yield first, " ".join(parts)


def _roles(header: str) -> dict[str, str]:
    name, _, value = header.partition(":")
    entries = [entry.split() for entry in value.split(",")] if name == "@Participants" else []
    return {entry[0]: entry[-1] for entry in entries if len(entry) > 1}


def _utterance(line: int, speaker: str, tier: str) -> Cue:
    times = [int(time) / 1000 for pair in _BULLET.findall(tier) for time in pair]
    written = one_line(_BULLET.sub(" ", tier))
    cue = Cue(line, written, speaker, times[0] if times else None, times[-1] if times else None)
    if re.search(r"\x15(?!%)[^\x15]*\d", _BULLET.sub("", tier)):
        return cue._replace(error="expected a time mark like 1200_3400")
    spoken = _OTHER_BULLET.sub(" ", written)
    if spoken.count("(") > _MOST_PARENTHESES:  # pylangacq's time grows with their square
        return cue._replace(error=f"more than the limit of {_MOST_PARENTHESES} parentheses")
    bare = _CODE.sub("", spoken).replace("+<", "")
    if "[" in bare or "]" in bare or bare.count("<") != bare.count(">"):
        return cue._replace(error="a bracket that is not paired")
    return cue._replace(text=_meant(spoken), written=written)


def _meant(tier: str) -> str:
    import pylangacq

    tier = one_line(_LAST_STOP.sub(r" \1", _PROSODY.sub("", tier)))
    parsed = pylangacq.CHAT.from_strs([f"*A:\t{tier}\n"], parallel=False, strict=False)
    words = [token.word for utterance in parsed.utterances() for token in utterance.tokens or ()]
    meant = one_line(" ".join(map(_plain, words)))
    return meant if any(map(str.isalnum, meant)) else ""  # "xxx ." leaves only its stop


def _plain(word: str) -> str:
    if word.startswith("+"):  # a terminator such as +... or +/?
        return "..." if word == "+..." else word[-1] if word[-1] in ".?!" else ""
    word = _SEPARATORS.get(word, word)
    return re.sub(r"[+_]", " ", _WITHIN_WORD.sub("", word)).replace("~", "")
