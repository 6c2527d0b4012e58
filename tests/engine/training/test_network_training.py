"""Training a network, and the closest analyses that it learns from."""

import pytest

import tflex
from tests.engine.training.test_training import CASES, CFG, FIXTURES, TFG, bracketed, is_high
from tests.support.trips_checkout import WORDNET, write_folder
from tflex.engine.core.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.engine.training import oracle
from tflex.engine.training.lessons import Lesson, Sentence, lesson_of
from tflex.engine.training.supervision import Gold
from tflex.grammar import cache
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"


def conllu(words, tags, heads, relations):
    rows = enumerate(zip(words.split(), tags.split(), heads, relations.split(), strict=True), 1)
    return "".join(f"{n}\t{w}\t_\t{t}\t_\t_\t{h}\t{r}\t_\t_\n" for n, (w, t, h, r) in rows) + "\n"


def attachment(verb, noun, is_on_verb):
    heads, last = [2, 0, 4, 2, 7, 7, 2 if is_on_verb else 4], "obl" if is_on_verb else "nmod"
    tags, relations = "PRON VERB DET NOUN ADP DET NOUN", f"nsubj root det obj case det {last}"
    return conllu(f"we {verb} the man with the {noun}", tags, heads, relations)


def taught(text, heads, relations):
    names = sorted({*relations.split(), "nsubj", "cop"})
    compiled = cache.load(read_sources("english", model="none"))
    compiled, options = oracle.for_oracle(compiled, ParseOptions(), names, {})
    gold = Gold(heads, relations.split(), None)
    result, example = lesson_of(Engine(notation_of(compiled), options), text, text.split(), gold)
    return result.best, Lesson.from_bytes(example.data), example.loss


@pytest.mark.parametrize(("head", "relation"), [(2, "obl"), (4, "nmod")])
def test_the_closest_analysis_has_the_treebanks_heads(head, relation):
    heads = [2, 0, 4, 2, 7, 7, head]
    best, lesson, loss = taught(
        "we saw the man of the hour", heads, f"nsubj root det obj case det {relation}"
    )
    assert (best.heads, lesson.heads, loss) == (heads, heads, 0)


def test_a_filler_is_taught_where_the_chart_has_it():
    best, lesson, loss = taught("who did you go with", [4, 4, 4, 0, 1], "obl aux nsubj root case")
    assert (best.heads, loss) == ([4, 4, 4, 0, 1], 0)
    assert lesson.heads == [4, 4, 4, 0, 4]


def test_what_the_grammar_cannot_license_is_taught_as_the_treebank_has_it():
    best, lesson, loss = taught("we need the truck", [2, 0, 2, 2], "nsubj root expl obj")
    assert (best.heads, loss) == ([2, 0, 4, 2], 1)
    assert (lesson.heads[2], lesson.relations[2], lesson.supertags[2]) == (2, "expl", None)


def test_a_version_2_model_scores_as_it_did():
    parser = tflex.Parser(CFG, model=FIXTURES / "attachment-v2.model")
    assert (is_high(parser, "lens"), is_high(parser, "hat")) == (True, False)
    assert parser._engine.search.agenda.level == 0
    wrong = tflex.Parser(CFG, model=FIXTURES / "attachment-v2.model", cutoff=0, n_best=2)
    assert wrong.parse("we saw the man with the lens").analyses[1].score == pytest.approx(
        -25.465, 1e-3
    )


def test_a_version_4_model_reads_through_its_adapted_encoder(encoder):
    encoder(ENCODER)
    parser = tflex.Parser(CFG, model=FIXTURES / "attachment-v4.model", cutoff=0, n_best=2)
    assert (is_high(parser, "lens"), is_high(parser, "hat")) == (True, False)
    second = parser.parse("we saw the man with the lens").analyses[1]
    assert second.score == pytest.approx(-6.344, 1e-2)


@pytest.mark.ray
@pytest.mark.parametrize("has_relations", [False, True])
def test_a_network_is_trained_for_any_grammar(write, tmp_path, command, has_relations):
    grammar = write("g.tfg", TFG) if has_relations else CFG
    notation = attachment if has_relations else bracketed
    treebank, out = write("t.txt", "\n".join(notation(*case) for case in CASES)), tmp_path / "m"
    options = ["--grammar", grammar, "--network", "--epochs", 60, "--workers", 1]
    done = command("train", treebank, "--out", out, *options)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "Used 12 of 12 sentences.")
    parser = tflex.Parser(grammar, model=out)
    assert (is_high(parser, "lens"), is_high(parser, "hat")) == (True, False)


@pytest.mark.ray
def test_a_teacher_and_senses_are_learned_and_a_rerun_goes_on(write, tmp_path, encoder):
    treebank = write("t.conllu", "".join(attachment(*case) for case in CASES))
    treebank.write_text(
        treebank.read_text()
        + conllu("we saw a goose", "PRON VERB DET NOUN", [2, 0, 4, 2], "nsubj root det obj")
    )
    senses = write(
        "s.tsv",
        "the\t_\t_\ngoose\tnoun.animal\tgoose%1:05:00::\n\nhat\tnoun.artifact\that%1:06:00::\n",
    )
    options = {
        "network": True,
        "epochs": 120,
        "workers": 1,
        "teacher": encoder(ENCODER),
        "senses": senses,
        "unlabelled": write("u.txt", "We saw a yak with the lens. We the saw.\nA yak saw the man."),
    }
    options |= {
        "wordnet": write_folder(tmp_path / "wn", WORDNET),
        "checkpoints": tmp_path / "saved",
    }
    small, large, again = (tmp_path / name for name in ("small", "large", "again"))
    tflex.train(treebank, small, teacher_out=large, **options)
    texts = [f"we saw the man with the {noun}" for noun in ("lens", "hat")]
    assert [result.best.heads[6] for result in tflex.Parser(model=large).parse_many(texts)] == [
        2,
        4,
    ]
    for model in (small, large):
        best = tflex.Parser(model=model).parse("we saw a goose").best
        assert (best.heads, best.senses[3]) == ([2, 0, 4, 2], "goose%1:05:00::")
    saved = {file: file.stat().st_mtime_ns for file in (tmp_path / "saved").iterdir()}
    tflex.train(treebank, again, **options)
    assert {file: file.stat().st_mtime_ns for file in (tmp_path / "saved").iterdir()} == saved
    assert again.read_bytes() == small.read_bytes()


def test_a_checkpoint_that_cannot_be_read_or_written_is_named(tmp_path):
    from tflex.engine.training.network.teaching import Material, networks

    _, lesson, _ = taught("we need help", [2, 0, 2], "nsubj root obj")
    sentence = Sentence(("we", "need", "help"), lesson, ["PRON", "VERB", "NOUN"])
    engine, material = tflex.Parser(model="none")._engine, Material([sentence], [], b"")

    def train():
        return list(networks(material, lambda _: engine, None, 1, tmp_path, 1, False))

    train()
    (file,) = tmp_path.iterdir()
    for damaged in (file.read_bytes()[:1000], b"junk\n"):
        file.write_bytes(damaged)
        with pytest.raises(tflex.JobError, match=f"{file.name}: cannot read"):
            train()
    file.unlink()
    file.with_suffix(".draft").mkdir()
    with pytest.raises(tflex.JobError, match=f"{file.name}: cannot write"):
        train()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--teacher", "x"], "add --network"),
        (["--network", "--senses", "x"], "senses need wordnet"),
        (["--network", "--teacher-out", "x"], "teacher-out needs a teacher"),
        (["--network", "--unlabelled", "x"], "unlabelled text needs a teacher"),
        (["--network", "--epochs", 0], "epochs must be"),
    ],
)
def test_options_that_do_not_go_together_are_refused(call, tmp_path, options, message):
    done = call("train", "t.conllu", "--out", tmp_path / "m", *options)
    assert (done.returncode, message in done.stderr) == (2, True)
