"""Each command that reads a job, on each kind of corpus, grammar and folder version."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import conllu
import pytest
from delphin import itsdb

import tflex
from tests.support.quick_jobs import GRAMMAR, quick_job, without_ray
from tests.support.trips_checkout import FILES, write_folder
from tests.support.typed import TOY

ROOT = Path(__file__).parents[3]
FIXTURES = ROOT / "tests" / "fixtures"
SENTENCE = "we saw the man"
WORDS = "".join(f"{n}\t{word}" + "\t_" * 8 + "\n" for n, word in enumerate(SENTENCE.split(), 1))
LINKS = "".join(f"J={n} S={n} E={n + 1} W={word}\n" for n, word in enumerate(SENTENCE.split()))
#: By kind, the files of a corpus and its options.
CORPORA = {
    "lines": ({"c.txt": f"{SENTENCE}\n\nthe zzz\n"}, {}),
    "empty": ({"c.txt": ""}, {}),
    "sentences": ({"c.csv": f"text,who\n{SENTENCE}. We saw.,kim\n"}, {"split": "sentences"}),
    "bad rows": ({"c.jsonl": json.dumps({"text": SENTENCE, "n": [1]}) + "\n{oops\n"}, {}),
    "odd names": ({"c.csv": f'text,a "b",order,{{}},?,Speaker,head\n{SENTENCE},1,2,3,4,,6\n'}, {}),
    "treebank": ({"c.conllu": f"# sent_id = 1\n# text = {SENTENCE}\n{WORDS}\n"}, {}),
    "profile": (
        {
            "relations": "item:\n  i-id :integer\n  i-input :string\n  i-wf :integer\n",
            "item": f"10@{SENTENCE}@1\n20@man the@0\n",
        },
        {},
    ),
}
CASES = ["play.cha", "interview.eaf", "whisper.json", "notes.docx", "hidden-sheet.xlsx"]
#: By kind, a sentence that the grammar parses.
GRAMMARS = {
    "english": "She gave me a job",
    "tfg": SENTENCE,
    "cfg": "a a",
    "fcfg": "a a",
    "typed": "Kim saw the dog",
    "trips": "the ox naps",
}
VERSIONS = ["job-v1", "job-v1-interrupted", "job-v2", "job-v3"]


@pytest.fixture
def grammar_of(write, tmp_path):
    return lambda kind: {
        "english": lambda: "english",
        "tfg": lambda: write("g.tfg", GRAMMAR),
        "cfg": lambda: write("g.cfg", "S -> S S | 'a'"),
        "fcfg": lambda: write("g.fcfg", "%start S\nS[SEM=?s] -> A[SEM=?s] A\nA[SEM=<ah>] -> 'a'"),
        "typed": lambda: TOY,
        "trips": lambda: write_folder(tmp_path / "step", FILES),
    }[kind]()


@pytest.fixture
def check(call, tmp_path):
    """Run every command. `gives` names what only some grammars have: heads, mrs and trips."""

    def check(job, gives):
        status, path = job.status(), job.path
        count, unfinished = status.utterances_done, int(status.state != "done")

        def output(*arguments, status=0):
            done = call(*arguments)
            assert done.returncode == status, (arguments, done.stderr)
            assert not re.search(r"[a-z] Error|resume", done.stderr), (arguments, done.stderr)
            return done.stdout

        def exported(kind, *more, suits=True):
            return output(
                "export", path, "--format", kind, *more, status=unfinished if suits else 2
            )

        assert json.loads(output("status", path, "--json"))["utterances_done"] == count
        assert output("sql", path, "from utterances; from words; from terms; from shards")
        rows = [json.loads(line) for line in exported("jsonl").splitlines()]
        assert len(rows) == len(list(csv.DictReader(io.StringIO(exported("csv"))))) == count
        assert len(exported("penn").splitlines()) == count
        texts = [row["chosen_path"] or row["text"] for row in rows]
        assert len(conllu.parse(exported("conllu"))) == sum(bool(text.strip()) for text in texts)
        assert bool(exported("mrs", suits="mrs" in gives)) == ("mrs" in gives)
        assert bool(exported("trips", suits="trips" in gives)) == ("trips" in gives)
        exported("tsdb", "--out", tmp_path / f"profile-{unfinished}")
        assert len(itsdb.TestSuite(tmp_path / f"profile-{unfinished}")["item"]) == count

        ((n_words,),) = job.sql("select count(*) from words").fetchall()
        assert len(output("find", path, "{}=w").splitlines()) == n_words
        assert len(output("find", path, "{}=w", "--format", "jsonl").splitlines()) == n_words
        assert len(output("find", path, "{}=w", "--format", "csv").splitlines()) > n_words
        columns = [name for name in job.plan.corpus.columns if "," not in name]
        assert output("find", path, "{}=w", "--count", ",".join(["w", *columns]))
        assert bool(call("find", path, "{} > {}").stdout) == ("heads" in gives)

        output("report", path, path, "--out", report := tmp_path / "report.html")
        listed = re.search(r'type="application/json"[^>]*>(.*?)</script>', report.read_text(), re.S)
        shown = [row["results"][0].get("others", []) for row in json.loads(listed[1])["rows"]]
        assert list(map(len, shown)) == [len(job.plan.corpus.columns)] * count
        assert bool(output("compare", path, path, status=0 if count else 2)) == bool(count)
        if count:
            gold = [re.sub(r"[^\w ]", " ", text) for text in texts if re.search(r"\w", text)]
            (tmp_path / "gold.txt").write_text("".join(f"[ {text} ]\n" for text in gold))
            output("evaluate", path, "--gold", tmp_path / "gold.txt", status=unfinished)

    return check


def test_the_transcript_of_the_readme(check, tmp_path):
    check(quick_job(ROOT / "examples/interview.vtt", tmp_path / "job", "english"), ["heads"])


@pytest.mark.parametrize("kind", CORPORA)
def test_a_kind_of_corpus(check, grammar_of, write, tmp_path, kind):
    files, options = CORPORA[kind]
    for name, content in files.items():
        write(f"corpus/{name}", content)
    job = quick_job(tmp_path / "corpus", tmp_path / "job", grammar_of("tfg"), **options)
    check(job, [] if kind == "empty" else ["heads"])


@pytest.mark.ray
def test_a_lattice_and_an_n_best_list(check, grammar_of, write, tmp_path):
    write("corpus/a.slf", "N=5 L=4\n" + "".join(f"I={n}\n" for n in range(5)) + LINKS)
    write("corpus/b.jsonl", json.dumps({"nbest": [{"text": SENTENCE, "score": -1}]}))
    job = tflex.run(tmp_path / "corpus", tmp_path / "job", grammar_of("tfg"), workers=1)
    assert job.sql("select chosen_path from utterances").fetchall() == [(SENTENCE,)] * 2
    check(job, ["heads"])


@pytest.mark.parametrize("name", CASES)
def test_a_transcript_document_or_table(check, tmp_path, name):
    check(quick_job(FIXTURES / "corpora" / name, tmp_path / "job", "english"), ["heads"])


@pytest.mark.parametrize("kind", GRAMMARS)
def test_a_kind_of_grammar(check, grammar_of, write, tmp_path, kind):
    """On a transcript, whose columns mix text and numbers."""
    texts = [GRAMMARS[kind], "zzz", " ".join(GRAMMARS[kind].split()[::-1])]
    cues = [f"00:0{n}.000 --> 00:0{n}.900\n<v S{n}>{text}\n\n" for n, text in enumerate(texts)]
    job = quick_job(
        write("c.vtt", "WEBVTT\n\n" + "".join(cues)), tmp_path / "job", grammar_of(kind)
    )
    assert job.sql("select status from utterances limit 1").fetchall() == [("complete",)]
    gives = {"cfg": [], "fcfg": [], "typed": ["heads", "mrs"], "trips": ["heads", "trips"]}
    check(job, gives.get(kind, ["heads"]))


@pytest.mark.parametrize("name", VERSIONS)
def test_a_version_of_the_folder(check, tmp_path, name):
    job = tflex.Job.open(shutil.copytree(FIXTURES / name, tmp_path / "job"))
    gives = {"job-v1-interrupted": [], "job-v3": ["heads", "trips"]}.get(name, ["heads"])
    check(job, gives)
    with without_ray():
        check(job.resume(), gives)
    assert job.status().utterances_done == job.plan.corpus.n_utterances


def test_a_fault_that_resume_cannot_mend_gets_no_such_advice(job_of, call):
    path = job_of("text,who\nwe,kim", "corpus.csv")
    (path / "job.json").write_text((path / "job.json").read_text().replace('"who"', '"other"'))
    done = call("export", path, "--format", "penn")
    assert (done.returncode, "other" in done.stderr, "resume" in done.stderr) == (2, True, False)
