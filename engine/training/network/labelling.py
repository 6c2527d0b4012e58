"""Letting a teacher answer for every sentence of a corpus, so that a student can learn from it."""

from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor

from tflex.engine.training.network import saving
from tflex.engine.training.network.corpus import N_ANSWERS, N_FOLDS, Answers, Corpus, batches
from tflex.engine.training.network.fitting import head_places
from tflex.engine.training.network.layers import Layers
from tflex.engine.training.network.precision import mixed_precision
from tflex.engine.training.network.readers import WordReader

_TEACHER_SHARE = 0.4  # of a word's answers, where the treebank has one
_BATCH_WORDS = 1400


def label(
    teacher: Layers,
    corpus: Corpus,
    reader: WordReader,
    checkpoint: Path,
    on_words: Callable[[int], object],
) -> list[Tensor]:
    """Add the teacher's likeliest answers to the corpus's.

    Return, for each fold, the sum of the encoder's vectors for each form. Each fold is saved
    beside `checkpoint` when it is done.
    """
    questions = corpus.heads, corpus.relations, corpus.supertags, corpus.upos
    tables, all_sums = [table for answers in questions for table in answers], []
    for fold in range(N_FOLDS):
        file, is_own = checkpoint.with_stem(f"{checkpoint.stem}-{fold}"), corpus.folds == fold
        if file.exists():
            sums, *saved = saving.load(file)
            for table, rows in zip(tables, saved, strict=True):
                table[is_own] = rows
            on_words(int(is_own.sum()))
        else:
            sums = _label_fold(teacher, corpus, reader, fold, on_words)
            saving.save((sums, *[table[is_own] for table in tables]), file)
        all_sums.append(sums)
    return all_sums


@torch.no_grad()
def _label_fold(
    teacher: Layers,
    corpus: Corpus,
    reader: WordReader,
    fold: int,
    on_words: Callable[[int], object],
) -> Tensor:
    texts = list(map(corpus.text, range(fold, len(corpus.sentences), N_FOLDS)))
    sums = torch.zeros(len(corpus.written), reader.vector_size)
    for forms, tokens in batches(texts, _BATCH_WORDS):
        with mixed_precision():
            inputs = reader.inputs(forms, tokens, is_training=False)
            reading, is_word = teacher.read(inputs), inputs.is_word
            supertags, upos = teacher.tag_scores(reading)
            heads = teacher.head_scores(reading, is_word)
            has_gold = corpus.upos.weights[tokens][..., 0] > 0
            has_gold_head = corpus.heads.weights[tokens][..., 0] > 0
            gold_heads = head_places(corpus.heads, tokens)[0][..., 0]
            places = torch.where(has_gold_head, gold_heads, heads.argmax(-1))
            relations = teacher.relation_scores(reading, places)
        seems_word = upos.argmax(-1) != corpus.punctuation_tag
        has_head = is_word & torch.where(has_gold, has_gold_head, seems_word)
        _add_answers(corpus.relations, relations, tokens, has_head)
        _add_answers(corpus.heads, heads, tokens, has_head, are_places=True)
        _add_answers(corpus.supertags, supertags, tokens, is_word)
        _add_answers(corpus.upos, upos, tokens, is_word)
        assert inputs.vectors is not None
        sums.index_add_(0, forms[is_word], inputs.vectors[is_word])
        on_words(int(is_word.sum()))
    return sums.bfloat16()


def _add_answers(
    answers: Answers, scores: Tensor, tokens: Tensor, chosen: Tensor, are_places: bool = False
) -> None:
    best, choices = scores.float().topk(min(N_ANSWERS - 1, scores.shape[-1]), -1)
    if are_places:
        choices = tokens.gather(1, choices.flatten(1)).view(choices.shape)
    rows, size = tokens[chosen], choices.shape[-1]
    answers.weights[rows, 0] *= 1 - _TEACHER_SHARE
    answers.choices[rows, 1 : 1 + size] = choices[chosen]
    answers.weights[rows, 1 : 1 + size] = best[chosen].softmax(-1) * (1 - answers.weights[rows, :1])
