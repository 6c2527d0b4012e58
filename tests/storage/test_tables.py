"""Tables that mislead, workbooks, tables in memory, and the choice of columns."""

import io
import zipfile

import pyarrow as pa
import pytest

import tflex
from tests.support.corpora import CASES, opendocument, parquet, read, workbook, zipped
from tests.support.quick_jobs import GRAMMAR, quick_job

SAID = ["The parcel never came.", "Can you check the address?"]


@pytest.mark.parametrize(
    "table",
    [
        "who,kind,body\nkim,text,{}\nlee,voice,{}",
        ",kind,body\n0,voice,{}\n1,text,{}",
        "1,text,{}\n2,text,{}",
        "{}\n{}",
        "kim,{}\nlee,{}",
        "Survey of May\n\nn;What did you think of it?\n1;{}\n2;{}",
        "utterance,name,words\nu_01,Kim Van Lee,{}\nu_02,Bo De Vries,{}",
        "sentence,text\n1,{}\n2,{}",
        "Exported by,Kim\nwho,text\nkim,{}\nlee,{}",
        "when,remark\nMon May 11 03:17:40 UTC 2009,{}\nMon May 11 03:18:03 UTC 2009,{}",
    ],
)
def test_the_text_is_found_under_any_header_or_none(write, table):
    text = table.format(*SAID)
    assert read(write("c.csv", text)).texts == SAID
    rows = [line.replace(";", ",").split(",") for line in text.split("\n")]
    assert read(write("c.xlsx", workbook(one=rows))).texts == SAID


def test_a_guess_is_said_and_a_doubt_is_refused(write):
    assert "taken from 'transcription', the only column" in read(CASES / "numbered.csv").notes
    assert read(CASES / "numbered.csv", text_column="sentence").texts == ["1", "2", "3"]
    assert read(write("c.csv", "type,sms\ntext,see you\nvoice,ok then")).texts == [
        "see you",
        "ok then",
    ]
    assert read(write("c.csv", "Well, it is.\nNo, it is not.")).texts == [
        "Well, it is.",
        "No, it is not.",
    ]
    with pytest.raises(tflex.CorpusError, match="'sentence' holds numbers or codes; choose"):
        read(write("c.csv", "sentence,word,tag\n1,The,DT\n1,dog,NN\n"))
    with pytest.raises(tflex.CorpusError, match="could be in 'asked' or 'answered'"):
        read(write("c.csv", "asked,answered\n{},{}\n".format(*SAID)))


@pytest.mark.parametrize(
    ("rows", "texts"),
    [
        ('1\t"Go."\n2\tHe said "no".', ['"Go."', 'He said "no".']),
        ('1\t"Go."\n2\t"He said ""no""."', ["Go.", 'He said "no".']),
        ('1\t"two\nlines"\n2\tb', ["two\nlines", "b"]),
        ('a\t"one\n\nb\ttwo"\nc\t"x ""y"""', ['"one', 'two"', 'x "y"']),
    ],
)
def test_quotation_marks_in_tsv(write, rows, texts):
    assert read(write("c.tsv", f"id\ttext\n{rows}\n")).texts == texts


def test_a_quoted_field_with_a_comma_on_each_line_stays_one(write):
    assert read(write("c.csv", 'id,text\n1,"Hi\nThanks, Bo"\n')).texts == ["Hi\nThanks, Bo"]


def test_a_tsv_of_one_column_keeps_its_commas(write):
    assert read(write("c.tsv", "text\nwell, yes\nno, never\n")).texts == ["well, yes", "no, never"]


@pytest.mark.parametrize(
    "table",
    [
        'id,"Stars\n(1-5)",text\n1,3,{}\n2,4,{}',
        'Survey of "May\n\n"Your\n\nname";text\nkim;{}\nlee;{}',
        'id\t"What did\nyou think?"\n1\t{}\n2\t{}',
        'StartDate,Duration (in seconds),Q2\nStart Date,Duration (in seconds),"Why?\nSay it all."\n'
        '"{{""ImportId"":""startDate""}}",x,y\n2023-05-02,9,{}\n2023-05-03,8,{}',
        "ResponseId,Q1\nResponse ID,What did you think of it?\nR_1,{}\nR_2,{}",
        "Respondent ID,What did you think of it?\n,Open-Ended Response\n11,{}\n12,{}",
        "# Source: the shop\nid,n,text\n,-,\n1,2,{}\n2,3,{}\nTotal,5,",
        "```csv\nid,text\n1,{}\n2,{}\n```",
        "Customer feedback\n{}\n{}",
        "Q1\n{}\n{}",
        "id,kind,text\n1,Open-Ended Response,{}\n2,Open-Ended Response,{}",
        "City,First impressions\nOslo,{}\nRome,{}",
    ],
)
def test_a_header_of_several_lines_or_rows_is_no_utterance(write, table):
    found = read(write("c.csv", table.format(*SAID)))
    assert (found.texts, found.errors) == (SAID, [])


def test_a_surveys_header_rows_in_a_workbook(write):
    rows = [["ResponseId", "Q1"], ["Response ID", "What did you think of it?"]]
    found = read(write("c.xlsx", workbook(one=[*rows, ["R_1", SAID[0]], ["R_2", SAID[1]]])))
    assert found.of("ResponseId", "text") == [("R_1", SAID[0]), ("R_2", SAID[1])]


@pytest.mark.parametrize("first", ["Excellent", "Too small", "Fast response", "not bad at all"])
@pytest.mark.parametrize("row", ["{}", "pos,{}", "{},5", "r1;{}"])
def test_a_short_first_row_is_no_header(write, first, row):
    texts = [first, *SAID]
    assert read(write("c.csv", "\n".join(map(row.format, texts)))).texts == texts


@pytest.mark.parametrize("row", ["A|{}|sd", "7 | {}", "ham\t{}", "A;{};sd", "{}|a|b"])
def test_fields_in_a_text_file_without_a_header(write, row):
    texts = ["Well, yes.", *SAID, 'He said "go.']
    assert read(write("c.txt", "\n".join(map(row.format, texts)))).texts == texts


@pytest.mark.parametrize(
    "text",
    [
        "Use a | b here.\nThen stop.\nOr c | d.",
        "It cost 1,000 dollars.\nWe paid 2,000 for it.",
        "\tWe left early.\n\tThey stayed late.",
        "Well, we left early.\nNo, they stayed late.",
    ],
)
def test_other_text_with_delimiters_stays_as_it_is(write, text):
    assert read(write("c.txt", text)).texts == text.split("\n")


def test_every_sheet_with_prose_is_read_and_the_others_are_named(write):
    book = workbook(
        first=[["Exported from the shop"], ["Checked by our staff"]],
        may=[["text"], ["We left."]],
        june=[["n", "comment"], [1, SAID[0]]],
        july=[[SAID[1]]],
        sums=[["month", "n"], ["May", 1]],
    )
    found = read(write("c.xlsx", book))
    assert found.texts == ["We left.", *SAID]
    assert "left out: 'first' (about the workbook), 'sums' (no prose)" in found.notes


def test_excel_with_formulas_errors_and_escapes(write):
    rows = [["text", "n"], ["=A3", 1], ["a_x000B_b_x000D_", "=1+1"], ["#N/A", 2]]
    found = read(write("c.xlsx", workbook(hidden=[["text"], ["old"]], shown=rows)))
    assert found.texts == ["=A3", "a\nb", "#N/A"]
    assert [error[:32] for error in found.errors] == [
        "c.xlsx:2: a formula with no stor",
        "c.xlsx:4: the cell holds the err",
    ]
    assert "row 3 of 'shown' has a formula" in found.notes and "'hidden' (hidden)" in found.notes


def test_excel_with_an_escape_that_is_itself_escaped(write):
    found = read(write("c.xlsx", workbook(shown=[["text"], ["type _x005F_x000B_ here"]])))
    assert found.texts == ["type _x000B_ here"]


def with_sheet_changed(content, old, new):
    book = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    assert old in parts[sheet]
    return zipped(parts | {sheet: parts[sheet].replace(old, new)})


def test_excel_with_a_stand_in_for_a_formulas_value_or_an_entity(write):
    book = workbook(one=[["text"], ["=B1"]])
    (error,) = read(write("c.xlsx", with_sheet_changed(book, b"</f>", b"</f><v>0</v>"))).errors
    assert "a formula whose stored value is 0" in error
    declared = with_sheet_changed(book, b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet')
    with pytest.raises(tflex.CorpusError, match="not an Excel workbook"):
        read(write("c.xlsx", declared))


def ods_row(*cells, attributes=""):
    made = [c if c[0] == "<" else f"<table-cell><text:p>{c}</text:p></table-cell>" for c in cells]
    return f"<table-row {attributes}>{''.join(made)}</table-row>"


def test_ods_with_repeats_comments_and_a_hidden_sheet(write):
    gap = '<table-cell number-columns-repeated="16000"/>'
    remarked = "<table-cell><annotation><p>no</p></annotation><p>a</p><p>b</p></table-cell>"
    rows = ods_row("text", "n", gap) + ods_row(gap, attributes='number-rows-repeated="1000000"')
    rows += ods_row(remarked, "007", attributes='number-rows-repeated="2"')
    rows += ods_row('<table-cell formula="of:=A1"/>')
    body = '<style name="h"><table-properties display="false"/></style>'
    body += f'<table name="old" style-name="h">{rows}</table><table name="new">{rows}</table>'
    found = read(write("c.ods", opendocument("spreadsheet", body)))
    assert found.of("id", "text", "n")[:2] == [(f"c.ods:100000{n}", "a\nb", "007") for n in (2, 3)]
    assert [error[:24] for error in found.errors] == ["c.ods:1000004: a formula"]
    endless = body.replace('repeated="2"', 'repeated="999999999"')
    with pytest.raises(tflex.CorpusError, match="rows repeat past the limit"):
        read(write("c.ods", opendocument("spreadsheet", endless)))


def test_parquet_with_lists_and_bytes(write):
    rows = [{"text": ["we", "left"], "audio": b"\xff" * 99, "tags": ["a"]}]
    found = read(write("c.parquet", parquet(rows)))
    assert found.of("text", "audio", "tags") == [("we left", "<99 bytes>", '["a"]')]
    found = read(write("c.parquet", parquet([{"text": "caf\xe9".encode()}, {"text": b"caf\xe9"}])))
    assert found.texts[0] == "caf\xe9" and found.errors[0].startswith("c.parquet:2: not UTF-8")
    with pytest.raises(tflex.CorpusError, match="'text' holds list<element: int64>, not text"):
        read(write("c.parquet", parquet([{"text": [1, 2]}])))


def test_columns_chooses_what_is_carried(write):
    path = write("c.csv", "id,a,Status,text,b\n1,x,y,hi,z\n")
    found = read(path, columns=["B", "status", "id"])
    assert (found.corpus.columns, found.rows[0]["others"]) == (["corpus_Status", "b"], ["y", "z"])
    assert read(path, columns=[]).of("id", "others") == [("1", [])]
    with pytest.raises(tflex.CorpusError, match="names 'c'; the other columns are: 'a', 'Status'"):
        read(path, columns=["c"])


def test_a_tables_own_columns_keep_their_names_and_stay_text(write):
    path = write("c.csv", "speaker,start_s,record,text\nkim,0:01,007,Hi. Bye.\n")
    found = read(path)
    assert (found.corpus.columns, found.corpus.column_types) == (
        ["speaker", "start_s", "record"],
        {},
    )
    assert read([CASES / "film.srt", path]).corpus.column_types == {"end_s": "real"}
    assert read(path, split="sentences").of("record", "corpus_record") == [(1, "007")] * 2


COLUMNS = {"id": ["a", "b"], "text": ["we saw the man", None], "n": [1, None]}


def frames():
    import pandas
    import polars

    table = pa.table(COLUMNS)
    yield from (COLUMNS, table, table.to_batches()[0], table.to_pylist())
    yield from (pandas.DataFrame(COLUMNS, index=[7, 3]), pandas.DataFrame(COLUMNS).set_index("id"))
    yield pandas.DataFrame(COLUMNS).astype({"id": "category", "n": "Int64"})
    yield from (polars.DataFrame(COLUMNS), polars.LazyFrame(COLUMNS))


def test_tables_in_memory():
    for frame in frames():
        found = read(frame)
        assert found.of("id", "text", "n") == [("a", "we saw the man", "1"), ("b", "", None)]
        assert found.corpus.columns == ["n"]
    assert read({"text": ["a", 2, float("nan")], 7: range(3)}).of("text", "7")[1:] == [
        ("2", "1"),
        ("", "2"),
    ]


@pytest.mark.parametrize(
    ("corpus", "message"),
    [
        ({"text": ["a"], "n": [1, 2]}, "differ in length: 'text' has 1, 'n' has 2"),
        ({"text": "a"}, "'text' is not a list"),
        ({"n": [1]}, "frame: no column is called text"),
        (7, "a corpus is paths, or a table"),
    ],
)
def test_what_is_no_table_is_refused(corpus, message):
    with pytest.raises(tflex.CorpusError, match=message):
        read(corpus)


def test_run_takes_a_frame_again_and_says_its_guess(write, tmp_path, caplog):
    frame = {"said": ["we saw the man"], "who": ["kim"], "n": [1]}
    for _ in range(2):
        job = quick_job(frame, tmp_path / "job", write("g.tfg", GRAMMAR), columns="who")
    assert job.sql("select id, status, who from utterances").fetchall() == [
        ("frame:1", "complete", "kim")
    ]
    assert "n" not in job.sql("from utterances").columns
    assert "the text is taken from 'said'" in caplog.text


@pytest.mark.parametrize("name", ["text", "remark"])
def test_a_table_may_begin_below_many_empty_rows(write, name):
    rows = [["who", name], ["kim", SAID[0]], ["lee", SAID[1]]]
    lines = "".join(",".join(row) + "\n" for row in rows)
    for file in (
        write("blank.csv", "\n" * 25 + lines),
        write("commas.csv", ",\n" * 25 + lines),
        write("c.xlsx", workbook(one=[[None]] * 25 + rows)),
    ):
        assert read(file).of("id", "text", "who") == [
            (f"{file.name}:27", SAID[0], "kim"),
            (f"{file.name}:28", SAID[1], "lee"),
        ]


@pytest.mark.parametrize("n_rows", [1, 2])
def test_json_that_pandas_wrote_by_column_may_have_any_index(write, n_rows):
    import pandas

    frame = pandas.DataFrame({"Utterance": SAID, "who": ["kim", "lee"]}, index=["u1", "u2"])
    found = read(write("c.json", frame[:n_rows].to_json()))
    assert found.of("text", "who") == [(SAID[0], "kim"), (SAID[1], "lee")][:n_rows]
