"""The files in `fixtures/corpora` and `files`: as they are, saved otherwise, packed and damaged."""

import gzip
import json
import random
import shutil
from contextlib import suppress

import pytest

import tflex
from tests.support.corpora import CASES, FILES, read, tarred, zipped
from tests.support.quick_jobs import GRAMMAR, quick_job, without_ray

EXPECTED = {
    name: case | {"path": folder / name}
    for folder in (CASES, FILES)
    for name, case in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items()
}
TEXT_FILES = [name for name in EXPECTED if not name.endswith((".docx", ".xlsx", ".zip"))]
SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "blank lines after": lambda text: (text + "\n\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def choices_of(name):
    return {"split": "sentences"} if "args" in EXPECTED[name] else {}


def text_of(name):
    return EXPECTED[name]["path"].read_text("cp1250" if "central" in name else "utf-8")


def check_rows(rows, name):
    wanted = EXPECTED[name]["rows"]
    assert len(rows) == len(wanted)
    assert [{key: row[key] for key in one} for row, one in zip(rows, wanted, strict=True)] == wanted


def check(path, name):
    found = read(path, **choices_of(name))
    check_rows(found.rows, name)
    assert not found.errors


@pytest.mark.parametrize("name", EXPECTED)
def test_a_job_has_the_expected_rows(name, write, tmp_path):
    path, grammar = EXPECTED[name]["path"], write("g.tfg", GRAMMAR)
    job = quick_job(path, tmp_path / "job", grammar, **choices_of(name))
    rows = job.sql("from utterances order by position")
    check_rows([dict(zip(rows.columns, row, strict=True)) for row in rows.fetchall()], name)


@pytest.mark.parametrize("name", TEXT_FILES)
def test_saved_otherwise(name, write):
    for way, save in SAVED.items():
        with suppress(UnicodeEncodeError):  # Windows-1252 has no emoji
            check(write(f"{way}/{name}", save(text_of(name))), name)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.endswith((".csv", ".tsv"))])
@pytest.mark.parametrize("separator", ",;\t|")
def test_with_other_separators(name, separator, write):
    text = text_of(name).replace(", ", "\0").replace("\t", ",")
    check(write(name, text.replace(",", separator).replace("\0", ", ")), name)


@pytest.mark.parametrize("name", EXPECTED)
def test_in_archives(name, write):
    files = {name: EXPECTED[name]["path"].read_bytes()}
    check(write("c.zip", zipped(files)), name)
    for packing in ("", "gz", "bz2", "xz"):
        check(write(f"c.tar.{packing}".rstrip("."), tarred(files, packing)), name)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name[-4:] not in (".csv", ".tsv")])
def test_told_by_content_alone(name, tmp_path):
    check(shutil.copy(EXPECTED[name]["path"], tmp_path / "corpus"), name)


@pytest.mark.parametrize("name", EXPECTED)
def test_damage_gives_rows_or_a_message_with_the_file(name, write):
    chance, whole = random.Random(name), EXPECTED[name]["path"].read_bytes()
    for _ in range(30):
        at, other = chance.randrange(len(whole)), chance.randrange(len(whole))
        filling = chance.choice([b"", chance.randbytes(1), whole[other : other + 9]])
        rest = chance.choice([b"", whole[at:], whole[at + 1 :], whole[at + 12 :]])
        path = write(name, whole[:at] + filling + rest)
        try:
            assert all(error.startswith(name) for error in read(path, **choices_of(name)).errors)
        except tflex.CorpusError as error:
            assert str(error).startswith(str(path))


def test_a_version_1_job_keeps_its_rows_where_its_files_are_now_read_otherwise(write, tmp_path):
    turns = write("in/turns.txt", (CASES / "speakers.txt").read_bytes())
    grammar, out = write("g.tfg", GRAMMAR), tmp_path / "job"
    # As version 1 did, this reads whole lines.
    quick_job(turns.parent, out, grammar, skipped=[2], shard_size=2, corpus_format="text")
    plan = json.loads((out / "job.json").read_text())
    plan["first_version"], plan["corpus"]["choices"] = 1, {}
    (out / "job.json").write_text(json.dumps(plan))
    write("in/passed-over.srt", (CASES / "film.srt").read_bytes())
    job = quick_job(turns.parent, out, grammar, shard_size=2)
    texts = job.sql("select text from utterances order by position").fetchall()
    assert [text for (text,) in texts] == turns.read_text().splitlines()
    write("in/added.txt", "more")
    with pytest.raises(tflex.JobError, match="a different corpus"):
        quick_job(turns.parent, out, grammar, shard_size=2)


def test_the_command_takes_the_corpus_options_and_says_what_it_guessed(call, write, tmp_path):
    given = ["--grammar", write("g.tfg", GRAMMAR), "--out"]
    with without_ray():
        plain = call("run", CASES / "reviews.csv", *given, tmp_path / "plain")
        options = ["--split", "sentences", "--tiers", "B", "--columns", "speaker,end_s"]
        call("run", CASES / "interview.eaf", *options, *given, tmp_path / "job")
    assert "tflex: the corpus looks like prose; --split sentences" in plain.stderr
    rows = tflex.Job.open(tmp_path / "job").sql("from utterances").fetchall()
    assert [row[-4:] for row in rows] == [(1, 0, "B", 3.4)]
