"""Fitting a network to a corpus."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from tflex.engine.training.network import saving
from tflex.engine.training.network.corpus import IGNORED, Answers, Corpus, Text, batches
from tflex.engine.training.network.layers import Layers
from tflex.engine.training.network.precision import mixed_precision
from tflex.engine.training.network.readers import WordReader

_DECAY, _WARM_UP = 0.05, 0.03
_ADAPTER_RATE = 6e-4
_TAG_WEIGHT, _SENSE_WEIGHT = 0.5, 0.5
_READ_WORDS = 1400  # at a time, where nothing is trained
_SENSE_EPOCHS, _SENSE_BATCH, _SENSE_RATE = 6, 256, 1e-3


class Schedule(NamedTuple):
    epochs: int
    batch_words: int
    #: The highest learning rate. It rises to that at the start, and falls to 0 at the end.
    rate: float


def fit(
    layers: Layers,
    corpus: Corpus,
    reader: WordReader,
    texts_of_epoch: Callable[[random.Random], Sequence[Text]],
    schedule: Schedule,
    checkpoint: Path,
    on_progress: Callable[[float], object],
) -> None:
    """It goes on from the checkpoint if there is one. Progress is a share of an epoch."""
    trained = torch.nn.ModuleList([layers, reader.parameters])
    groups = [{"params": part.parameters()} for part in trained]
    optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=_DECAY, fused=True)
    first = 0
    if checkpoint.exists():
        first, weights, moments = saving.load(checkpoint)
        trained.load_state_dict(weights)
        optimizer.load_state_dict(moments)
        on_progress(first)
    layers.train()
    for epoch in range(first, schedule.epochs):
        dice = random.Random(epoch)
        torch.manual_seed(epoch)
        steps = batches(texts_of_epoch(dice), schedule.batch_words)
        dice.shuffle(steps)
        usual_size = sum(int(tokens.count_nonzero()) for _, tokens in steps) / max(len(steps), 1)
        for step, (forms, tokens) in enumerate(steps):
            done = (epoch + (step + 0.5) / len(steps)) / schedule.epochs
            rates = schedule.rate, _ADAPTER_RATE
            for group, rate in zip(optimizer.param_groups, rates, strict=True):
                group["lr"] = rate * min(done / _WARM_UP, 1, 1.25 * (1 - done))
            optimizer.zero_grad()
            with mixed_precision():
                loss = _loss(layers, corpus, reader, forms, tokens)
            torch.autograd.backward(loss / usual_size)
            torch.nn.utils.clip_grad_norm_(trained.parameters(), 1.0)
            optimizer.step()
            on_progress(1 / len(steps))
        saving.save((epoch + 1, trained.state_dict(), optimizer.state_dict()), checkpoint)
    layers.eval()


def _loss(
    layers: Layers, corpus: Corpus, reader: WordReader, forms: Tensor, tokens: Tensor
) -> Tensor:
    inputs = reader.inputs(forms, tokens, is_training=True)
    reading = layers.read(inputs)
    places, weights, is_joined = head_places(corpus.heads, tokens)
    heads = layers.head_scores(reading, inputs.is_word).log_softmax(-1, torch.float32)
    loss = -(heads.gather(2, places) * weights).sum()
    likeliest = places.gather(2, weights.argmax(2, keepdim=True))[..., 0]
    relations = layers.relation_scores(reading, likeliest)
    loss += _soft_loss(relations, corpus.relations, tokens * ~is_joined)
    supertags, upos = layers.tag_scores(reading)
    loss += _TAG_WEIGHT * _soft_loss(supertags, corpus.supertags, tokens)
    loss += _TAG_WEIGHT * _soft_loss(upos, corpus.upos, tokens)
    if (is_sensed := corpus.senses[tokens] != IGNORED).any():
        seen = layers.sense_inputs(reading, inputs.is_word, is_sensed)
        loss += _SENSE_WEIGHT * _sense_loss(layers, corpus, seen, tokens[is_sensed])
    return loss


def head_places(heads: Answers, tokens: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The answers as places in the batch, their weights, and which words open a second sentence.

    Such a word's head is the first sentence's root.
    """
    choices, weights = heads.choices[tokens], heads.weights[tokens]
    is_found, places = (choices[..., None] == tokens[:, None, None]).max(-1)
    places = places * (choices > 0)
    is_root = (weights * (choices == 0)).sum(-1) > 0.5
    is_joined = is_root & (is_root.cumsum(1) > 1)
    first_root = is_root.long().argmax(1)[:, None, None]
    places = torch.where(is_joined[..., None] & (choices == 0), first_root, places)
    is_another_word = places != torch.arange(tokens.shape[1])[:, None]
    return places, weights * is_found * is_another_word, is_joined


def _soft_loss(scores: Tensor, answers: Answers, tokens: Tensor) -> Tensor:
    log_chances = scores.log_softmax(-1, torch.float32).gather(2, answers.choices[tokens])
    return -(log_chances * answers.weights[tokens]).sum()


def _sense_loss(layers: Layers, corpus: Corpus, seen: Tensor, tokens: Tensor) -> Tensor:
    scores = layers.sense_scores(seen) + corpus.priors[corpus.prior_numbers[tokens]]
    return cross_entropy(scores, corpus.senses[tokens], reduction="sum")


def fit_senses(
    layers: Layers, corpus: Corpus, reader: WordReader, groups: Sequence[Sequence[Text]]
) -> None:
    """Only the layers for senses, which can afford all their corpora. Small ones are repeated."""
    batched = [batches(texts, _READ_WORDS) for texts in groups]
    found = [_sense_examples(layers, corpus, reader, some) for some in batched if some]
    if not found:
        return
    rows, tokens = map(torch.cat, zip(*found, strict=True))
    sizes = torch.tensor([len(sensed) for _, sensed in found])
    repeats = (sizes.max() / sizes).pow(0.4).round().long().repeat_interleave(sizes)
    pool = torch.arange(len(rows)).repeat_interleave(repeats)
    torch.manual_seed(0)
    order = torch.cat([pool[torch.randperm(len(pool))] for _ in range(_SENSE_EPOCHS)])
    weights = [*layers.sense_hidden.parameters(), *layers.senses.parameters()]
    optimizer = torch.optim.AdamW(weights, weight_decay=_DECAY)
    layers.train()
    for step, some in enumerate(steps := torch.split(order, _SENSE_BATCH)):
        optimizer.param_groups[0]["lr"] = _SENSE_RATE * (1 - step / len(steps))
        optimizer.zero_grad()
        torch.autograd.backward(_sense_loss(layers, corpus, rows[some], tokens[some]))
        optimizer.step()
    layers.eval()


@torch.no_grad()
def _sense_examples(
    layers: Layers, corpus: Corpus, reader: WordReader, steps: list[tuple[Tensor, Tensor]]
) -> tuple[Tensor, Tensor]:
    """What the layers for senses see of each token that has a sense, and those tokens."""
    seen, sensed = [], []
    for forms, tokens in steps:
        is_sensed = corpus.senses[tokens] != IGNORED
        with mixed_precision():
            inputs = reader.inputs(forms, tokens, is_training=False)
            seen.append(layers.sense_inputs(layers.read(inputs), inputs.is_word, is_sensed))
        sensed.append(tokens[is_sensed])
    return torch.cat(seen), torch.cat(sensed)
