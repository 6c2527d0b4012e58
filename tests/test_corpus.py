"""Reading corpora."""

import pytest

import tflex
from tflex.storage.corpus import Corpus

CLEAN = 'id,speaker,text\n007,NA,"caf\xe9, please"\nb,null,"two\nlines"\nc,,\n'
ROWS = [("007", "caf\xe9, please", ("NA",)), ("b", "two\nlines", ("null",)), ("c", "", ("",))]


def rows(*paths, **options):
    corpus = Corpus.inspect(paths, **options)
    utterances = list(corpus)
    assert [u.position for u in utterances] == list(range(1, corpus.n_utterances + 1))
    return [(u.id, u.text, u.error or u.others) for u in utterances]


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


def test_columns_of_several_files_are_lined_up_and_kept_apart_from_ours(write):
    paths = [write("a.csv", "text,Status,x,X\nhi,1,2,3\n"), write("b.csv", "y,x,text\n4,5,ho\n")]
    assert Corpus.inspect(paths).columns == ["corpus_Status", "x", "X_2", "y"]
    assert [others for _, _, others in rows(*paths)] == [
        ("1", "2", "3", None),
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
        ("c.csv", "text,Text\nx,y\n", {}, "2 columns are called"),
        ("c.csv", "", {}, "empty"),
        ("c.txt", "ok\n\u043d\u0435\u0442".encode("cp1251"), {}, "c.txt:2: not UTF-8.*--encoding"),
        ("c.txt", "\xe9\n".encode() + b"\xe9\n", {}, "c.txt:2: not UTF-8"),
        ("c.txt", "hello".encode("utf-16-le"), {}, "utf-16-le"),
        ("c.txt", "x", {"encoding": "klingon"}, "klingon"),
        ("c.jsonl", "{}", {}, "cannot read .jsonl"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_way_out(write, name, content, options, message):
    with pytest.raises(tflex.TflexError, match=message):
        rows(write(name, content), **options)
