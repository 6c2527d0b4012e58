"""A corpus as a pretrained encoder sees it. This is the slow step, so it is kept on disk."""

import hashlib
import json
from collections.abc import Callable, Sequence
from pathlib import Path

import torch
from torch import Tensor

from tflex.engine.network.pretrained import PretrainedEncoder
from tflex.engine.training.network import saving

Words = tuple[str, ...]

_BATCH_WORDS = 600


def encoded(
    corpus: Sequence[Words], name: str, checkpoints: Path, on_words: Callable[[int], object]
) -> dict[Words, Tensor]:
    """Each sentence's vectors, by the encoder of that name."""
    sentences = sorted(set(corpus), key=lambda words: (len(words), words))
    digest = hashlib.sha256(json.dumps([name, sentences]).encode()).hexdigest()
    file = checkpoints / f"vectors-{digest[:16]}.pt"
    if not file.exists():
        encoder, first, rows = PretrainedEncoder(name), 0, list[Tensor]()
        while first < len(sentences):
            batch = sentences[first : first + 1 + _BATCH_WORDS // (2 + len(sentences[first]))]
            rows += [vectors.half() for vectors in encoder.vectors(batch)]
            first += len(batch)
            on_words(sum(map(len, batch)))
        saving.save(torch.cat(rows), file)
    table = saving.load(file, mmap=True)
    return dict(zip(sentences, table.split(list(map(len, sentences))), strict=True))
