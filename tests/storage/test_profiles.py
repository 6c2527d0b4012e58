"""[incr tsdb()] profiles, as corpora and as gold, against PyDelphin's own reading of them."""

import gzip
import sys

import pytest
from delphin import derivation, tsdb

import tflex
from tests.support.corpora import read, tarred, zipped
from tests.support.quick_jobs import GRAMMAR, quick_job, without_ray
from tflex.storage.gold_profiles import read_gold_profile
from tflex.trees import read_tree

RELATIONS = """# The fields are not in their usual places.
item:
  i-id :integer :key  # a comment
  i-wf :integer
  i-input :string
  i-comment :string

parse:
  parse-id :integer :key
  i-id :integer :key

result:
  parse-id :integer :key
  result-id :integer
  derivation :string
  mrs :string

preference:
  parse-id :integer :key
  t-version :integer
  result-id :integer
"""
ITEMS = "10@1@we saw the café\r@a\\sb\n20@0@a\\\\s\\nb\rc@\n\n30@@@007\n"
ROWS = [("10", "we saw the café", 1, "a@b"), ("20", "a\\s\nb\rc", 0, None), ("30", "", None, "007")]
COLUMNS = ("id", "text", "i-wf", "i-comment")


@pytest.fixture
def profile(write):
    def profile(**files):
        for name, content in ({"relations": RELATIONS, "item": ITEMS} | files).items():
            if content is not None:
                path = write(f"profile/{name.replace('_', '.')}", content)
        return path.parent

    return profile


@pytest.mark.parametrize("named", ["profile", "profile/item", ".", "prof*", "*/item"])
def test_a_profile_is_a_corpus_however_it_is_named(profile, tmp_path, named):
    profile(parse="1@10\n", result_gz=gzip.compress(b"1@0@@\n"))
    corpus = read(f"{tmp_path}/{named}")
    assert (corpus.of(*COLUMNS), corpus.notes) == (ROWS, "")


@pytest.mark.parametrize(
    "files",
    [
        {"item": None, "item_gz": gzip.compress(ITEMS.encode())},
        {"item": ITEMS.replace("\n", "\r\n"), "relations": RELATIONS.replace("\n", "\r\n")},
        {"item": ITEMS.encode("utf-16"), "relations": RELATIONS.encode("utf-8-sig")},
        {"item": ITEMS.rstrip().encode("cp1252")},
    ],
)
def test_however_it_was_saved(profile, files):
    folder = profile(**files)
    assert read(folder).of(*COLUMNS) == ROWS
    assert [item[:2] for item in read_gold_profile(folder)] == [row[:2] for row in ROWS]


@pytest.mark.parametrize(("name", "pack"), [("p.zip", zipped), ("p.tar", tarred)])
def test_in_an_archive(write, name, pack):
    files = {"p/item.gz": gzip.compress(ITEMS.encode()), "p/relations": RELATIONS, "p/parse": "x"}
    corpus = read(write(name, pack(files)))
    assert (corpus.of(*COLUMNS), corpus.notes) == (ROWS, "")


@pytest.mark.parametrize("choices", [{}, {"corpus_format": "tsdb"}])
def test_items_without_relations_need_the_usual_fields(write, choices):
    corpus = read(write("items.txt", "7@@@@1@S@Hi, Kim.\r@@@@0@2@@me@\n"), **choices)
    assert corpus.of("id", "text", "i-wf", "i-author") == [("7", "Hi, Kim.", 0, "me")]
    assert "for want of a `relations` file" in corpus.notes
    assert read(write("item", "7@home\n")).texts == ["7@home"]
    with pytest.raises(tflex.CorpusError, match=r"item:1: not an .* give the profile's folder"):
        read(write("item", "7@home\n"), corpus_format="tsdb")


def test_other_fields_can_be_chosen(profile):
    corpus = read(profile(), text_column="i-comment", columns=["i-wf"])
    assert (corpus.texts, corpus.corpus.columns) == (["a@b", "", "007"], ["i-wf"])


def test_a_bad_line_costs_only_itself(profile):
    corpus = read(profile(item="1@1@a@b@c\n2@1@a\\x@\nwhat\n4@yes@fine@\n"))
    assert corpus.of("id", "text", "error") == [
        ("1", "1@1@a@b@c", "item:1: 5 fields, where an item has 4"),
        ("2", "2@1@a\\x@", "item:2: invalid escape sequence: \\x"),
        ("item:3", "what", "item:3: 1 fields, where an item has 4"),
        ("4", "fine", None),
    ]
    assert "item: line 4: i-wf is no integer" in corpus.notes


@pytest.mark.parametrize(
    ("files", "named", "message"),
    [
        ({"relations": "item:\n  i-id\n"}, "", "relations:2: expected a relation"),
        ({"relations": "  i-id :integer\n"}, "", "relations: invalid line .* i-id :integer"),
        ({"relations": ""}, "", "relations: it does not describe the relation `item`"),
        ({"relations": "item:\n i-id :integer\n"}, "", "relations: `item` has no field 'i-input'"),
        ({"item_gz": b""}, "", "item: the profile has item.gz too"),
        ({"item": None, "item_gz": gzip.compress(b"1@1@a@\n")[:-9]}, "", "item.gz: cannot read"),
        ({"parse": "1@10\n"}, "parse", "parse: a part of an .* profile; give its folder"),
    ],
)
def test_a_bad_profile_is_refused(profile, files, named, message):
    with pytest.raises(tflex.CorpusError, match=message):
        read(profile(**files) / named)


def test_without_pydelphin_the_extra_is_named(profile, monkeypatch):
    monkeypatch.setitem(sys.modules, "delphin", None)
    for reader in (read, lambda path: list(read_gold_profile(path))):
        with pytest.raises(tflex.TflexError, match=r'pip install "\.\[delphin\]"'):
            reader(profile())


def test_a_job_resumes_only_with_both_files_unchanged(profile, write, tmp_path):
    folder, grammar = profile(), write("g.tfg", GRAMMAR)
    job = quick_job(folder, tmp_path / "job", grammar, skipped=[2], shard_size=1)
    for changed in ({"item": ITEMS + "40@1@we@\n"}, {"relations": RELATIONS.replace("wf", "x")}):
        profile(**changed)
        with pytest.raises(tflex.CorpusError, match=f"{min(changed)}: the corpus has changed"):
            tflex.Job.open(job.path).resume()
    profile()
    (job.path / "corpus.parquet").unlink()  # so that the profile is read again
    with without_ray():
        tflex.Job.open(job.path).resume()
    query = 'select id, text, "i-wf", "i-comment" from utterances'
    assert tflex.Job.open(job.path).sql(query).fetchall() == ROWS


def test_gold_is_the_latest_preference_or_else_the_first_result(profile):
    results = [
        f'{parse}@{n}@(1 e{n} 0 0 1 ("w"))@[ TOP: h{n} ] \n' for parse in (1, 2) for n in range(3)
    ]
    folder = profile(
        parse="1@10\n2@20\n3@30\n", result="".join(results), preference="1@2@1\n1@10@2\n1@3@0\n"
    )
    assert list(read_gold_profile(folder)) == [
        ("10", ROWS[0][1], "(e2 w)", "[ TOP: h2 ]"),
        ("20", ROWS[1][1], "(e0 w)", "[ TOP: h0 ]"),
        ("30", "", None, None),
    ]


def test_gold_derivations_have_the_form_of_our_trees(profile):
    udf = (
        r'(root_strict (1 Top@type 0.5 0 5 (2 ^ad_hoc 0 0 2 ("ad hoc")) (3 name 0 2 3 ("a (b)"))'
        r' (4 mark 0 3 4 ("\"@\\s")) (5 do1 0 4 5 ("don’t" 9 "t [ +FROM \"2\" +TO \"7\" ]"))))'  # noqa: RUF001
    )
    folder = profile(item="1@1@a Don't@\n", parse="1@1\n", result=tsdb.join([1, 0, udf, ""]))
    (item,) = read_gold_profile(folder / "item")
    tree = r'(top (ad_hoc ad hoc) (name a_-LRB-b-RRB-) (mark "@\s) (do1 Don’t))'  # noqa: RUF001
    assert (item.derivation, item.mrs) == (tree, None)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"item": None}, "profile: not an .* profile"),
        ({"result": "1@0@(1 a 0 0 1 (@\n"}, "result:1: the derivation is not well-formed"),
        ({"result": "1@0@x\n"}, "result:1: 3 fields, where `relations` has 4"),
        ({"result": "9@0@@\n"}, "result:1: `parse` has no row with the parse-id 9"),
        ({"result": "1@0@@\n", "preference": "1@1@5\n"}, "preference:1: parse 1 has no result"),
        ({"preference": "1@x@5\n"}, "preference:1: the t-version 'x' is no integer"),
        ({"result_gz": b"plain"}, "result.gz: cannot read the profile"),
    ],
)
def test_bad_gold_is_named(profile, files, message):
    with pytest.raises(tflex.CorpusError, match=message):
        list(read_gold_profile(profile(parse="1@10\n", **files)))


def test_a_redwoods_profile_is_as_pydelphin_reads_it(shared):
    path = shared / "delphin" / "profiles" / "mrs"
    database, gold = tsdb.Database(path), list(read_gold_profile(path))
    items = list(database.select_from("item", ["i-id", "i-input"]))
    assert read(path).of("id", "text") == [item[:2] for item in gold] == items
    assert gold[0].derivation == (
        "(sb-hd_mc_c (it It) (hd-pct_c (v_pst_olr (rain_v1 rained)) (period_pct .)))"
    )
    results = database.select_from("result", ["derivation", "mrs"])
    for item, (udf, mrs) in zip(gold, results, strict=True):
        theirs = derivation.from_string(udf).preterminals()
        nodes = [n for n in read_tree(item.derivation) if n.daughters and n.daughters[0].is_word]
        assert [(n.label, n.start, n.end) for n in nodes] == [
            (n.entity, n.start, n.end) for n in theirs
        ]
        assert item.mrs == mrs
