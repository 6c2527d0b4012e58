"""A typed grammar in a real job: from a profile to SQL and search, and back to a profile."""

import json
import shutil

import pytest
from delphin import commands, itsdb, mrs
from delphin.codecs import simplemrs

import tflex
from tests.support.running import rows_of, uncommit
from tests.support.typed import TOY, WITH_MAPPING, edited_toy
from tflex.jobs import cluster

pytestmark = pytest.mark.ray

TEXTS = [
    "Kim saw the dog with a telescope.",
    "dog the",
    'Z"@\\d chased mice',
    "cats bark",
    "ponies",
]
OBJECTS = """
select verb.word, object.word from terms verb join roles using (position, term)
join terms object on object.position = verb.position and object.term = roles.value
where verb.type like '%_v' and roles.role = 'ARG2' order by verb.position
"""


@pytest.fixture(scope="module", autouse=True)
def one_ray_for_all():
    with cluster.connection(None, 1):
        yield


@pytest.fixture
def profile(write, tmp_path):
    relations = write(
        "relations", "item:\n  i-id :integer :key\n  i-input :string\n  i-wf :integer\n"
    )
    text = write("items.txt", "\n".join(TEXTS))
    commands.mkprof(tmp_path / "profile", source=text, schema=relations, quiet=True)
    return tmp_path / "profile"


def test_from_a_profile_to_answers_and_back(call, profile, tmp_path):
    job, out, grammar = tmp_path / "job", tmp_path / "out", TOY / WITH_MAPPING
    options = ["--workers", 1, "--shard-size", 2, "--beam", 0, "--n-best", 5]
    assert call("run", profile, "--grammar", grammar, "--out", job, *options).returncode == 0

    answer = call("sql", job, OBJECTS, "--format", "csv").stdout.split()
    assert answer[1:] == ["see,dog", "chase,mouse"]
    found = call("find", job, "{lemma:chase} >:ARG2 {lemma:mouse}", "--format", "jsonl").stdout
    assert [json.loads(line)["text"] for line in found.splitlines()] == [TEXTS[2]]

    assert call("export", job, "--format", "tsdb", "--out", out).returncode == 0
    parser = tflex.Parser(grammar, beam=0, n_best=5)
    items = list(itsdb.TestSuite(out).processed_items())
    assert [(i["i-input"], i["readings"]) for i in items] == list(
        zip(TEXTS, [2, 0, 1, 1, 1], strict=True)
    )
    for item, expected in zip(items, parser.parse_many(TEXTS), strict=True):
        for result, analysis in zip(
            item.results(), expected.analyses[: expected.n_parses], strict=True
        ):
            assert result.mrs() == simplemrs.decode(analysis.semantics)
            forms = [json.loads(f'"{leaf.form}"') for leaf in result.derivation().terminals()]
            assert forms == analysis.words  # PyDelphin leaves their escapes in

    meanings = simplemrs.loads(call("export", job, "--format", "mrs").stdout)
    assert [bool(one.rels) and mrs.is_well_formed(one) for one in meanings] == [1, 0, 1, 1, 1]
    assert meanings[2].rels[1].carg == 'Z"@\\d'


@pytest.mark.parametrize("setting", ["", 'maxent-model := "../absent.mem".'])
def test_a_job_resumes_from_its_own_copy_of_the_grammar(profile, tmp_path, monkeypatch, setting):
    monkeypatch.setattr("tflex.jobs.committer.SMALL_BYTES", 0)  # each shard gets files of its own
    grammar = edited_toy(tmp_path / "toy", {"ace/config.tdl": setting})
    job = tflex.run(profile, tmp_path / "job", grammar / WITH_MAPPING, shard_size=2, workers=1)
    expected = rows_of(job)
    assert expected["roles"]
    uncommit(job.path, 2)

    lexicon = grammar / "lexicon.tdl"
    lexicon.write_bytes(lexicon.read_bytes() + b"; edited\n")
    with pytest.raises(tflex.JobError, match=r"lexicon\.tdl: the grammar has changed"):
        tflex.Job.open(job.path).resume()

    shutil.rmtree(grammar)
    monkeypatch.setenv("TFLEX_CACHE", str(tmp_path / "empty"))  # so that the copy is compiled
    assert rows_of(tflex.Job.open(job.path).resume()) == expected


@pytest.mark.parametrize("grammar", [TOY / WITH_MAPPING, "english"], ids=["typed", "flat"])
def test_a_job_in_tandem_has_the_rows_of_deferred_semantics(call, write, tmp_path, grammar):
    corpus, rows = write("corpus.txt", "\n".join(TEXTS * 4)), {}
    columns = "status, n_parses, tree, semantics, score, chart_edges, chart_bytes, limit_hit, error"
    for mode in ("deferred", "tandem"):
        options = ["--grammar", grammar, "--workers", 1, "--semantics", mode]
        assert call("run", corpus, "--out", tmp_path / mode, *options).returncode == 0
        job = tflex.Job.open(tmp_path / mode)
        rows[mode] = job.sql(f"select {columns} from utterances order by position").fetchall()
    assert rows["tandem"] == rows["deferred"]
    assert rows["tandem"][0][0] == "complete"
