"""Word documents: the body with its tables and text boxes, as if all changes were accepted."""

# python-docx needs lxml, of 5 MB, and its paragraphs lack the text of tracked insertions.

from __future__ import annotations

from collections.abc import Iterator

from tflex.storage.formats import office
from tflex.storage.formats.documents import paragraphs
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.xml_events import Event

#: Formatting as it was before a tracked change, a paragraph's tab stops, and ruby readings.
_LEFT_OUT = {"rPrChange", "pPrChange", "trPrChange", "tcPrChange", "tabs", "rt"}
_DELETIONS = ("del", "moveFrom", "cellDel")
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
#: What AutoCorrect makes of ":)", "-->" and the like, in the font Wingdings.
_WINGDINGS = {"F04A": "\u263a", "F04C": "\u2639", "F0DF": "\u2190", "F0E0": "\u2192"}


def read(file: File) -> Iterator[Record]:
    events = office.events_of(file, office.WORD_PART, "a Word document", _LEFT_OUT)
    return paragraphs.records(file, _paragraphs(_seen(events)))


def _seen(events: Iterator[Event]) -> Iterator[Event]:
    """Yield the events of what a reader sees. A paragraph whose mark is gone ends with "join"."""
    path: list[str] = []
    unseen_from = None  # the depth of the element that is deleted or hidden, while within it
    joined: set[int] = set()  # the depths of the paragraphs whose marks are deleted or hidden
    n_texts = 0
    texts_before = {0: 0}  # by the depth of each open element
    for event in events:
        kind, name, attributes, _ = event
        if kind == "start":
            path.append(name)
        if kind == "start" and unseen_from is None:
            is_gone = name in _DELETIONS or (name == "vanish" and _is_on(attributes))
            if is_gone and path[-4:-1] == ["p", "pPr", "rPr"]:
                joined.add(len(path) - 3)
            elif is_gone and path[-3:-1] in (["r", "rPr"], ["tr", "trPr"], ["tc", "tcPr"]):
                unseen_from = len(path) - 2
            # A text box has its text twice, and an emoji only in the fallback.
            elif is_gone or (name == "Fallback" and n_texts > texts_before[len(path) - 1]):
                unseen_from = len(path)
            n_texts += name == "t"
            texts_before[len(path)] = n_texts
        if kind == "end" and len(path) in joined:
            joined.remove(len(path))
            event = event._replace(name="join")
        if unseen_from is None and (kind != "text" or path[-1:] == ["t"]):
            yield event
        if kind == "end":
            if unseen_from == len(path):
                unseen_from = None
            path.pop()


def _paragraphs(events: Iterator[Event]) -> Iterator[str]:
    opened: list[list[str]] = []  # a text box has paragraphs within a paragraph
    carried: list[str] = []  # from a paragraph that is joined to the next
    for kind, name, attributes, _ in events:
        if (kind, name) == ("start", "p"):
            opened.append(carried)
            carried = []
        elif kind == "end" and name == "p":
            yield "".join(opened.pop())
        elif kind == "end" and name == "join":
            carried = opened.pop()
        elif kind == "end" and name in ("tc", "txbxContent", "body"):
            yield "".join(carried)
            carried = []
        elif kind != "end" and opened:
            opened[-1].append(name if kind == "text" else _character(name, attributes))


def _character(name: str, attributes: dict[str, str]) -> str:
    if name == "sym" and attributes.get("font") == "Wingdings":
        return _WINGDINGS.get(attributes.get("char", "").upper(), "")
    return _CHARACTERS.get(name, "")


def _is_on(attributes: dict[str, str]) -> bool:
    return attributes.get("val") not in ("0", "false", "off")
