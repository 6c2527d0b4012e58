"""Word, RTF and OpenDocument files, JSON documents, chat logs, archives, and what is not read."""

import bz2
import gzip
import io
import json
import tarfile
import tempfile

import pytest

import tflex
from tests.support.corpora import docx, opendocument, parquet, read, tarred, zipped
from tflex.storage.formats import archives, expansion
from tflex.storage.formats.objects import scanner


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def test_word_text_is_what_a_reader_sees(write):
    changed = f"<w:del>{run('old')}</w:del><w:ins>{run('new')}</w:ins>"
    unseen = "<w:r><w:instrText>PAGE</w:instrText></w:r>"
    unseen += "<w:r><w:rPr><w:vanish/></w:rPr><w:t>x</w:t></w:r>"
    box = f"<w:p>{run('boxed')}</w:p>"
    body = f"<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr>{changed}{unseen}<w:r><w:br/></w:r>"
    body += f"{run('line')}</w:p><w:p/>"
    body += f"<w:tbl><w:tr><w:tc><w:p>{run('cell')}</w:p></w:tc></w:tr></w:tbl>"
    body += f"<w:p><mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback></w:p>"
    assert read(write("c.docx", docx(body))).texts == ["new\nline", "cell", "boxed"]


def paragraph(content, mark=""):
    return f"<w:p><w:pPr><w:rPr>{mark}</w:rPr></w:pPr>{content}</w:p>"


def formatted(properties, text):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def table_row(text, properties=""):
    return f"<w:tr><w:trPr>{properties}</w:trPr><w:tc>{paragraph(run(text))}</w:tc></w:tr>"


EMOJI = "<w:r><mc:AlternateContent><mc:Choice><w16se:symEx/></mc:Choice>"
EMOJI += "<mc:Fallback><w:t>\U0001f44d</w:t></mc:Fallback></mc:AlternateContent></w:r>"
WAS = "<w:rPrChange><w:rPr>{}</w:rPr></w:rPrChange>"


@pytest.mark.parametrize(
    ("body", "texts"),
    [
        (paragraph(run("a "), "<w:del/>") * 2 + paragraph(run("b")), ["a a b"]),
        (paragraph(run("a "), "<w:moveFrom/>") + paragraph(run("b")), ["a b"]),
        (paragraph(run("a"), "<w:ins/>") + paragraph(run("b"), "<w:del/>"), ["a", "b"]),
        (paragraph(formatted(WAS.format("<w:vanish/>"), "a")), ["a"]),
        (paragraph(formatted("<w:vanish/>" + WAS.format(""), "a") + run("b")), ["b"]),
        (paragraph("<w:r><w:rPr><w:vanish/></w:rPr><w:br/></w:r>".join([run("a")] * 2)), ["aa"]),
        (paragraph(f"<w:moveFrom>{run('a')}</w:moveFrom><w:moveTo>{run('b')}</w:moveTo>"), ["b"]),
        (f"<w:tbl>{table_row('a', '<w:del/>')}{table_row('b')}</w:tbl>", ["b"]),
        (paragraph(run("a") + EMOJI * 2 + run("b")), ["a\U0001f44d\U0001f44db"]),
        (paragraph(run("a") + '<w:r><w:sym w:font="Wingdings" w:char="F04A"/></w:r>'), ["a\u263a"]),
    ],
    ids=lambda value: "" if isinstance(value, str) else ascii(value),
)
def test_word_with_its_changes_accepted_and_its_emoji(write, body, texts):
    assert read(write("c.docx", docx(body))).texts == texts


def test_opendocument_without_alt_text_and_ruby_but_with_its_fields(write):
    picture = "<draw:frame> <draw:image/><svg:title>A cat</svg:title><svg:desc>It sits</svg:desc>"
    body = f"<text:p>See{picture}</draw:frame> <text:ruby><text:ruby-base>Kyoto</text:ruby-base>"
    body += "<text:ruby-text>kyo</text:ruby-text></text:ruby> in <text:title>Trips</text:title>."
    found = read(write("c.odt", opendocument("text", body + "</text:p>")))
    assert found.texts == ["See Kyoto in Trips."]


def test_a_document_of_turns_gives_speakers(write):
    turns = ["Kim:<w:tab/>Why?", "Lee: Rain.", "And wind.", "Kim: Oh."]
    found = read(write("c.docx", docx("".join(f"<w:p>{run(turn)}</w:p>" for turn in turns))))
    wanted = [("Kim", "Why?"), ("Lee", "Rain."), ("Lee", "And wind."), ("Kim", "Oh.")]
    assert found.of("speaker", "text") == wanted


def test_rtf_with_links_cells_deletions_and_wide_characters(write):
    text = (
        r'{\rtf1\ansi see {\field{\*\fldinst{HYPERLINK "http://a.example"}}{\fldrslt this}}\line '
    )
    text += r"{\deleted old }\u-10179?\u-8704?\par a\cell b\\line\cell\row}"
    assert read(write("c.rtf", text)).texts == ["see this\n\U0001f600", "a", "b\\line"]


@pytest.mark.parametrize(
    "unseen",
    [
        r"{\v old {\b caf\'e9} }",
        r"\v old \v0 ",
        r"\deleted old \deleted0 ",
        r"\b\deleted\v old \v0 older \plain ",
        r"{\pict\bin4 }\v }",
    ],
)
def test_rtf_that_is_not_seen_is_left_out_and_no_more(write, unseen):
    found = read(write("c.rtf", rf"{{\rtf1 We {unseen}left.\par Why?}}"))
    assert found.texts == ["We left.", "Why?"]


def test_a_broken_first_message_costs_no_other(write):
    found = read(write("c.jsonl", json.dumps({"messages": [3, {"role": "a", "content": "Hi."}]})))
    assert found.texts == ["3", "Hi."]


def test_opendocument_text(write):
    body = '<text:h>Title</text:h><text:p>a<text:s text:c="2"/><text:span>b</text:span>'
    body += "<text:note><text:p>aside</text:p></text:note></text:p>"
    assert read(write("c.odt", opendocument("text", body))).texts == ["Title", "a  b"]


RECORDS = [{"id": "a", "text": "We left."}, {"id": "b", "text": 'It "rained".'}]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"version": [1], "result": {"links": [{"to": 1}], "rows": RECORDS}}, indent=1),
        "".join(json.dumps(record, indent=1) for record in RECORDS),
        json.dumps({key: [record[key] for record in RECORDS] for key in ("id", "text")}),
        json.dumps({key: {n: RECORDS[n][key] for n in (0, 1)} for key in ("id", "text")}),
        json.dumps({"columns": ["id", "text"], "data": [[*r.values()] for r in RECORDS]}),
        json.dumps({record["id"]: {"text": record["text"]} for record in RECORDS}),
        json.dumps(RECORDS).replace('"text"', '"review"'),
    ],
)
@pytest.mark.parametrize("name", ["c.json", "c.jsonl"])
def test_records_in_json_of_any_shape(write, text, name):
    assert read(write(name, text)).of("id", "text") == [tuple(r.values()) for r in RECORDS]


TURNS = [{"who": "kim", "said": record["text"]} for record in RECORDS]


@pytest.mark.parametrize(
    "document",
    [
        {"people": [{"name": "Kim Lee"}], "turns_": TURNS, "tags": ["a", "b"]},
        {"words": [{"text": "We"}, {"text": "left"}], "data": {"lines": TURNS}},
        {"links": [{"to": 1}], "sentences": [record["text"] for record in RECORDS]},
        {"messages": [], "log": TURNS},
        {"dialog": TURNS, "links": [{"to": 1}]},
        {
            "queries": [{"query": "What did they do?"}],
            "meeting": [{"speaker": "kim", "content": record["text"]} for record in RECORDS],
        },
    ],
)
def test_of_several_arrays_that_with_the_prose_is_read(write, document):
    assert read(write("c.json", json.dumps(document))).texts == [r["text"] for r in RECORDS]


def test_the_array_can_be_named(write):
    asked = [{"q": "Did they leave?", "a": "They did leave."}]
    path = write("c.json", json.dumps({"first": TURNS, "more": {"asked": asked}}))
    with pytest.raises(tflex.CorpusError, match=r"'first' or 'more.asked'; choose one with --text"):
        read(path)
    assert read(path, text_column="first").of("who") == [("kim",), ("kim",)]
    for name in ("more.asked.a", "a"):
        assert read(path, text_column=name).texts == ["They did leave."]


@pytest.mark.parametrize(
    "start", ["BM is", "From here", "MZ said", "ID3 tags are", "GIF is", "II is"]
)
def test_text_that_opens_as_another_format_does_is_read(write, start):
    assert read(write("c.txt", f"{start} a café.")).texts == [f"{start} a café."]


@pytest.mark.parametrize("block", [1, 7, 100])
def test_an_array_is_the_same_wherever_its_blocks_end(monkeypatch, block):
    values = [1.5e-9, "a\u00e9" * 99, {"k": [True, None, -12345678]}, [], 10**70] * 9
    monkeypatch.setattr(scanner, "_BLOCK", block)
    text = "[" + ",\n".join(map(json.dumps, values)) + "]"
    assert list(scanner.Scanner("c", io.StringIO(text)).items()) == list(enumerate(values, 1))


def test_an_array_is_streamed():
    stream = io.StringIO(json.dumps(RECORDS * 100_000))
    assert next(scanner.Scanner("c", stream).items()) == (1, RECORDS[0])
    assert stream.tell() < len(stream.getvalue()) / 10


def test_an_item_without_text_is_an_error_and_those_on_one_line_differ_in_id(write):
    found = read(write("c.json", '["one", "two",\n{"n": 1}]'))
    assert found.of("id", "error") == [
        ("c.json:1", None),
        ("c.json:1#2", None),
        ("c.json:2", "c.json:2: an object without the text"),
    ]


MESSAGES = [{"role": "user", "content": "Hi."}, {"role": "bot", "content": "Yes?"}]
IN_PARTS = [
    {"role": "user", "content": [{"type": "image"}, {"type": "text", "text": "Hi."}]},
    {"role": "bot", "content": None, "tool_calls": []},
    {"author": {"name": "bot"}, "content": {"parts": ["Yes?"]}},
]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("c.json", json.dumps({"messages": MESSAGES}, indent=1)),
        ("c.json", json.dumps([{"messages": IN_PARTS}])),
        ("c.json", json.dumps(MESSAGES)),
        ("c.jsonl", json.dumps(MESSAGES[:1]) + "\n" + json.dumps(MESSAGES[1:])),
        ("c.jsonl", json.dumps({"conversations": MESSAGES}).replace("role", "from")),
        ("c.parquet", parquet([{"messages": MESSAGES}])),
    ],
    ids=lambda value: value[:9] if isinstance(value, str) else "",
)
def test_chat_logs(write, name, content):
    assert read(write(name, content)).of("speaker", "text") == [("user", "Hi."), ("bot", "Yes?")]


def test_a_message_keeps_its_conversation(write):
    found = read(write("c.jsonl", json.dumps({"id": "k", "topic": "x", "messages": MESSAGES})))
    assert found.of("conversation", "turn", "topic") == [("k", "1", "x"), ("k", "2", "x")]


def test_json_lines_with_a_text_of_their_own_stay_whole(write):
    line = json.dumps(
        {"text": "all", "messages": MESSAGES, "segments": [{"start": 0, "text": "a"}]}
    )
    found = read(write("c.jsonl", f"{line}\n{line}\n"))
    assert (found.texts, found.corpus.columns) == (["all", "all"], ["messages", "segments"])


def test_a_convokit_folder_packed_or_not(write):
    utterance = {"id": "u1", "speaker": "kim", "text": "Hi.", "reply-to": None, "meta": {}}
    files = {f"c/{name}.json": '{"kim": {}}' for name in ("speakers", "conversations", "index")}
    files |= {"c/corpus.json": "{}", "c/utterances.jsonl": json.dumps(utterance)}
    folder = [write(name, content) for name, content in files.items()][-1].parent
    for corpus in (folder, write("c.zip", zipped(files))):
        assert read(corpus).of("id", "speaker", "text") == [("u1", "kim", "Hi.")]


@pytest.mark.parametrize("held", [0, 1 << 20])
def test_archives_nest_and_nothing_is_written_to_disk(write, monkeypatch, tmp_path, held):
    inner = zipped({"b.txt.gz": gzip.compress(b"two"), "c.docx": docx(f"<w:p>{run('3')}</w:p>")})
    files = {"./a.txt": "one", "../up.zip": inner, "x.pdf": "%PDF-", "d.csv": "text\nfour"}
    path = write("c.tgz", tarred(files, "gz"))
    monkeypatch.setattr(archives, "_LARGEST_HELD", held)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    found = read(path)
    assert found.of("id", "text") == [
        ("c.tgz/a.txt:1", "one"),
        ("c.tgz/../up.zip/b.txt.gz:1", "two"),
        ("c.tgz/../up.zip/c.docx:1", "3"),
        ("c.tgz/d.csv:2", "four"),
    ]
    assert "c.tgz/x.pdf: a PDF file" in found.notes
    assert list(tmp_path.iterdir()) == [path]


def test_a_tar_file_is_decompressed_a_fixed_number_of_times(write, monkeypatch):
    openings = []

    def counting(packed):
        openings.append(packed)
        return gzip.open(packed)

    monkeypatch.setattr(archives, "_DECOMPRESSORS", {".gz": counting})
    monkeypatch.setattr(archives, "_LARGEST_HELD", 0)
    found = read(write("c.tgz", tarred({f"{n}.txt": "a line" for n in range(200)}, "gz")))
    assert len(found.rows) == 200 and len(openings) < 12


def test_an_archive_of_other_things_in_a_folder_is_passed_over(write):
    write("in/sounds.zip", zipped({"a.wav": ""}))
    found = read(write("in/a.txt", "words").parent)
    assert found.texts == ["words"] and "no corpus file in this archive" in found.notes


def test_an_archive_whose_download_failed_is_no_empty_corpus(write):
    with pytest.raises(tflex.CorpusError, match=r"c\.zip: named as an archive, but empty"):
        read(write("c.zip", b""))


def test_a_link_in_a_tar_file_is_not_followed(write):
    saved, link = io.BytesIO(), tarfile.TarInfo("a.txt")
    link.type, link.linkname = tarfile.SYMTYPE, str(write("secret.txt", "secret"))
    with tarfile.open(fileobj=saved, mode="w") as archive:
        archive.addfile(link)
    with pytest.raises(tflex.CorpusError, match="no corpus file in this archive"):
        read(write("c.tar", saved.getvalue()))


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("c.zip", lambda data: zipped({"a.zip": zipped({"a.txt": data})})),
        ("c.zip", lambda data: zipped({"a.txt.gz": gzip.compress(data)})),
        ("c.tgz", lambda data: tarred({"a.txt": "fine", "passed.over": data}, "gz")),
        ("c.txt.bz2", bz2.compress),
        ("c.txt.gz", gzip.compress),
        ("c.docx", lambda data: zipped({"word/document.xml": data})),
    ],
)
def test_what_expands_past_the_limit_is_refused(write, monkeypatch, name, pack):
    monkeypatch.setattr(expansion, "ALWAYS_ALLOWED", 1 << 20)
    with pytest.raises(tflex.CorpusError, match=f"{name}: expands past the limit of 1 MiB"):
        read(write(name, pack(b"a" * (4 << 20))))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("c.txt", "%PDF-1.7", "a PDF file"),
        ("c.csv", "<!DOCTYPE html>\n<p>text", "a web page"),
        ("c.txt", '<?xml version="1.0"?><TEI/>'.encode("utf-16"), "XML, of which only"),
        ("c", "[Script Info]\nTitle: x", "subtitles of a kind that is not read"),
        ("c.wav", b"RIFF\0\0\0\0WAVEfmt ", "a sound or video file"),
        ("c.txt", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "an image"),
        ("c.csv", b"SQLite format 3\0\x10\0\1\1\0@  \0\0\0\2", "save its table as CSV"),
        ("c.txt", "<HTML><BODY>text", "a web page"),
        ("c.bin", bytes(range(256)), "not a text file"),
        ("c.pptx", zipped({"ppt/presentation.xml": ""}), "a PowerPoint file"),
        ("c.docx", "plain words", "not a Word document"),
        ("c.docx", docx("", '<!DOCTYPE d [<!ENTITY e "x">]>'), "XML entities are not read"),
        ("c.srt", "plain words", "not subtitles"),
        ("c.json", '[{"text": "a"},\n{"text": "b"}', "c.json:2: not JSON: it ends too soon"),
        ("c.json", json.dumps({"a": RECORDS, "b": RECORDS}), "could be in 'a' or 'b'"),
        ("c.zip", zipped({"a.txt": "words"})[:-9], "c.zip: cannot read the corpus"),
        ("c.zip", zipped({"a.csv": "a,b\n1,2"}), "c.zip/a.csv:1: no column is called"),
        ("c.zip", zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({})})})}), "3 deep"),
        ("c.tar", tarred({"a.txt": "one", "b.txt": "two"})[:1200], "damaged or cut short"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(write, name, content, message):
    with pytest.raises(tflex.CorpusError, match=message):
        read(write(name, content))
