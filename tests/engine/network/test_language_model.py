"""The language model: as PyTorch trains it, and as the parser runs it."""

import math
import random

import pytest
import torch

from tflex.engine.network.language_model import LanguageModel
from tflex.engine.training.network import language_model as training


@pytest.fixture(scope="module")
def trainer():
    rng = random.Random(0)
    pairs = [("we", "run"), ("she", "runs"), ("they", "don't run")]
    texts = [
        f"{who} {rng.choice(['often', 'never', 'now'])} {does} {'x' * rng.randint(1, 9)}"
        for who, does in rng.choices(pairs, k=4000)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "encoder_vectors", lambda _, forms: torch.randn(len(forms), 32))
        patch.setattr(training, "_BATCH_WORDS", 120)
        made = training.LanguageModelTrainer([texts], "")
    threads = torch.get_num_threads()
    torch.set_num_threads(1)  # on a busy machine, threads mostly wait for each other
    made.run_epoch(0)
    torch.set_num_threads(threads)
    return made


def score(model, text):
    prefix, likelihood = model.extend(0, text)
    return likelihood + model.end(prefix)


def test_pytorch_teaches_it_agreement_and_probabilities_that_sum_to_about_one(trainer):
    model = LanguageModel(trainer.arrays())
    assert score(model, "She often runs x.") > score(model, "she often run x") + 2
    prefix, _ = model.extend(0, "we")
    total = sum(math.exp(model.extend(prefix, word)[1]) for word in trainer.vocabulary.words[2:])
    assert 0.5 < total < 2


def test_pytorch_gives_the_same_scores(trainer):
    text, layers = "they never don't run xx", trainer.layers
    vectors, biases = layers.words(torch.tensor(trainer.vocabulary.rows(text)))
    wanted = layers.project(layers.lstm(vectors[:-1])[0])
    expected = ((wanted * vectors[1:]).sum() + biases[1:].sum()).item()
    assert score(LanguageModel(trainer.arrays()), text) == pytest.approx(expected, abs=0.3)


def test_pytorch_arrays_that_do_not_fit_are_refused(trainer):
    with pytest.raises(ValueError, match="biases has 4 bytes"):
        LanguageModel(trainer.arrays() | {"words.biases": bytes(4)})
