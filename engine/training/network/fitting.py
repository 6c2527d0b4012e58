"""Fitting a network to a corpus, and letting one network label it for another."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from tflex.engine.training.network import saving
from tflex.engine.training.network.corpus import IGNORED, Answers, Corpus, Text, batches
from tflex.engine.training.network.layers import Layers
from tflex.engine.training.network.readers import WordReader

_RATE, _DECAY, _WARM_UP = 4e-3, 0.05, 0.03
_TAG_WEIGHT, _SENSE_WEIGHT = 0.5, 0.5
_TEACHER_SHARE = 0.4  # of a word's answers, where the treebank has one
_SENSE_EPOCHS, _SENSE_BATCH = 6, 256


def fit(
    layers: Layers,
    corpus: Corpus,
    reader: WordReader,
    texts_of_epoch: Callable[[random.Random], Sequence[Text]],
    epochs: int,
    checkpoint: Path,
    on_progress: Callable[[float], object],
) -> None:
    """It goes on from the checkpoint if there is one. Progress is a share of an epoch."""
    optimizer = torch.optim.AdamW(layers.parameters(), _RATE, (0.9, 0.98), 1e-8, _DECAY, fused=True)
    first = 0
    if checkpoint.exists():
        first, weights, moments = saving.load(checkpoint)
        layers.load_state_dict(weights)
        optimizer.load_state_dict(moments)
        on_progress(first)
    layers.train()
    for epoch in range(first, epochs):
        dice = random.Random(epoch)
        torch.manual_seed(epoch)
        steps = batches(texts_of_epoch(dice))
        dice.shuffle(steps)
        usual_size = sum(int(tokens.count_nonzero()) for _, tokens in steps) / max(len(steps), 1)
        for step, (forms, tokens) in enumerate(steps):
            done = (epoch + (step + 0.5) / len(steps)) / epochs
            optimizer.param_groups[0]["lr"] = _RATE * min(done / _WARM_UP, 1, 1.5 * (1 - done))
            optimizer.zero_grad()
            torch.autograd.backward(_loss(layers, corpus, reader, forms, tokens) / usual_size)
            torch.nn.utils.clip_grad_norm_(layers.parameters(), 1.0)
            optimizer.step()
            on_progress(1 / len(steps))
        saving.save((epoch + 1, layers.state_dict(), optimizer.state_dict()), checkpoint)
    layers.eval()


def _loss(
    layers: Layers, corpus: Corpus, reader: WordReader, forms: Tensor, tokens: Tensor
) -> Tensor:
    inputs = reader.inputs(forms, tokens, is_training=True)
    reading = layers.read(inputs)
    places, weights, is_joined = _head_places(corpus.heads, tokens)
    heads = layers.head_scores(reading, inputs.is_word).log_softmax(-1)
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


def _head_places(heads: Answers, tokens: Tensor) -> tuple[Tensor, Tensor, Tensor]:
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
    log_chances = scores.log_softmax(-1).gather(2, answers.choices[tokens])
    return -(log_chances * answers.weights[tokens]).sum()


def _sense_loss(layers: Layers, corpus: Corpus, seen: Tensor, tokens: Tensor) -> Tensor:
    scores = layers.sense_scores(seen) + corpus.priors[corpus.prior_numbers[tokens]]
    return cross_entropy(scores, corpus.senses[tokens], reduction="sum")


def fit_senses(
    layers: Layers, corpus: Corpus, reader: WordReader, groups: Sequence[Sequence[Text]]
) -> None:
    """Only the layers for senses, which can afford all their corpora. Small ones are repeated."""
    found = [_sense_examples(layers, corpus, reader, some) for some in map(batches, groups) if some]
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
        optimizer.param_groups[0]["lr"] = _RATE / 4 * (1 - step / len(steps))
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
        inputs = reader.inputs(forms, tokens, is_training=False)
        is_sensed = corpus.senses[tokens] != IGNORED
        seen.append(layers.sense_inputs(layers.read(inputs), inputs.is_word, is_sensed))
        sensed.append(tokens[is_sensed])
    return torch.cat(seen), torch.cat(sensed)


@torch.no_grad()
def label(layers: Layers, corpus: Corpus, reader: WordReader, texts: Sequence[Text]) -> None:
    """Add the network's two likeliest answers to the corpus's."""
    for forms, tokens in batches(texts):
        inputs = reader.inputs(forms, tokens, is_training=False)
        reading, is_word = layers.read(inputs), inputs.is_word
        supertags, upos = layers.tag_scores(reading)
        heads = layers.head_scores(reading, is_word)
        has_gold = corpus.upos.weights[tokens][..., 0] > 0
        has_gold_head = corpus.heads.weights[tokens][..., 0] > 0
        seems_word = upos.argmax(-1) != corpus.punctuation_tag
        has_head = is_word & torch.where(has_gold, has_gold_head, seems_word)
        places = torch.where(
            has_gold_head, _head_places(corpus.heads, tokens)[0][..., 0], heads.argmax(-1)
        )
        _add_answers(corpus.relations, layers.relation_scores(reading, places), tokens, has_head)
        _add_answers(corpus.heads, heads, tokens, has_head, are_places=True)
        _add_answers(corpus.supertags, supertags, tokens, is_word)
        _add_answers(corpus.upos, upos, tokens, is_word)


def _add_answers(
    answers: Answers, scores: Tensor, tokens: Tensor, chosen: Tensor, are_places: bool = False
) -> None:
    best, choices = scores.topk(min(2, scores.shape[-1]), -1)
    if are_places:
        choices = tokens.gather(1, choices.flatten(1)).view(choices.shape)
    rows, size = tokens[chosen], choices.shape[-1]
    answers.weights[rows, 0] *= 1 - _TEACHER_SHARE
    answers.choices[rows, 1 : 1 + size] = choices[chosen]
    answers.weights[rows, 1 : 1 + size] = best[chosen].softmax(-1) * (1 - answers.weights[rows, :1])
