"""Reading a corpus as a job would, and making files of the formats that are not text."""

import io
import tarfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from tflex.storage.corpus.files import find_files
from tflex.storage.corpus.intake import take_in
from tflex.storage.formats.records import Choices

CASES = Path(__file__).parents[1] / "fixtures" / "corpora"
FILES = CASES.with_name("files")


def read(corpus, **choices):
    """Its `rows` are dicts with all the columns, and `of("a", "b")` gives those as tuples."""
    sink, notes = io.BytesIO(), []
    taken = take_in(find_files(corpus, []), Choices(**choices), sink, notes)
    kinds = {"real": float, "integer": int, None: str}
    rows = pq.ParquetFile(sink).read(use_threads=False).to_pylist()
    for row in rows:
        row |= dict.fromkeys(taken.columns)
        for name, value in zip(taken.columns, row["others"], strict=False):
            row[name] = value and kinds[taken.column_types.get(name)](value)
    return SimpleNamespace(
        corpus=taken,
        rows=rows,
        notes="\n".join(notes),
        texts=[row["text"] for row in rows],
        errors=[row["error"] for row in rows if row["error"]],
        of=lambda *names: [tuple(row[name] for name in names) for row in rows],
    )


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title.startswith("hidden") else "visible"
        for line in lines:
            sheet.append(line)
    book.save(saved)
    return saved.getvalue()


def parquet(objects):
    saved = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(objects), saved)
    return saved.getvalue()


def zipped(files):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def tarred(files, packing=""):
    saved = io.BytesIO()
    with tarfile.open(fileobj=saved, mode=f"w:{packing}") as archive:
        for name, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return saved.getvalue()


def docx(body, prologue=""):
    document = f'{prologue}<w:document xmlns:w="w"><w:body>{body}</w:body></w:document>'
    return zipped({"word/document.xml": document})


def opendocument(kind, body):
    media_type = f"application/vnd.oasis.opendocument.{kind}"
    return zipped({"mimetype": media_type, "content.xml": f"<document>{body}</document>"})
