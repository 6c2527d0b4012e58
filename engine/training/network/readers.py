"""The two ways that a network is shown words: by its own embeddings, or by a pretrained encoder."""

from collections.abc import Sequence

import torch
from torch import Tensor

from tflex.engine.training.network.corpus import Corpus
from tflex.engine.training.network.layers import Inputs, Layers, as_bytes, quantized

_SAMPLE = 50_000  # tokens, for statistics of their vectors
_WORD_DROPOUT = 0.06
_PRIOR_USES = 0.5  # draws the average of few uses towards 0


class WordReader:
    """Words with at least `least` uses in the sentences of these numbers have an embedding."""

    vector_size = 0

    def __init__(self, corpus: Corpus, numbers: Sequence[int], least: int) -> None:
        self._corpus, counts = corpus, corpus.counts(numbers)
        self._labels = torch.tensor(sorted(counts), dtype=torch.long)
        self._uses = torch.tensor([0, *[counts[label] for label in sorted(counts)]])
        is_embedded = self._uses >= least
        #: By row of the vocabulary, where 0 is for all other words; and the rows by form.
        self._embeddings = is_embedded.cumsum(0) * is_embedded
        self._rows = torch.searchsorted(self._labels, corpus.labels) + 1
        self._rows *= torch.isin(corpus.labels, self._labels)
        self.n_words = int(is_embedded.sum()) + 1

    def inputs(self, forms: Tensor, tokens: Tensor, is_training: bool) -> Inputs:
        rows = self._rows[forms]
        if is_training:  # so that it learns what to make of new words
            rows = rows * (torch.rand(rows.shape) > _WORD_DROPOUT + 0.25 / (1 + self._uses[rows]))
        vectors = self._vectors(rows, tokens)
        return Inputs(self._embeddings[rows], self._corpus.features[forms], vectors, tokens > 0)

    def _vectors(self, rows: Tensor, tokens: Tensor) -> Tensor | None:
        return None

    def arrays(self, layers: Layers) -> dict[str, bytes]:
        labels = self._labels[self._embeddings[1:] > 0]
        return layers.arrays(layers.words) | {"vocabulary": as_bytes(labels.to(torch.uint32))}


class EncoderReader(WordReader):
    def __init__(self, corpus: Corpus, numbers: Sequence[int], least: int, vectors: Tensor) -> None:
        """`vectors` are by token."""
        super().__init__(corpus, numbers, least)
        self._table, self.vector_size = vectors, vectors.shape[1]
        self._means, self._spreads = _moments(vectors)

    def _vectors(self, rows: Tensor, tokens: Tensor) -> Tensor:
        return (self._table[tokens].float() - self._means) / self._spreads * (tokens > 0)[..., None]

    def arrays(self, layers: Layers) -> dict[str, bytes]:
        assert layers.from_vectors
        weights = layers.from_vectors.weight
        found = super().arrays(layers) | quantized("encoder", weights, torch.zeros(len(weights)))
        return found | {
            "encoder.means": as_bytes(self._means),
            "encoder.spreads": as_bytes(self._spreads),
        }


class AverageReader(WordReader):
    """Each word also gets the average of a teacher's vectors for it, in their main directions.

    In training a token's own vector is left out of that, or it would give its answers away.
    """

    def __init__(
        self, corpus: Corpus, numbers: Sequence[int], least: int, vectors: Tensor, size: int
    ) -> None:
        super().__init__(corpus, numbers, least)
        means, spreads = _moments(vectors)
        self._is_encoded, self.vector_size = vectors.any(1), min(size, vectors.shape[1])
        rows = self._rows[corpus.forms] * self._is_encoded
        sums = torch.zeros(len(self._uses), vectors.shape[1])
        for some, values in zip(
            torch.split(rows, _SAMPLE), torch.split(vectors, _SAMPLE), strict=True
        ):
            sums.index_add_(0, some, (values.float() - means) / spreads)
        sums[0] = 0
        # A word weighs in by the root of its uses, between one type and all its tokens.
        weighted = sums / self._uses.clamp(min=1)[:, None] ** 0.75
        directions = torch.linalg.eigh(weighted.T @ weighted)[1][:, -self.vector_size :]
        self._sums = sums @ directions
        scale = 1 / (self._sums / self._uses.clamp(min=1)[:, None]).std(0).clamp(min=1e-3).sqrt()
        self._sums *= scale
        own = [
            (v.float() - means) / spreads @ directions * scale
            for v in torch.split(vectors, _SAMPLE)
        ]
        self._own = (torch.cat(own) * self._is_encoded[:, None]).half()

    def _vectors(self, rows: Tensor, tokens: Tensor) -> Tensor:
        others = self._uses[rows] - self._is_encoded[tokens].long()
        sums: Tensor = (self._sums[rows] - self._own[tokens]) * (others > 0)[..., None]
        return sums / (others.clamp(min=0) + _PRIOR_USES)[..., None]

    def arrays(self, layers: Layers) -> dict[str, bytes]:
        assert layers.from_vectors
        averages = self._sums / (self._uses + _PRIOR_USES)[:, None]
        words = layers.words[self._embeddings] + layers.from_vectors(averages)
        return layers.arrays(words) | {"vocabulary": as_bytes(self._labels.to(torch.uint32))}


def _moments(vectors: Tensor) -> tuple[Tensor, Tensor]:
    sample = vectors[:: 1 + len(vectors) // _SAMPLE].float()
    sample = sample[sample.any(1)]
    return sample.mean(0), sample.std(0).clamp(min=1e-3)
