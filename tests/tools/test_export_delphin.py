"""`tflex export` as MRSs and as a profile, read back by PyDelphin.

The jobs are made by the product's row writers from given analyses, so that no grammar is needed.
"""

import json
import sys
from types import SimpleNamespace

import pytest
from delphin import commands, derivation, itsdb, tsdb
from delphin.codecs import simplemrs

from tests.support import quick_jobs
from tflex.engine.output.results import Result
from tflex.jobs import rows
from tflex.storage.gold_profiles import read_gold_profile

MRS = '[ LTOP: h0 RELS: < [ named<0:3> LBL: h1 CARG: "{}" ARG0: x2 ] > HCONS: < h0 qeq h1 > ]'
TREE = r'(top (ad_hoc ad hoc) (rule (mark "-LRB-@\)))'
ODD_TEXT = 'a@b \\s \\ "c"\nd\re'
#: For each text: its status, its trees with their MRSs, and other fields of its result.
ANSWERS = {
    ODD_TEXT: ("complete", [(TREE, MRS.format("a@b\\\\")), ("(e w)", MRS.format("2"))], {}),
    "pieces": ("fragments", [("(FRAGMENTS (e a) (e b))", f"{MRS} {MRS}")], {}),
    "slow": ("none", [], {"limit_hit": "time"}),
    "broken": ("error", [], {"error": "it\nbroke"}),
    "Kim": ("complete", [("(kim Kim)", MRS.format("Kim"))], {"n_parses": 2**63 - 1}),
}


@pytest.fixture
def job_with(write, tmp_path, monkeypatch):
    def job_with(corpus, answers):
        def parse(text, _):
            status, found, fields = answers[text]
            analyses = [
                SimpleNamespace(tree=tree, semantics=mrs, score=-1.5, repairs=[])
                for tree, mrs in found
            ]
            usual = {"n_parses": len(found) * (status == "complete"), "unknown_words": []}
            usual |= {"limit_hit": None, "error": None, "chart_edges": 7, "chart_bytes": 99}
            return Result(text, [], status, analyses, **usual | fields, wall_ms=12.6, cpu_ms=3.2)

        no_details = SimpleNamespace(add=lambda *_: 0, tables={})
        monkeypatch.setattr(rows, "Columns", lambda: no_details)
        monkeypatch.setattr(quick_jobs, "Engine", lambda *_: SimpleNamespace(parse=parse))
        grammar = write("g.tfg", quick_jobs.GRAMMAR)
        return quick_jobs.quick_job(corpus, tmp_path / "job", grammar, shard_size=2).path

    return job_with


@pytest.fixture
def job(job_with, write):
    lines = [json.dumps({"id": 50 - n, "text": text}) for n, text in enumerate(ANSWERS)]
    return job_with(write("corpus.jsonl", "\n".join(lines)), ANSWERS)


@pytest.fixture
def export(call, tmp_path):
    def export(job, out=tmp_path / "out"):
        done = call("export", job, "--format", "tsdb", "--out", out)
        done.select = lambda table, names: [
            tuple(row[name] for name in names.split()) for row in itsdb.TestSuite(out)[table]
        ]
        return done

    return export


def test_mrs_n_is_utterance_n(job, call, write):
    written = call("export", job, "--format", "mrs").stdout
    assert written.count("\n") == len(ANSWERS)
    meanings = simplemrs.load(write("out.mrs", written))
    assert [[rel.carg for rel in m.rels] for m in meanings] == [["a@b\\"], [], [], [], ["Kim"]]


@pytest.mark.parametrize("text", ["we saw the man", "zzz"])
def test_a_grammar_without_mrs_is_named(job_of, call, text):
    done = call("export", job_of(text), "--format", "mrs")
    assert (done.returncode, done.stdout) == (2, "")
    assert "g.tfg, gives no MRS" in done.stderr


def test_a_delphin_job_without_any_parse_has_empty_mrss(job_of, call):
    plan = job_of("zzz") / "job.json"
    plan.write_text(plan.read_text().replace("g.tfg", "config.tdl"))
    (meaning,) = simplemrs.loads(call("export", plan.parent, "--format", "mrs").stdout)
    assert meaning.rels == []


def test_a_profile_has_every_utterance_and_each_complete_analysis(job, export, tmp_path):
    done = export(job)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert done.select("item", "i-id i-input") == list(zip(range(50, 45, -1), ANSWERS, strict=True))
    assert done.select("run", "run-id items status") == [(1, 5, "complete")]
    assert done.select("parse", "i-id readings error") == [
        *[(50, 2, None), (49, 0, None), (48, 0, "time limit hit"), (47, 0, "it\nbroke")],
        (46, 2**63 - 1, None),
    ]
    assert set(done.select("parse", "run-id tcpu treal pedges")) == {(1, 3, 13, 7)}
    assert done.select("result", "parse-id result-id mrs") == [
        (50, 0, MRS.format("a@b\\\\")),
        (50, 1, MRS.format("2")),
        (46, 0, MRS.format("Kim")),
    ]
    top = derivation.from_string(done.select("result", "derivation")[0][0])
    assert (top.entity, top.score, top.start, top.end) == ("top", -1.5, 0, 3)
    assert [(n.entity, n.start, n.end) for n in top.preterminals()] == [
        ("ad_hoc", 0, 2),
        ("mark", 2, 3),
    ]
    assert next(read_gold_profile(tmp_path / "out")).derivation == TREE


def test_gold_analyses_compare_equal_with_their_profile(shared, job_with, export, tmp_path):
    path, out = shared / "delphin" / "profiles" / "mrs", tmp_path / "out"
    gold = list(read_gold_profile(path))
    answers = {item.text: ("complete", [(item.derivation, item.mrs)], {}) for item in gold}
    answers[gold[0].text] = answers[gold[1].text]
    export(job_with(path, answers))
    counts = [(row["test"], row["shared"], row["gold"]) for row in commands.compare(out, path)]
    assert counts == [(1, 0, 1)] + [(0, 1, 0)] * 106
    ours, theirs = tsdb.Database(out), tsdb.Database(path)
    assert list(ours["item"]) == list(theirs["item"])
    for name, fields in ours.schema.items():
        assert fields == theirs.schema[name]
    assert list(read_gold_profile(out))[1:] == gold[1:]


def test_items_keep_their_ids_and_fields_beside_a_bad_line(job_of, write, export, tmp_path):
    fields = "i-id :integer\n i-input :string\n i-wf :integer\n i-own :string"
    write("job-inputs/relations", f"item:\n {fields}\n")
    export(job_of("9@we@0@a\\sb\nwhat\n3@we@@\n", "item"))
    items = tsdb.Database(tmp_path / "out").select_from("item", ["i-id", "i-wf", "i-own"])
    assert list(items) == [("9", "0", "a@b"), ("11", None, None), ("3", None, None)]


@pytest.mark.parametrize("ids", [("a", "2"), ("7", "007"), ("1", "9" * 30), ("", "")])
def test_other_ids_give_way_to_positions(job_of, export, ids):
    done = export(job_of("id,text\n" + "".join(f"{one},we\n" for one in ids), "corpus.csv"))
    assert done.select("item", "i-id i-wf i-length") == [(1, 1, 1), (2, 1, 1)]
    assert "i-id is `position`" in done.stderr


def test_another_grammar_gives_derivations_alone(job_of, export):
    grammar = "S -> 'a' E B 'c'\nE ->\nB -> 'b'"
    done = export(job_of("a b c", grammar=grammar, suffix=".cfg"))
    ((udf, mrs),) = done.select("result", "derivation mrs")
    assert [leaf.form for leaf in derivation.from_string(udf).terminals()] == ["a", "", "b", "c"]
    assert (mrs, "gives no MRS" in done.stderr) == (None, True)


def test_an_unfinished_job_gives_what_it_has(job_of, export):
    done = export(job_of("we\nthe man\nthe hat\n", shard_size=1, skipped=[2]))
    assert (done.returncode, done.select("item", "i-id")) == (1, [(1,), (3,)])
    assert done.select("run", "status") == [("incomplete",)]


def test_only_a_new_or_empty_folder_is_written(job, export, write, tmp_path):
    kept = write("full/item", "mine")
    for out in (kept.parent, kept, kept / "below", "s3://bucket/out", ""):
        done = export(job, out)
        assert (done.returncode, str(out) in done.stderr) == (2, True)
    assert (list(kept.parent.iterdir()), kept.read_text()) == ([kept], "mine")
    (tmp_path / "empty").mkdir()
    for out in (tmp_path / "empty", tmp_path / "new" / "deep"):
        assert export(job, out).returncode == 0
        names = {file.name for file in out.iterdir()}
        assert names == {"relations", "item", "run", "parse", "result"}


@pytest.mark.parametrize("out", ["empty", "new/deep"])
def test_a_failed_write_leaves_nothing(job, export, tmp_path, out):
    file = max(job.glob("parses/*"))  # the last relation to be written comes from it
    file.write_bytes(bytes(file.stat().st_size))
    (tmp_path / "empty").mkdir()
    before = set(tmp_path.rglob("*"))
    done = export(job, tmp_path / out)
    assert (done.returncode, "tflex resume" in done.stderr) == (2, True)
    assert set(tmp_path.rglob("*")) == before


def test_wrong_calls(job, call, export, monkeypatch):
    assert "name it with --out" in call("export", job, "--format", "tsdb").stderr
    assert "--out is for" in call("export", job, "--format", "mrs", "--out", "x").stderr
    monkeypatch.setitem(sys.modules, "delphin", None)
    assert 'pip install ".[delphin]"' in export(job).stderr
