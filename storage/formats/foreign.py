"""Files that are no corpus. They are named for what they are, and never read as lines of text."""

from __future__ import annotations

import mimetypes
import re

from tflex.errors import CorpusError
from tflex.storage.formats.encodings import NotTextError
from tflex.storage.formats.records import File
from tflex.storage.formats.signatures import kinds_of

_SAVE_TEXT = "save its text as .txt or .docx"
_SAVE_CUES = "save it as .vtt or .srt"
_SOUND = "a sound or video file; give its transcript"

#: Kinds that could be read as lines of text, but should not be.
_TEXT_KINDS = {
    ".pdf": f"a PDF file; {_SAVE_TEXT}",
    ".ps .eps": f"a PostScript file; {_SAVE_TEXT}",
    ".htm .html .xhtml .mht": f"a web page; {_SAVE_TEXT}",
    ".xml .tei .trs .exb .flextext": "XML, of which only ELAN's is read; save its text or a table",
    ".ass .ssa .ttml .dfxp .smi .scc .lrc": f"subtitles of a kind that is not read; {_SAVE_CUES}",
    ".eml .mbox": f"e-mail with its headers; {_SAVE_TEXT}",
    ".yaml .yml": "YAML; save it as JSON",
    ".zip .tar .tgz": "named as an archive, but empty or damaged",
    ".ipynb": "a Jupyter notebook",
    ".ctm .stm .rttm": f"NIST time marks; {_SAVE_CUES}",
    ".mrg .ptb": "a treebank of bracketed trees, which `train` and `evaluate` read",
}
_BINARY_KINDS = {
    ".doc .xls": "an old or locked Office file; save it as .xlsx, .docx or CSV",
    ".ppt .pptx .odp": "a presentation; save its outline as .rtf",
    ".zst .lz4 .7z .rar": "packed in a way that is not read; unpack it, or use zip, tar or gzip",
    ".db .sqlite .duckdb .arrow .feather .avro .pickle .pkl .npy .h5 .sav .dta .rds .rdata": (
        "a database or a data file; save its table as CSV or Parquet"
    ),
    ".sph .m4a .flac .ogg .opus .mkv .mpga .koz": _SOUND,
}
_BY_MEDIA_TYPE = {"audio": _SOUND, "video": _SOUND, "image": "an image, which holds no text"}
#: The signatures that are believed in a text file. Ordinary words pass for many of the others.
_SIGNED_TEXT = (".pdf", ".ps", ".eps", ".html", ".xml")
#: Formats that puremagic does not know.
_BY_TEXT = {
    r"(?i)<tt[\s:]|<sami>|\[Script Info\]|Scenarist_SCC|\{\d+\}\{\d+\}": (
        f"subtitles of a kind that is not read; {_SAVE_CUES}"
    ),
    r"ooBinaryFile": "a binary Praat file; save it from Praat as a text file",
    r'File type = "ooTextFile': "a Praat file that is no TextGrid",
    r"<TEI[\s>]": "XML, of which only ELAN's is read; save its text or a table",
    r"\\documentclass": f"LaTeX source; {_SAVE_TEXT}",
    r"version https://git-lfs": "a Git LFS pointer; fetch the file with `git lfs pull`",
}


def describe(suffix: str) -> str | None:
    """Return what a file with this suffix is, and what to do with it, if that is known."""
    media_type = mimetypes.types_map.get(suffix, "").partition("/")[0]
    return _listed(suffix, _TEXT_KINDS | _BINARY_KINDS) or _BY_MEDIA_TYPE.get(media_type)


def refuse(file: File, suffix: str, opening: bytes, start: str) -> None:
    """Raise an error if the file is of a kind that is not read. `start` is `opening` as text."""
    start = start.lstrip()
    in_any_case = kinds_of(start.encode()) + kinds_of(start.lower().encode())
    signed = [kind for kind in in_any_case if kind in _SIGNED_TEXT]
    found = [what for mark, what in _BY_TEXT.items() if re.match(mark, start)]
    found += filter(None, [_listed(kind, _TEXT_KINDS) for kind in (*signed, suffix)])
    if found:
        lines = "(--corpus-format text reads its lines as they are)"
        raise CorpusError(f"{file.path}: {found[0]} {lines}")
    try:
        _ = file.encoding
    except NotTextError:
        if what := next(filter(None, map(describe, [*kinds_of(opening), suffix])), None):
            raise CorpusError(f"{file.path}: {what}") from None
        raise


def _listed(suffix: str, kinds: dict[str, str]) -> str | None:
    return next((what for suffixes, what in kinds.items() if suffix in suffixes.split()), None)
