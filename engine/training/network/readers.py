"""The ways that a network is shown words: by its own embeddings, or by a pretrained encoder."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from tflex.engine.network.pretrained import PretrainedEncoder
from tflex.engine.training.network.adapters import adapter_arrays, add_adapters
from tflex.engine.training.network.corpus import Corpus
from tflex.engine.training.network.layers import Inputs, Layers, as_bytes, quantized
from tflex.engine.training.network.precision import HAS_BFLOAT16

_SAMPLE = 200  # sentences, for statistics of their vectors
_WORD_DROPOUT, _MASKED_SHARE = 0.04, 0.05
_PRIOR_USES = 0.5  # draws the average of few uses towards 0
_LEAST_USES_FOR_AVERAGE = 2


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
        #: What is trained beside the network's own layers.
        self.parameters = nn.ParameterList()

    def inputs(self, forms: Tensor, tokens: Tensor, is_training: bool) -> Inputs:
        rows = self._rows[forms]
        if is_training:  # so that it learns what to make of new words
            rows = rows * (torch.rand(rows.shape) > _WORD_DROPOUT + 0.25 / (1 + self._uses[rows]))
        vectors = self._vectors(forms, rows, tokens, is_training)
        return Inputs(self._embeddings[rows], self._corpus.features[forms], vectors, tokens > 0)

    def _vectors(
        self, forms: Tensor, rows: Tensor, tokens: Tensor, is_training: bool
    ) -> Tensor | None:
        return None

    def arrays(self, layers: Layers) -> dict[str, bytes]:
        labels = self._labels[self._embeddings[1:] > 0]
        return layers.arrays(layers.words) | {"vocabulary": as_bytes(labels.to(torch.uint32))}


class EncoderReader(WordReader):
    """Each word also gets its vector from a pretrained encoder, which is fine-tuned."""

    def __init__(self, corpus: Corpus, numbers: Sequence[int], least: int, name: str) -> None:
        super().__init__(corpus, numbers, least)
        self._encoder = PretrainedEncoder(name)
        self._encoder.model.to(torch.bfloat16 if HAS_BFLOAT16 else torch.float32)
        self.vector_size = self._encoder.width
        some = numbers[:: 1 + len(numbers) // _SAMPLE]
        with torch.no_grad():
            sample = self._encoder.vectors([corpus.sentences[number].words for number in some])
        self._means, self._spreads = sample.mean(0), sample.std(0).clamp(min=1e-3)
        self._adapters = add_adapters(self._encoder.model)
        self.parameters.extend(p for p in self._encoder.model.parameters() if p.requires_grad)

    def _vectors(self, forms: Tensor, rows: Tensor, tokens: Tensor, is_training: bool) -> Tensor:
        written = self._corpus.written
        sentences = [[written[form] for form in row if form] for row in forms.tolist()]
        with torch.autocast("cpu", enabled=False):  # its weights have their precision already
            found = self._encoder.vectors(sentences, _MASKED_SHARE if is_training else 0)
        vectors = torch.zeros(*forms.shape, self.vector_size)
        vectors[forms > 0] = (found - self._means) / self._spreads
        return vectors

    def arrays(self, layers: Layers) -> dict[str, bytes]:
        assert layers.from_vectors
        weights = layers.from_vectors.weight
        found = super().arrays(layers) | quantized("encoder", weights, torch.zeros(len(weights)))
        found |= {
            "encoder.means": as_bytes(self._means),
            "encoder.spreads": as_bytes(self._spreads),
        }
        return found | adapter_arrays(self._adapters)


class AverageReader(WordReader):
    """Each word also gets the average of a teacher's vectors for it, in their main directions.

    `sums` has, for each fold of the corpus, the sum of each form's vectors there. In training a
    token sees only the other folds, or its own vector would give its answers away.
    """

    def __init__(self, corpus: Corpus, least: int, sums: Sequence[Tensor], size: int) -> None:
        super().__init__(corpus, range(len(corpus.sentences)), least)
        self.vector_size, n_rows = min(size, sums[0].shape[1]), len(self._uses)

        def by_row(by_form: Tensor) -> Tensor:
            found = torch.zeros(n_rows, by_form.shape[1]).index_add_(0, self._rows, by_form.float())
            found[0] = 0
            return found

        # A word weighs in by the root of its uses, between one type and all its tokens.
        total = by_row(sum(fold.float() for fold in sums[1:]) + sums[0])
        weighted = total / self._uses.clamp(min=1)[:, None] ** 0.75
        directions = torch.linalg.eigh(weighted.T @ weighted)[1][:, -self.vector_size :]
        spreads = (total @ directions / self._uses.clamp(min=1)[:, None]).std(0)
        directions = directions / spreads.clamp(min=1e-3).sqrt()
        own = torch.stack([by_row(fold) @ directions for fold in sums])
        uses = torch.zeros(len(sums), n_rows)
        uses.index_put_((corpus.folds, self._rows[corpus.forms]), torch.ones(()), accumulate=True)
        self._averages = own.sum(0) / (self._uses + _PRIOR_USES)[:, None]
        self._held_out = (own.sum(0) - own) / (uses.sum(0) - uses + _PRIOR_USES)[..., None]

    def _vectors(self, forms: Tensor, rows: Tensor, tokens: Tensor, is_training: bool) -> Tensor:
        return self._held_out[self._corpus.folds[tokens], rows]

    def arrays(self, layers: Layers) -> dict[str, bytes]:
        assert layers.from_vectors
        words = layers.words[self._embeddings] + layers.from_vectors(self._averages)
        is_kept = self._uses[1:] >= _LEAST_USES_FOR_AVERAGE
        vocabulary = as_bytes(self._labels[is_kept].to(torch.uint32))
        return layers.arrays(torch.cat([words[:1], words[1:][is_kept]])) | {
            "vocabulary": vocabulary
        }
