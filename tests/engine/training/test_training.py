"""Training a model, and parsing with one."""

import math
import shutil
from pathlib import Path

import pytest

import tflex
from benchmarks.english.attachment import scores
from tests.support.quick_jobs import quick_job
from tflex.engine.core.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.engine.training import trainer
from tflex.engine.training.supervision import Gold
from tflex.grammar import cache
from tflex.grammar.compile.labels import label_of
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources
from tflex.grammar.trained import Model, grammar_identity
from tflex.storage.treebanks import read_treebank

FIXTURES = Path(__file__).parents[2] / "fixtures"
CFG = FIXTURES / "attachment.cfg"
TFG = """(start s)
((s) :nsubj (np) (head (vp)))
((vp) (head (v)) :obj (np))
((vp) (head (vp)) :obl (pp))
((np) :det (det) (head (n)))
((np) (head (np)) :nmod (pp))
((pp) :case (p) (head (np)))
((np) "we") ((det) "the") ((v) "saw") ((v) "met") ((p) "with") ((p) "of")
((n) "man") ((n) "hat") ((n) "lens")
"""
#: A lens is for seeing; a hat is the man's.
CASES = [("saw", "lens", True), ("saw", "hat", False), ("met", "hat", False)] * 4


def bracketed(verb, noun, is_high):
    return (
        f"we [{verb} the man] with the {noun}"
        if is_high
        else f"we {verb} [the man with the {noun}]"
    )


def penn(verb, noun, is_high):
    man, rest = "(NOUNY (D the) (N man))", f"(PREP (P with) (NOUNY (D the) (N {noun})))"
    inner = f"(X (V {verb}) {man}) {rest}" if is_high else f"(V {verb}) (NOUNY {man} {rest})"
    return f"(TOP (CLAUSE (N we) (X {inner})))"


def conllu(verb, noun, is_high):
    words, heads = (
        f"we {verb} the man with the {noun}".split(),
        [2, 0, 4, 2, 7, 7, 2 if is_high else 4],
    )
    rows = enumerate(zip(words, heads, strict=True), 1)
    return "".join(f"{n}\t{word}\t_\t_\t_\t_\t{head}\t_\t_\t_\n" for n, (word, head) in rows)


def learned(grammar, treebank, out, epochs=5):
    """As `tflex.train`, without Ray."""
    sources = read_sources(grammar)
    compiled = cache.load(sources)
    blank, options = trainer.for_examples(compiled, ParseOptions())
    engine = Engine(notation_of(blank), options)
    examples = [
        trainer.example_of(
            engine, "", s.words, Gold(s.heads, s.relations, [b[:2] for b in s.brackets or ()])
        )[1]
        for s in read_treebank(treebank)
    ]
    assert {example.loss for example in examples} == {0}
    parts = trainer.learn(compiled, [example.data for example in examples], epochs, lambda: None)
    out.write_bytes(Model(grammar_identity(sources), None, 8.0, *parts, {}).to_bytes())
    return out


def is_high(parser, noun):
    nodes = parser.parse(f"we saw the man with the {noun}").best.constituents()
    return any((node.start, node.end) == (1, 4) for node in nodes)


@pytest.fixture
def model(write, tmp_path):
    treebank = write("treebank.txt", "\n".join(bracketed(*case) for case in CASES))
    return learned(CFG, treebank, tmp_path / "m.model")


@pytest.mark.parametrize("notation", [bracketed, penn, conllu])
@pytest.mark.parametrize("has_heads", [False, True])
def test_attachment_is_learned_from_each_kind_of_treebank(write, tmp_path, notation, has_heads):
    grammar = write("g.tfg", TFG) if has_heads else CFG
    treebank = write("treebank.txt", "\n".join(notation(*case) for case in CASES))
    plain = tflex.Parser(grammar)
    parser = tflex.Parser(grammar, model=learned(grammar, treebank, tmp_path / "m"))
    assert is_high(plain, "lens") == is_high(plain, "hat")
    assert (is_high(parser, "lens"), is_high(parser, "hat")) == (True, False)


def test_the_backbone_has_each_rules_smoothed_share_of_its_category(write, tmp_path):
    treebank = write("t.txt", "\n".join(bracketed(*case) for case in CASES))
    file = read_sources(CFG, model=learned(CFG, treebank, tmp_path / "m", epochs=0))[-1]
    backbone = Model.read(file).backbone
    # 8 of 44 noun phrases, and 4 of 16 verb phrases; as many again and 20 are shared out evenly.
    for rule, share in [(" NP NP PP 1", (8 + 64 / 3) / 108), (" VP VP PP 1", (4 + 36 / 2) / 52)]:
        assert math.exp(backbone[label_of(rule)]) == pytest.approx(share, abs=1e-3)


def test_ranking_keeps_every_analysis_and_pruning_the_best(model):
    text = "we saw the man" + " with the hat of the man with the lens" * 2
    plain, ranked, pruned, narrow = (
        tflex.Parser(CFG, **options).parse(text)
        for options in [
            {"beam": 0, "n_best": 500},
            {"beam": 0, "n_best": 500, "model": model, "cutoff": 0},
            {"beam": 1, "model": model},
            {"beam": 0, "model": model, "cutoff": 0.05},
        ]
    )
    totals = [analysis.score for analysis in ranked.analyses]
    assert sorted(a.tree for a in ranked.analyses) == sorted(a.tree for a in plain.analyses)
    assert (ranked.n_parses, totals) == (429, sorted(totals, reverse=True))
    assert pruned.best.score == pytest.approx(totals[0])
    assert 0 < narrow.n_parses < 429


def test_a_search_that_pruned_the_only_parse_is_widened(write, tmp_path):
    grammar = write(
        "g.tfg",
        """(start s) ((s) (x (f ?f)) (y (f ?f))) ((x (f ?f)) (w (f ?f)))
        ((w (f 1)) "a") ((w (f 2)) "a") ((y (f 1)) "one") ((y (f 2)) "two")""",
    )
    model = learned(grammar, write("t.txt", "[a one]\n" * 50), tmp_path / "m")
    parser = tflex.Parser(grammar, model=model, cutoff=0.01)
    likely, unlikely = parser.parse("a one"), parser.parse("a two")
    assert (likely.status, unlikely.status) == ("complete", "complete")
    assert unlikely.chart_edges > likely.chart_edges


def test_a_model_for_another_grammar_or_a_damaged_one_is_named(model, write):
    other = write("other/g.cfg", CFG.read_text() + "N -> 'dog'")
    with pytest.raises(tflex.GrammarError, match=r"m\.model: the model was trained for another"):
        tflex.Parser(other, model=model)
    with pytest.raises(tflex.GrammarError, match=r"m\.model: the model was trained for another"):
        tflex.Parser(model=model)
    shutil.copy(model, other.parent)
    assert "train it again" in tflex.Parser(other.parent).problems[0]
    data = model.read_bytes()
    for content, message in [
        (data[:-9], "the model is damaged"),
        (data[:40] + bytes([data[40] ^ 1]) + data[41:], "the model is damaged"),
        (data[:8] + b"\x63" + data[9:], "format is version 99"),
        (b"weights", "not a model from `tflex train`"),
    ]:
        with pytest.raises(tflex.GrammarError, match=message):
            tflex.Parser(CFG, model=write("bad.model", content))


def test_a_job_notices_that_its_model_has_changed(model, write, tmp_path):
    corpus, out = write("c.txt", "we saw the man\n" * 2), tmp_path / "job"
    job = quick_job(corpus, out, CFG, skipped=[2], shard_size=1, model=model)
    learned(CFG, tmp_path / "treebank.txt", model, epochs=1)
    with pytest.raises(tflex.JobError, match=r"m\.model: the model has changed"):
        job.resume()
    with pytest.raises(tflex.JobError, match="holds a job with a different model;"):
        quick_job(corpus, out, CFG, shard_size=1, model=model)


def test_a_version_1_model_scores_as_it_did():
    parser = tflex.Parser(CFG, model=FIXTURES / "attachment-v1.model")
    assert (is_high(parser, "lens"), is_high(parser, "hat")) == (True, False)
    assert parser.parse("we saw the man with the lens").best.score == pytest.approx(1.25)


def test_the_shipped_model_is_that_of_the_shipped_grammar():
    *_, file = sources = read_sources("english")
    assert Model.read(file).grammar_sha256 == grammar_identity(sources), "run `make model`"


@pytest.mark.parametrize(("name", "least"), [("atis-dev", 90), ("gum-spoken-dev", 85)])
def test_the_shipped_model_attaches_better_than_the_grammar_alone(shared, name, least):
    sentences = list(read_treebank(shared / "treebanks" / f"{name}.conllu"))
    trained, alone = scores(sentences), scores(sentences, model="none")
    assert trained.labelled > max(least, alone.labelled + 3)
    assert trained.complete >= alone.complete


@pytest.mark.ray
def test_train_says_what_it_could_use(write, tmp_path, command):
    lines = [bracketed(*case) for case in CASES]
    lines += ["we [saw zebras]", "[saw we] we", "[[we saw] the] man", "we saw the man"]
    treebank, out = write("t.txt", "\n".join(lines)), tmp_path / "new" / "m.model"
    done = command("train", treebank, "--out", out, "--grammar", CFG, "--workers", 1)
    assert done.returncode == 0
    report = done.stdout.splitlines()
    assert report[0] == "Used 12 of 16 sentences."
    assert [line[-4:] for line in report[2:]] == [":15)", ":13)", ":14)", ":16)"]
    assert "words that the lexicon lacks" in report[3]
    assert is_high(tflex.Parser(CFG, model=out), "lens")


def test_train_refuses_before_any_work(write, tmp_path, command):
    good, bad = write("good.txt", "we [saw we]"), write("bad.txt", "we [saw we]\nwe [saw")
    for treebank, out, message in [
        (bad, tmp_path / "m", "bad.txt:2: the '[' in column 4 is not closed"),
        (good, good, "good.txt: holds something else"),
        (write("bare.txt", "we saw"), tmp_path / "m", "nothing to train on. Used 0 of 1"),
    ]:
        done = command("train", treebank, "--out", out, "--grammar", CFG)
        assert (done.returncode, message in done.stderr) == (2, True)
    assert good.read_text() == "we [saw we]"
    assert not list(tmp_path.glob("*m*"))


def test_a_treebanks_punctuation_needs_no_rule(write):
    words = ["(", "we", "saw", ",", "the", "man", "."]
    result = tflex.Parser(write("g.tfg", TFG))._engine.parse("", words)
    assert (result.status, result.words, result.unknown_words) == ("complete", words, [])
    assert result.best.heads == [3, 3, 0, 3, 6, 3, 3]
