"""The CoNLL-U export, judged by the validator of Universal Dependencies."""

import json
import random
import subprocess
import sys

import conllu
import pytest

from tests.support.quick_jobs import quick_job

VALIDATE = "import sys; from udtools.cli import main; sys.exit(main())"
FRENCH = """\
# sent_id = fr 1
# text = Il parle du chat, l'ami.
1\tIl\t_\t_\t_\t_\t_\t_\t_\t_
2\tparle\t_\t_\t_\t_\t_\t_\t_\t_
3-4\tdu\t_\t_\t_\t_\t_\t_\t_\t_
3\tde\t_\t_\t_\t_\t_\t_\t_\t_
4\tle\t_\t_\t_\t_\t_\t_\t_\t_
5\tchat\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No
6\t,\t_\t_\t_\t_\t_\t_\t_\t_
7\tl'\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No
8\tami\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No
9\t.\t_\t_\t_\t_\t_\t_\t_\t_

"""


def complaints(text):
    command = [sys.executable, "-c", VALIDATE, "--lang", "en", "--level", "2"]
    done = subprocess.run(command, input=text.encode(), capture_output=True)
    return "" if done.returncode == 0 else done.stderr.decode()


@pytest.fixture
def exported(call):
    """A job's sentences, which the validator has passed."""

    def exported(job, status=0):
        done = call("export", job, "--format", "conllu")
        assert done.returncode == status
        assert complaints(done.stdout) == ""
        return conllu.parse(done.stdout)

    return exported


def tokens(sentence):
    """Each line's id, form, and whether no space follows."""
    return [(word["id"], word["form"], "SpaceAfter" in (word["misc"] or {})) for word in sentence]


def multiword_tokens(sentence):
    return [word["form"] for word in sentence if isinstance(word["id"], tuple)]


def test_the_validator_can_object():
    assert "missing-sent-id" in complaints("# text = a\n1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n\n")


def test_raw_web_text(web_job, exported, shared):
    sentences = exported(web_job)
    gold = conllu.parse((shared / "treebanks" / "ewt-dev.conllu").read_text())
    assert [s.metadata["text"] for s in sentences] == [
        " ".join(s.metadata["text"].split()) for s in gold
    ]
    ours, theirs = (
        {(n, form) for n, sentence in enumerate(each) for form in multiword_tokens(sentence)}
        for each in (sentences, gold)
    )
    assert len(ours & theirs) > 0.9 * max(len(ours), len(theirs))


def test_telephone_calls(shared, tmp_path, exported):
    job = quick_job(shared / "switchboard" / "utterances.csv", tmp_path / "job", "english")
    sentences = exported(job.path)
    assert len(sentences) == 3488
    assert {sentence.metadata["speaker"] for sentence in sentences} == {"A", "B"}


def test_tags_and_contractions(english_job, exported):
    first, second = exported(
        english_job("Kim's dogs can't bark.\nwe're gonna get the boys' 'hats'")
    )
    assert tokens(first) == [
        *[((1, "-", 2), "Kim's", False), (1, "Kim", False), (2, "'s", False), (3, "dogs", False)],
        *[((4, "-", 5), "can't", False), (4, "ca", False), (5, "n't", False)],
        *[(6, "bark", True), (7, ".", False)],
    ]
    dogs = first[3]
    assert (dogs["lemma"], dogs["upos"], dogs["xpos"]) == ("dog", "NOUN", "n")
    assert (dogs["feats"], dogs["head"], dogs["deprel"]) == ({"Number": "Plur"}, 6, "nsubj")
    assert multiword_tokens(second)[:2] == ["we're", "gonna"]
    assert "hats'" not in multiword_tokens(second)


def test_a_treebank_keeps_its_tokens(english_job, exported, shared):
    blocks = (shared / "treebanks" / "ewt-dev.conllu").read_text().split("\n\n")[:300]
    corpus = FRENCH + "\n\n".join([*blocks, ""])
    given = [s.filter(id=lambda n: type(n) is int or n[1] == "-") for s in conllu.parse(corpus)]
    for ours, theirs in zip(exported(english_job(corpus, "corpus.conllu")), given, strict=True):
        assert tokens(ours)[:-1] == tokens(theirs)[:-1]  # a last word always has its space


def test_the_corpus_copy_may_be_gone_but_not_damaged(english_job, exported, call):
    job = english_job(FRENCH, "corpus.conllu")
    (job / "corpus.parquet").write_bytes(b"damaged")
    done = call("export", job, "--format", "conllu")
    assert (done.returncode, "corpus.parquet is damaged" in done.stderr) == (2, True)
    (job / "corpus.parquet").unlink()
    assert multiword_tokens(exported(job)[0]) == ["du"]


def test_ids_are_legal_and_distinct(job_of, exported):
    ids = [
        "a b",
        "a_b",
        "a%20b",
        "x/y/z",
        "same",
        "same",
        "same~5",
        "é",
        "e\u0301",
        "\ufffd",
        "ok:1",
    ]
    rows = [json.dumps({"id": given, "text": "we"}) for given in ids]
    written = [s.metadata["sent_id"] for s in exported(job_of("\n".join(rows), "corpus.jsonl"))]
    assert written == [
        *["a%20b", "a_b", "a%2520b", "x%2Fy%2Fz", "same~5", "same~6", "same%7E5"],
        *["é", "e%CC%81", "%EF%BF%BD", "ok:1"],
    ]


def test_no_column_passes_for_a_checked_comment(job_of, exported):
    row = {"text": "we", "sent_id2": "a b", "parallel_id": "?", "heads": "2", "a\nb": "c\nd"}
    (sentence,) = exported(job_of(json.dumps(row), "corpus.jsonl"))
    assert list(sentence.metadata.items())[3:] == [
        *[("corpus_sent_id2", "a b"), ("corpus_parallel_id", "?")],
        *[("corpus_heads", "2"), ("a b", "c d")],
    ]


def test_a_grammar_without_heads_gets_a_flat_tree_that_says_so(job_of, exported):
    (sentence,) = exported(job_of("a b!", grammar="S -> 'a' B\nB -> 'b'", suffix=".cfg"))
    assert (sentence.metadata["status"], sentence.metadata["heads"]) == ("complete", "none")
    assert [(w["form"], w["upos"], w["head"], w["deprel"]) for w in sentence] == [
        *[("a", "X", 0, "root"), ("b", "X", 1, "dep"), ("!", "PUNCT", 1, "punct")]
    ]


def test_a_grammars_own_relations_and_skipped_words(job_of, exported):
    grammar = '((s) :Subj_1 (np) (head (v)) :obj (np)) ((np) "we") ((v) "saw")'
    (sentence,) = exported(job_of("we saw zzz we", grammar=grammar, skip=1))
    assert [word["deprel"] for word in sentence] == ["dep:subj", "root", "dep:skipped", "obj"]


def test_a_job_of_version_1(version_1_job, exported):
    (sentence,) = exported(version_1_job, status=1)  # it is unfinished
    assert tokens(sentence) == [(1, "We", False), (2, "go", True), (3, ".", False)]
    assert [(word["lemma"], word["upos"], word["head"]) for word in sentence] == [
        *[("_", "X", 2), ("_", "X", 0), ("_", "PUNCT", 2)]
    ]


@pytest.mark.parametrize("grammar", ["english", "small", "pretokenized"])
def test_any_text(grammar, english_job, job_of, exported):
    pieces = ["we", "saw", "the", "man", "don't", "Kim's", "gonna", "uh", "you know", "zzz", "th-"]
    pieces += [" "] * 12 + ["  ", "\t", "\n", "\r", "\xa0", "\u2028", "\x1c", "\x85", "\u200b"]
    pieces += [*".,?'\"()#_|=-", "\u2019", "e\u0301", "\u0301", "\u0338", "\u212b", "\ufffd", "İ"]
    pieces += ["\u1100", "\u1161", "日本", "😀", "\x00", "[a b]", "http://a.b/c", "1,000.5"]
    rng = random.Random(0)
    texts = ["".join(rng.choices(pieces, k=rng.randint(0, 12))) for _ in range(400)]
    corpus = "\n".join(json.dumps({"text": text}) for text in [*texts, "we " * 1001])
    if grammar == "small":
        job = job_of(corpus, "corpus.jsonl", skip=2)
    else:
        job = english_job(corpus, "corpus.jsonl", pretokenized=grammar == "pretokenized")
    sentences = exported(job)
    kept = [text for text in texts if text.strip()]
    assert len(sentences) == len(kept) + 1
    for sentence, text in zip(sentences, kept, strict=False):
        if text.isascii():
            assert sentence.metadata["text"] == " ".join(text.split())


@pytest.mark.ray
def test_a_recognisers_hypothesis_is_the_text(write, tmp_path, command, exported):
    row = {"nbest": [["the the went of", -1], ["we need help", -1.1]]}
    command(
        "run", write("corpus.jsonl", json.dumps(row)), "--out", tmp_path / "job", "--workers", 1
    )
    (sentence,) = exported(tmp_path / "job")
    assert sentence.metadata["text"] == "we need help"
    assert command("find", tmp_path / "job", "{} >obj {}").stdout.endswith("  we [need] [help]\n")
