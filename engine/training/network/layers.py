"""The network in PyTorch, and its weights as a model holds them for `network.pyx`."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import embedding_bag, relu

from tflex.engine.network.inputs import DISTANCE_BUCKETS, FEATURE_ROWS, distance_bucket
from tflex.grammar.compile.compiled import NetworkHeader

_FARTHEST = 64  # as in network.pyx
_FEATURE_DROPOUT = 0.1


class Shape(NamedTuple):
    width: int  # of a word's embedding
    n_units: int
    n_layers: int
    part_size: int
    dropout: float


class Inputs(NamedTuple):
    """By sentence and place. The first place is the root, and the last ones lie past the end."""

    words: Tensor
    features: Tensor
    #: From a pretrained encoder, or the word's average there; None without one.
    vectors: Tensor | None
    is_word: Tensor


class Parts(NamedTuple):
    """What is made of a word's state for each question, in the order that a model stores."""

    arc_dependent: Tensor
    arc_head: Tensor
    relation_dependent: Tensor
    relation_head: Tensor
    tags: Tensor


_N_PARTS = len(Parts._fields)


class Reading(NamedTuple):
    embedded: Tensor
    states: Tensor
    parts: Parts


class Layers(nn.Module):
    def __init__(self, shape: Shape, header: NetworkHeader, n_words: int, vector_size: int) -> None:
        super().__init__()
        width, units, part = shape.width, shape.n_units, shape.part_size
        self.shape, self.n_supertags = shape, len(header.supertags)
        self.words = nn.Parameter(0.05 * torch.randn(n_words, width))
        self.features = nn.Parameter(0.05 * torch.randn(FEATURE_ROWS, width))
        self.from_vectors = nn.Linear(vector_size, width, bias=False) if vector_size else None
        sizes = [width, *[2 * units] * (shape.n_layers - 1)]
        self.lstms = nn.ModuleList(
            nn.LSTM(size, units, batch_first=True, bidirectional=True) for size in sizes
        )
        self.project = nn.Linear(2 * units, _N_PARTS * part)
        self.arcs = nn.Linear(part, part + DISTANCE_BUCKETS)
        self.sides = nn.Parameter(torch.zeros(3, part))
        self.relations = nn.Linear(part, len(header.relations))
        self.tags = nn.Linear(part, len(header.supertags) + len(header.upos))
        self.sense_hidden = nn.Linear(2 * (units + width), 128)
        self.senses = nn.Linear(128, max(1, len(header.supersenses)))
        self._buckets = torch.tensor(list(map(distance_bucket, range(-_FARTHEST, _FARTHEST + 1))))
        for name, weights in self.lstms.named_parameters():
            if "weight" in name:
                for gate in weights.data.chunk(4):
                    nn.init.orthogonal_(gate)

    def read(self, inputs: Inputs) -> Reading:
        rows = inputs.features.flatten(0, 1)
        kept = (rows > 0).float()
        if self.training:
            kept *= (torch.rand(rows.shape) > _FEATURE_DROPOUT) / (1 - _FEATURE_DROPOUT)
        features = embedding_bag(rows, self.features, mode="sum", per_sample_weights=kept)
        embedded = nn.functional.embedding(inputs.words, self.words)
        embedded = embedded + features.view(embedded.shape)
        if self.from_vectors and inputs.vectors is not None:
            embedded = embedded + self.from_vectors(self._dropped(inputs.vectors, 0.5))
        states = embedded
        for lstm in self.lstms:
            states = lstm(self._dropped(states))[0]
        parts = self._dropped(relu(self.project(self._dropped(states))), 0.5)
        return Reading(embedded, states, Parts(*parts.chunk(_N_PARTS, -1)))

    def _dropped(self, values: Tensor, share: float = 1) -> Tensor:
        """The same units throughout a sentence (Gal and Ghahramani 2016)."""
        if not self.training:
            return values
        kept = 1 - share * self.shape.dropout
        return values * ((torch.rand(len(values), 1, values.shape[-1]) < kept) / kept)

    def head_scores(self, reading: Reading, is_word: Tensor) -> Tensor:
        """By sentence, dependent and head."""
        wanted, by_distance = self.arcs(reading.parts.arc_dependent).split(
            [self.shape.part_size, DISTANCE_BUCKETS], -1
        )
        places = torch.arange(is_word.shape[1])
        distances = (places - places[:, None]).clamp(-_FARTHEST, _FARTHEST)
        buckets = self._buckets[distances + _FARTHEST] * (places > 0)
        scores: Tensor = wanted @ reading.parts.arc_head.mT
        is_possible = (is_word | (places == 0))[:, None] & (distances != 0)
        by_pair: Tensor = by_distance.gather(2, buckets.expand(scores.shape))
        return (scores + by_pair).masked_fill(~is_possible, -1e4)

    def relation_scores(self, reading: Reading, heads: Tensor) -> Tensor:
        """To the heads at these places."""
        related = reading.parts.relation_dependent
        governors = reading.parts.relation_head.gather(1, heads[..., None].expand(related.shape))
        # 0 for the root, 1 for a head on the left, and 2 for one on the right.
        sides = (heads > 0) * (1 + (heads > torch.arange(heads.shape[1])))
        side = nn.functional.embedding(sides, self.sides)
        scores: Tensor = self.relations(relu(related - governors + side))
        return scores

    def tag_scores(self, reading: Reading) -> tuple[Tensor, Tensor]:
        """Of supertags, and of parts of speech."""
        scores = self.tags(reading.parts.tags)
        return scores[..., : self.n_supertags], scores[..., self.n_supertags :]

    @staticmethod
    def sense_inputs(reading: Reading, is_word: Tensor, chosen: Tensor) -> Tensor:
        """For the `chosen` words: the state, the embedding, and the sentence's mean embedding."""
        counted = is_word[..., None]
        topic = (reading.embedded * counted).sum(1, keepdim=True) / counted.sum(1, keepdim=True)
        seen = reading.states, reading.embedded, topic.expand(reading.embedded.shape)
        return torch.cat([values[chosen] for values in seen], -1)

    def sense_scores(self, inputs: Tensor) -> Tensor:
        inputs = nn.functional.dropout(inputs, self.shape.dropout, self.training)
        scores: Tensor = self.senses(relu(self.sense_hidden(inputs)))
        return scores

    def arrays(self, words: Tensor) -> dict[str, bytes]:
        """`words` are whole embeddings: that of unknown words, and then the vocabulary's."""
        found = {"sides": as_bytes(self.sides)}
        found |= quantized("words", words) | quantized("features", self.features)
        for name in ("project", "arcs", "relations", "tags", "sense_hidden", "senses"):
            layer = getattr(self, name)
            found |= quantized(name, layer.weight, layer.bias)
        for number, lstm in enumerate(self.lstms):
            weights, ways = dict(lstm.named_parameters()), ("l0", "l0_reverse")
            inputs = torch.cat([weights[f"weight_ih_{way}"] for way in ways])
            biases = torch.cat([weights[f"bias_ih_{w}"] + weights[f"bias_hh_{w}"] for w in ways])
            found |= quantized(f"lstm{number}.input", inputs, biases)
            for name, way in zip(("forward", "backward"), ways, strict=True):
                own = weights[f"weight_hh_{way}"]
                found |= quantized(f"lstm{number}.{name}", own, torch.zeros(len(own)))
        return found


def quantized(name: str, weights: Tensor, biases: Tensor | None = None) -> dict[str, bytes]:
    """One byte a weight, and a scale for each row."""
    scales = weights.detach().abs().amax(1).clamp(min=1e-8) / 127
    rounded = (weights.detach() / scales[:, None]).round().to(torch.int8)
    found = {f"{name}.weights": as_bytes(rounded), f"{name}.scales": as_bytes(scales)}
    return found if biases is None else found | {f"{name}.biases": as_bytes(biases)}


def as_bytes(values: Tensor) -> bytes:
    return values.detach().contiguous().numpy().tobytes()
