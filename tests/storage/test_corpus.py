"""Reading corpora."""

import datetime
import gzip
import io
import json
import os
import threading

import pyarrow.parquet as pq
import pytest

import tflex
from tests.support.corpora import parquet, workbook, zipped
from tests.support.quick_jobs import GRAMMAR, quick_job
from tflex.storage.corpus.files import find_files
from tflex.storage.corpus.intake import take_in
from tflex.storage.corpus.selection import notes_on
from tflex.storage.formats.records import LONGEST_LINE, Choices

CLEAN = 'id,speaker,text\n007,NA,"caf\xe9, please"\nb,null,"two\nlines"\nc,,\n'
ROWS = [("007", "caf\xe9, please", ("NA",)), ("b", "two\nlines", ("null",)), ("c", "", ("",))]
OBJECTS = [{"id": key, "speaker": others[0], "text": text} for key, text, others in ROWS]


def read(*paths, **choices):
    sink = io.BytesIO()
    corpus = take_in(find_files(list(map(str, paths)), []), Choices(**choices), sink)
    found = pq.ParquetFile(sink).read(use_threads=False).to_pylist()
    assert [row["position"] for row in found] == list(range(1, corpus.n_utterances + 1))
    return corpus, found


def rows(*paths, **choices):
    found = read(*paths, **choices)[1]
    return [(row["id"], row["text"], row["error"] or tuple(row["others"])) for row in found]


def word_lines(*words):
    return "".join(f"{number}\t{form}" + "\t_" * 8 + "\n" for number, form in words)


FORMATS = {
    "csv": CLEAN.encode(),
    "tsv": CLEAN.replace(",", "\t").replace("\t ", ", ").encode(),
    "jsonl": "".join(json.dumps(one) + "\n" for one in OBJECTS).encode(),
    "parquet": parquet(OBJECTS),
    "xlsx": workbook(
        calls=[["Calls in May"], [], [*OBJECTS[0]], *[[*o.values()] for o in OBJECTS]]
    ),
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_rows_packed_or_not_and_named_or_not(write, suffix):
    content = FORMATS[suffix]
    assert rows(write(f"c.{suffix}", content)) == ROWS
    assert rows(write(f"C.{suffix.upper()}.gz", gzip.compress(content))) == ROWS
    assert rows(write("no suffix", content)) == ROWS


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace("; ", ", "),
        CLEAN.replace("id,speaker,text", "Calls in May\n\n ID , speaker , Text "),
        CLEAN + "\n,,\n",
        CLEAN.replace(",", ", ").replace(",  ", ", "),
    ],
)
def test_csv_as_people_save_it(write, content):
    assert rows(write("c.csv", content)) == ROWS


def test_plain_text_has_one_utterance_a_line(write):
    found = rows(write("c.txt", "one\x0cpage\n\nthree\n\n\n"))
    assert found == [("c.txt:1", "one\x0cpage", ()), ("c.txt:2", "", ()), ("c.txt:3", "three", ())]


def test_a_malformed_record_is_an_error_and_swallows_no_other(write):
    found = rows(write("c.csv", 'id,text\n1,"open\n2,fine\n3,too,many\n4,last\n'))
    assert [text for _, text, _ in found] == ['1,"open', "fine", "3,too,many", "last"]
    assert found[0][2].startswith("c.csv:2: a quotation mark")
    assert found[2][2] == "c.csv:4: 3 fields, where the header has 2"


def test_quotation_marks_in_plain_tsv_are_text(write):
    assert rows(write("c.tsv", 'id\ttext\n1\t"no" he said\n')) == [("1", '"no" he said', ())]


def test_a_line_past_the_limit_is_an_error_of_its_own(write):
    found = rows(write("c.txt", "a " * LONGEST_LINE + "\nnext"))
    assert "c.txt:1: the line is longer than the limit" in found[0][2]
    assert found[1:] == [("c.txt:2", "next", ())]


def test_json_lines_may_differ_in_their_keys_or_be_broken(write):
    lines = ['{"text": "a", "n": 1}', "{oops", "", '{"tags": ["x"], "Text": "\\ud83d"}', "[1]"]
    found = rows(write("c.jsonl", "\n".join([*lines, "[" * 10**5])))
    assert found[0] == ("c.jsonl:1", "a", ("1",))
    assert found[1][2].startswith("c.jsonl:2: not JSON at column 2")
    assert found[2] == ("c.jsonl:4", "\ufffd", (None, '["x"]'))
    assert [row[2] for row in found[3:]] == [
        "c.jsonl:5: not an object",
        "c.jsonl:6: nested too deeply",
    ]


def test_excel_cells_are_read_as_they_are_shown_and_from_every_sheet(write):
    first = [["text", "when", "ok"], [12, datetime.datetime(2020, 5, 1), True], [], ["NA"]]
    path = write("c.xlsx", workbook(one=first, notes=[["to do"]], two=[["Text"], ["hi"]]))
    assert rows(path) == [
        ("c.xlsx:2", "12", ("2020-05-01", "TRUE")),
        ("c.xlsx:4", "NA", ("", "")),
        ("c.xlsx:two:2", "hi", ()),
    ]


def test_conllu_keeps_its_own_words(write):
    first = "# sent_id = s1\n# speaker = A\n# text = don't\n"
    first += word_lines(("1-2", "don't"), (1, "do"), (2, "n't"))
    content = "\n".join([first, word_lines((1, "a"), (3, "b")), word_lines((1, "New York"))])
    corpus, found = read(write("c.conllu", content))
    assert corpus.columns == ["speaker"]
    assert [(row["id"], row["text"], row["words"], row["error"]) for row in found] == [
        ("s1", "don't", ["do", "n't"], None),
        ("c.conllu:9", "a", ["a"], "c.conllu:9: expected word 2"),
        ("c.conllu:11", "New York", ["New York"], None),
    ]


def test_conllu_words_have_their_offsets_and_tokens(write):
    words = word_lines(("1-2", "I'm"), (1, "I"), (2, "'m"), ("3-4", "du"), (3, "de"), (4, "le"))
    texts = ["# text = I'm  du\n", "", "# text = other words\n"]
    found = read(write("c.conllu", "\n".join(text + words for text in texts)))[1]
    assert [(row["text"], row["offsets"], row["tokens"]) for row in found] == [
        ("I'm  du", [0, 1, 1, 3, 5, 7, 5, 7], [1, 2, 3, 4]),
        ("I 'm de le", [0, 1, 2, 4, 5, 7, 8, 10], [1, 2, 3, 4]),
        ("other words", None, [1, 2, 3, 4]),
    ]


def test_every_word_of_a_treebank_is_at_its_offsets(shared):
    for row in read(shared / "treebanks" / "ewt-dev.conllu")[1]:
        spans = zip(row["offsets"][::2], row["offsets"][1::2], strict=True)
        assert [row["text"][start:end] for start, end in spans] == row["words"]


def test_folders_and_globs(write, tmp_path):
    for name in ("b.txt", "a [1]/c.txt", ".hidden.txt", "~$lock.xlsx", "notes.pdf"):
        write(f"in/{name}", name)
    ids = ["a [1]/c.txt:1", "b.txt:1"]
    assert [row[0] for row in rows(tmp_path / "in")] == ids
    assert [row[0] for row in rows(tmp_path / "in/**/*.txt")] == ids
    assert [row[0] for row in rows(tmp_path / "in/a [1]")] == ["c.txt:1"]
    with pytest.raises(tflex.CorpusError, match="no corpus file there"):
        rows(tmp_path / "in/*.csv")


def test_a_pipe_is_read_once(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CLEAN.encode("cp1252")], daemon=True).start()
    assert rows(pipe) == ROWS


def test_columns_of_several_files_are_lined_up_and_kept_apart_from_ours(write):
    paths = [write("a.csv", "text,Status,x,X\nhi,1,2,3\n"), write("b.csv", "y,x,text\n4,5,ho\n")]
    assert read(*paths)[0].columns == ["corpus_Status", "x", "X_2", "y"]
    assert [others for _, _, others in rows(*paths)] == [
        ("1", "2", "3"),
        (None, "5", None, "4"),
    ]


def test_columns_and_encoding_can_be_named(write):
    path = write("c.csv", "key,text,said\nk,no,\u0434\u0430 \u043d\u0435\u0442\n".encode("cp1251"))
    found = rows(path, text_column="said", id_column="key", encoding="cp1251")
    assert found == [("k", "\u0434\u0430 \u043d\u0435\u0442", ("no",))]


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("c.csv", "a,b\n1,2\n", {}, "--text-column: 'a', 'b'"),
        ("c.csv", "text\nx\n", {"id_column": "key"}, "no column is called key"),
        ("c.csv", "text,Text\nx,y\n", {}, "c.csv:1: the text could be in 'text' or 'Text'"),
        ("c.csv", "utterance,text\nx,y\n", {}, "choose with --text-column"),
        ("c.csv", "text" + ",x" * 1001, {}, "limit of 1000 columns"),
        ("c.csv", "", {}, "empty"),
        ("c.txt", b"ok\ncaf\xe9", {"encoding": "utf-8"}, "c.txt:2: not utf-8 text.*--encoding"),
        ("c.txt", "x", {"encoding": "klingon"}, "klingon"),
        ("c.txt", "x", {"corpus_format": "xml"}, "one of: chat, conllu, csv"),
        ("c.jsonl", '{"said": "x"}', {}, "--text-column: 'said'"),
        ("c.json", '[\n{"text": "x"},\n{"text": y}\n]', {}, "c.json:3: not JSON"),
        ("c.jsonl", "one\ntwo\n", {}, "c.jsonl:1: not JSON"),
        ("c.xlsx", FORMATS["xlsx"][:200], {}, "c.xlsx: not an Excel workbook"),
        ("c.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(8), {}, "save it as .xlsx"),
        ("c.parquet", FORMATS["parquet"][:-9], {}, "c.parquet: cannot read it as Parquet"),
        ("c.txt.gz", gzip.compress(b"x" * 99)[:-9], {}, "c.txt.gz: cannot read the corpus"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_the_way_out(write, name, content, options, message):
    with pytest.raises(tflex.TflexError, match=message):
        rows(write(name, content), **options)


def test_a_link_to_a_folder_is_named_as_left_out(write, tmp_path):
    write("corpus/a.txt", "we left")
    (tmp_path / "corpus" / "talks.txt").symlink_to(write("elsewhere/b.txt", "we came").parent)
    left_out = []
    assert [one.name for one in find_files(tmp_path / "corpus", left_out)] == ["a.txt"]
    assert notes_on(left_out)[0].startswith(f"left out {tmp_path}/corpus/talks.txt: a link to a")


def test_what_a_folder_holds_beside_its_corpus_is_said_by_format(write, tmp_path, caplog):
    litter = [".DS_Store", "._a.txt", "__MACOSX/a.txt", "~$a.docx", "_SUCCESS", ".git/a.json"]
    others = ["b.pdf", "c.PDF", "d.wav", "e.mp4", "f.md", ".g.txt", "_temporary/0.json"]
    for name in ["_a.txt", "_old/a.txt", *litter, *others]:
        write(f"in/{name}", "we left")
    job = quick_job(tmp_path / "in", tmp_path / "job", write("g.tfg", GRAMMAR))
    ids = job.sql("select id from utterances order by position").fetchall()
    assert ids == [("_a.txt:1",), ("_old/a.txt:1",)]
    assert [note.replace(f"{tmp_path}/in/", "") for note in caplog.messages] == [
        "tflex: left out .g.txt: hidden; a file is read if you name it",
        "tflex: left out _temporary/0.json: Spark's own records",
        "tflex: left out 2 files (.pdf), such as b.pdf: a PDF file; save its text as .txt or .docx",
        "tflex: left out 2 files (.mp4, .wav), such as d.wav: a sound or video file;"
        " give its transcript",
        "tflex: left out f.md: not the suffix of a corpus; a file is read if you name it",
    ]


def test_a_folder_or_an_archive_without_a_corpus_says_what_it_has(write):
    for corpus in (write("in/a.pdf", "%PDF-").parent, write("c.zip", zipped({"a.pdf": "%PDF-"}))):
        with pytest.raises(tflex.CorpusError, match=r"no corpus file.*\n.*a\.pdf: a PDF file"):
            rows(corpus)
