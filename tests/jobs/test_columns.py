"""The columns of a job's files, by the version that it began in."""

import pyarrow as pa

import tflex
from tflex.jobs.rows import RowCollector, error_result
from tflex.storage.schemas import from_parquet, schemas
from tflex.storage.snapshot import Utterance

ADDED = ["lemma", "upos", "feats", "char_start", "char_end", "sense", "supersense"]


def test_the_new_columns_come_last_with_their_types(job_of):
    job = tflex.Job.open(job_of("we saw the man"))
    words, terms = job.sql("from words"), job.sql("from terms")
    assert words.columns == ["position", "word_index", "form", "head", "relation", *ADDED]
    assert words.types[5:] == ["VARCHAR"] * 3 + ["INTEGER"] * 2 + ["VARCHAR"] * 2
    assert (terms.columns[-2:], terms.types[-2]) == (["word_index", "notation"], "INTEGER")
    assert job.sql("select count(*), count(sense) from words").fetchall() == [(4, 0)]


def test_carried_columns_are_text_unless_the_corpus_gives_a_type():
    types = {"start_s": "real", "record": "integer"}
    rows = RowCollector(1, schemas(["code", "start_s", "record"], types, 2))
    for position, others in enumerate([["007", "1.5", "3"], ["1", "", None], ["NA"]], 1):
        utterance = Utterance(position, "id", "text", others, None, None)
        rows.add(utterance, error_result(utterance, "unread"))
    table = from_parquet(rows.to_parquet()["utterances"], ["code", "start_s", "record"])
    assert table.schema.types == [pa.string(), pa.float64(), pa.int64()]
    assert [tuple(row.values()) for row in table.to_pylist()] == [
        ("007", 1.5, 3),
        ("1", None, None),
        ("NA", None, None),
    ]


def test_words_have_offsets_without_an_analysis_and_within_a_corpus_token(job_of):
    query = "select form, char_start, char_end from words"
    unparsed = tflex.Job.open(job_of("  zzz qqq", grammar="S -> 'a'", suffix=".cfg"))
    assert unparsed.sql(query).fetchall() == [("zzz", 2, 5), ("qqq", 6, 9)]
    lines = ["1-2\tdu", "1\tde", "2\tle", "3\tde"]
    conllu = "# text = du de\n" + "".join(line + "\t_" * 8 + "\n" for line in lines)
    split = tflex.Job.open(job_of(conllu, "c.conllu", out="split"))
    assert split.sql(query).fetchall() == [("de", 0, 2), ("le", 0, 2), ("de", 3, 5)]
