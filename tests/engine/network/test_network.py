"""The network at work: its arithmetic, its pruning, and its file."""

import os
import random
import subprocess
import sys
from dataclasses import replace

import pytest

import tflex
from tflex.engine.network import inputs
from tflex.engine.network.network import Network
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.compile.compiled import NetworkHeader
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import locate, read_sources
from tflex.grammar.trained import Model, applied

TEXTS = [
    "The driver who called us yesterday wants to know where the part-time staff parked.",
    "uh can you send it to Kim Smith, please?",
    "what flights are there from Boston to Denver on Monday",
    "we can went",
    "Thanks!",
]


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


def arcs(engine, text, **options):
    network = Network(engine.search.tables, engine.lexicon, **options)
    network.read(engine.lexicon.tokens(text, None))
    return [network.arcs_of(word) for word in range(1, network.size + 1)]


def described(result):
    best = result.best
    return best.tree, best.semantics, best.score, best.heads, best.upos, best.senses


@pytest.mark.parametrize("text", TEXTS)
def test_vector_instructions_change_no_bit(english, text):
    plain, avx2, avx512 = (arcs(english._engine, text, instructions=n) for n in range(3))
    assert plain == avx2 == avx512


def test_it_computes_what_pytorch_does(english):
    import torch

    from tflex.engine.training.network.layers import Inputs, Layers, Shape

    torch.manual_seed(0)
    header = NetworkHeader([[0, 0], [1, 1]], ["dep"], {}, ["NOUN"], [], 1, 1)
    layers = Layers(Shape(64, 48, 2, 32, 0), header, 1, 0).eval()
    with torch.no_grad():
        for weights in layers.parameters():
            weights *= 2  # or the scores would hardly differ
    arrays = layers.arrays(layers.words) | {"vocabulary": b"", "inventory": b""}
    model = Model("", None, 1, {}, b"", {}, header, arrays)
    compiled = applied(model, cache.load(read_sources("english", model="none")))
    engine = Engine(notation_of(compiled), english._engine.options)
    words = TEXTS[2].split()
    rows = [inputs.feature_rows(w, w.lower(), engine.lexicon.categories(w.lower())) for w in words]
    rows = [(row + [0] * 20)[:20] for row in [[inputs.EDGE_ROW], *rows, [inputs.EDGE_ROW]]]
    is_word = torch.tensor([[False, *[True] * len(words), False]])
    shown = Inputs(torch.zeros_like(is_word).long(), torch.tensor([rows]), None, is_word)
    scores = layers.head_scores(layers.read(shown), is_word)[0, 1:-1, :-1].detach()
    expected = scores.amax(1, keepdim=True) - scores
    found = torch.tensor([[cost for cost, _ in row] for row in arcs(engine, TEXTS[2])])
    possible = expected < 1000
    assert (found[possible] - expected[possible]).abs().mean() < 0.1 * expected[possible].std()


def test_no_result_depends_on_what_was_parsed_before(english):
    texts = TEXTS * 2
    random.Random(0).shuffle(texts)
    alone = {text: described(tflex.Parser().parse(text)) for text in TEXTS}
    assert list(map(described, english.parse_many(texts))) == [alone[text] for text in texts]


def test_a_wide_cutoff_finds_what_no_pruning_does():
    wide, exhaustive = tflex.Parser(cutoff=25), tflex.Parser(cutoff=0)
    for text in ["we saw the man near it", "she gave them up", "is it far, Kim?", "we can went"]:
        assert wide.parse(text).best.score == pytest.approx(exhaustive.parse(text).best.score)


def test_most_utterances_need_only_the_first_level(english):
    plain = tflex.Parser(model="none")
    assert 10 * english.parse(TEXTS[0]).chart_edges < plain.parse(TEXTS[0]).chart_edges
    assert english._engine.search.agenda.level == 0


@pytest.mark.parametrize("text", ["word " * 400, "a-b-" * 300 + "c", "\0 \ud800 ?", "its " * 30])
def test_odd_texts_are_read(text):
    result = tflex.Parser(time_limit=0.3).parse(text)
    assert result.status != "error"
    assert not result.best or len(result.best.senses) == len(result.words)


def test_a_damaged_network_is_refused(tmp_path):
    source = read_sources("english")[-1]
    file, whole = tmp_path / "my.model", Model.read(source)
    short = replace(whole, arrays={**whole.arrays, "tags.weights": b"\1" * 8}).to_bytes()
    flipped = source.content[:-999] + bytes([source.content[-999] ^ 1]) + source.content[-998:]
    for content in (source.content[:-1], flipped, short):
        file.write_bytes(content)
        with pytest.raises(tflex.GrammarError, match="the model is damaged"):
            tflex.Parser(model=file)


def test_the_shipped_model_is_small_and_needs_no_pytorch():
    assert (locate("english") / "english.model").stat().st_size <= 15_000_000
    code = "import sys, tflex; tflex.Parser().parse('we left').best.senses; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"tflex", "torch", "numpy"} & set(modules.split()) == {"tflex"}


def test_the_accurate_model_reads_through_its_encoder(encoder):
    encoder("FacebookAI/roberta-base")
    accurate = tflex.Parser(model="accurate")
    best = accurate.parse("The cat that we fed caught a mouse.").best
    assert (best.heads, best.supersenses[7]) == ([2, 6, 5, 5, 2, 0, 8, 6, 6], "noun.animal")
    assert accurate.parse("and then " * 60).status != "error"


def accurate_command(prelude, **variables):
    code = f"import sys; {prelude}; from tflex.__main__ import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "parse", "--model", "accurate", "we left"]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)


def test_accurate_says_what_to_install():
    done = accurate_command("sys.modules['torch'] = None")
    assert done.returncode == 2
    assert 'pip install ".[accurate]"' in done.stderr
    assert "Traceback" not in done.stderr


def test_accurate_says_where_its_encoder_is_missing(tmp_path):
    done = accurate_command("pass", TFLEX_ENCODER=str(tmp_path), HF_HUB_OFFLINE="1")
    assert done.returncode == 2
    assert f"cannot load the encoder {tmp_path}" in done.stderr
