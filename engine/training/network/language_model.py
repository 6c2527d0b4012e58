"""Training the language model that `engine/network/language_model.pyx` runs.

It is one LSTM layer, with the same word vectors on both sides. They are made from a pretrained
encoder's, since a million words are too few to learn them. The softmax is sampled, and a penalty
keeps its sum near 1 (Devlin and others 2014), so that a parser never has to work that sum out.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, embedding

from tflex.engine.network.spoken_words import BOUNDARY, UNKNOWN, spoken_words
from tflex.engine.training.network.layers import quantized

_WIDTH, _UNITS, _DIRECTIONS = 128, 256, 320
_LEAST_USES, _OWN_VECTORS = 2, 2500  # only the commonest words get a vector of their own too
_BATCH_WORDS, _LONGEST, _SAMPLES = 700, 50, 384
_RATE, _DROPOUT, _SUM_PENALTY = 4e-3, 0.1, 0.15


class Vocabulary:
    def __init__(self, texts: Sequence[str]) -> None:
        forms = defaultdict[str, Counter[str]](Counter)
        for text in texts:
            for word in spoken_words(text):
                forms[word.lower()][word] += 1
        counts = Counter({word: own.total() for word, own in forms.items()})
        known = [word for word, count in counts.most_common() if count >= _LEAST_USES]
        self.words = ["</s>", "<unk>", *known]
        #: As each is mostly written.
        self.forms = [*self.words[:2], *[forms[word].most_common(1)[0][0] for word in known]]
        self.n_unknown = max(1, len(counts) - len(known))
        self.uses = torch.tensor([len(texts), self.n_unknown, *map(counts.get, known)])
        self._rows = {word: row for row, word in enumerate(self.words)}

    def rows(self, text: str) -> list[int]:
        rows = [self._rows.get(word.lower(), UNKNOWN) for word in spoken_words(text)]
        return [BOUNDARY, *rows, BOUNDARY][:_LONGEST]


def encoder_vectors(name: str, forms: Sequence[str]) -> Tensor:
    """The mean of the input vectors of each form's pieces, in their main directions."""
    from transformers import AutoModel, AutoTokenizer

    tokenizer = AutoTokenizer.from_pretrained(name)
    table = AutoModel.from_pretrained(name, num_hidden_layers=0).get_input_embeddings().weight.data
    written = [form if form.startswith(("'", "<")) else f" {form}" for form in forms]
    pieces = tokenizer(written, add_special_tokens=False)["input_ids"]
    vectors = torch.stack([table[own].mean(0) for own in pieces])
    vectors -= vectors.mean(0)
    vectors = vectors @ torch.linalg.eigh(vectors.T @ vectors)[1][:, -_DIRECTIONS:]
    scaled: Tensor = vectors / vectors.std()
    return scaled


class Layers(nn.Module):
    def __init__(self, vectors: Tensor, uses: Tensor) -> None:
        super().__init__()
        self.vectors, self.log_shares = vectors, (uses / uses.sum()).log()
        self.noise = uses**0.75 / (uses**0.75).sum()
        # The last column is a word's bias.
        self.from_vectors = nn.Linear(vectors.shape[1], _WIDTH + 1, bias=False)
        self.own = nn.Parameter(torch.zeros(_OWN_VECTORS + 1, _WIDTH + 1))
        self.lstm = nn.LSTM(_WIDTH, _UNITS, batch_first=True)
        self.project = nn.Linear(_UNITS, _WIDTH)

    def words(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """Their vectors and their biases."""
        own = embedding(rows.clamp(max=_OWN_VECTORS), self.own, padding_idx=_OWN_VECTORS)
        both = 0.25 * self.from_vectors(self.vectors[rows]) + own
        return both[:, :-1], both[:, -1] + self.log_shares[rows]

    def loss(self, rows: Tensor, is_word: Tensor) -> Tensor:
        """By sentence and place. `is_word` is true where a word or the end is to be predicted."""
        sampled = torch.multinomial(self.noise, 2 * _SAMPLES, replacement=True)
        others, times = torch.unique(sampled, return_counts=True)
        distinct, places = torch.unique(torch.cat([rows.flatten(), others]), return_inverse=True)
        vectors, biases = self.words(distinct)
        own, drawn = places[: rows.numel()].view(rows.shape), places[rows.numel() :]
        states = self.lstm(dropout(embedding(own[:, :-1], vectors), _DROPOUT, self.training))[0]
        wanted = self.project(dropout(states[is_word], _DROPOUT, self.training))
        targets = own[:, 1:][is_word]
        right = (wanted * embedding(targets, vectors)).sum(1) + biases[targets]
        weights = (times / (len(sampled) * self.noise[others])).log()
        wrong = torch.addmm(biases[drawn] + weights, wanted, vectors[drawn].T)
        wrong = wrong.masked_fill(targets[:, None] == drawn, -1e4)
        log_sums = torch.logaddexp(right, wrong.logsumexp(1))
        losses: Tensor = log_sums - right + _SUM_PENALTY * log_sums**2
        return losses.mean()


class LanguageModelTrainer:
    """Each epoch has its own texts, so that the last ones can be those most like speech."""

    def __init__(self, epochs: Sequence[Sequence[str]], encoder: str) -> None:
        torch.manual_seed(0)
        self.vocabulary = Vocabulary(list(dict.fromkeys(t for texts in epochs for t in texts)))
        self.layers = Layers(encoder_vectors(encoder, self.vocabulary.forms), self.vocabulary.uses)
        self.optimizer = torch.optim.AdamW(
            self.layers.parameters(), _RATE, (0.9, 0.98), weight_decay=0.03, fused=True
        )
        dice = random.Random(0)
        self.epochs = [list(self._batches(texts, dice)) for texts in epochs]

    def _batches(self, texts: Sequence[str], dice: random.Random) -> Iterator[list[list[int]]]:
        sentences = sorted(map(self.vocabulary.rows, dice.sample(texts, len(texts))), key=len)
        # Sentences of one length would teach when to end, batch by batch.
        sentences.sort(key=lambda rows: len(rows) * dice.uniform(0.8, 1.2))
        batches, size = [list[list[int]]()], 0
        for rows in sentences:
            if size > _BATCH_WORDS:
                batches.append([])
                size = 0
            batches[-1].append(rows)
            size += len(rows)
        yield from dice.sample(batches, len(batches))

    def run_epoch(self, number: int) -> float:
        """Its mean loss."""
        torch.manual_seed(number)
        first, n_steps = sum(map(len, self.epochs[:number])), sum(map(len, self.epochs))
        total = 0.0
        for step, batch in enumerate(self.epochs[number], first):
            rate = _RATE * min((step + 1) / 50, 1, 1.5 * (1 - step / n_steps))
            self.optimizer.param_groups[0]["lr"] = rate
            rows = nn.utils.rnn.pad_sequence(list(map(torch.tensor, batch)), batch_first=True)
            lengths = torch.tensor(list(map(len, batch)))
            loss = self.layers.loss(rows, torch.arange(1, rows.shape[1]) < lengths[:, None])
            self.optimizer.zero_grad()
            torch.autograd.backward(loss)
            nn.utils.clip_grad_norm_(self.layers.parameters(), 1.0)
            self.optimizer.step()
            total += loss.item()
        return total / len(self.epochs[number])

    def arrays(self) -> dict[str, bytes]:
        layers, lstm = self.layers, dict(self.layers.lstm.named_parameters())
        vectors, biases = layers.words(torch.arange(len(self.vocabulary.words)))
        biases = biases.detach().clone()
        biases[UNKNOWN] -= math.log(self.vocabulary.n_unknown)
        return {
            "vocabulary": "\n".join(self.vocabulary.words).encode(),
            **quantized("words", vectors, biases),
            **quantized("input", lstm["weight_ih_l0"], lstm["bias_ih_l0"] + lstm["bias_hh_l0"]),
            **quantized("recurrent", lstm["weight_hh_l0"], torch.zeros(4 * _UNITS)),
            **quantized("project", layers.project.weight, layers.project.bias),
        }
