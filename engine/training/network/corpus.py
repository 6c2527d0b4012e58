"""The training sentences as tensors: what the network is shown, and what it should answer."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy
import torch
from torch import Tensor

from tflex.engine.network import inputs
from tflex.engine.training.lessons import Lesson, Sentence
from tflex.grammar.compile.compiled import NetworkHeader
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.word_senses.lookup import SenseInventory

#: A word's answers to one question: the treebank's, and a teacher's three likeliest.
N_ANSWERS = 4
#: Sentences are dealt into so many folds, which a teacher labels one at a time.
N_FOLDS = 4
IGNORED = -100  # PyTorch's mark for no answer
_MOST_FEATURES, _LONGEST = 16, 120
_SPOKEN_SHARE, _UNFINISHED_SHARE, _JOINED_SHARE = 0.1, 0.05, 0.02


class Answers(NamedTuple):
    """By token. An answer with no weight is none."""

    choices: Tensor
    weights: Tensor

    @classmethod
    def of(cls, gold: Sequence[int]) -> "Answers":
        choices = torch.zeros(len(gold), N_ANSWERS, dtype=torch.long)
        choices[:, 0] = torch.tensor(gold)
        weights = torch.zeros(choices.shape)
        weights[:, 0] = choices[:, 0] != IGNORED
        return cls(choices.clamp(min=0), weights)


class Text(NamedTuple):
    """A sentence as it is shown: the numbers of its forms, and those of its tokens."""

    forms: list[int]
    tokens: list[int]


class Corpus:
    """Tokens are numbered through all sentences, from 1. Heads are such numbers, or 0."""

    def __init__(
        self,
        sentences: list[Sentence],
        header: NetworkHeader,
        lexicon: Lexicon,
        inventory: SenseInventory,
    ) -> None:
        self.sentences, self._header = sentences, header
        self.firsts = list(accumulate((len(s.words) for s in sentences), initial=1))
        written = {word for sentence in sentences for word in sentence.words}
        forms = ["", *sorted(written | {word.lower() for word in written})]
        #: By form.
        self.written = forms
        self._numbers = {form: number for number, form in enumerate(forms)}
        self._lowered = [self._numbers.get(form.lower(), at) for at, form in enumerate(forms)]
        spellings = ["", *map(lexicon.spelling, lexicon.tokens(" ".join(forms[1:]), forms[1:]))]
        rows = [[inputs.EDGE_ROW]] + [
            inputs.feature_rows(form, spelling, lexicon.categories(spelling))
            for form, spelling in zip(forms[1:], spellings[1:], strict=True)
        ]
        #: By form: its features' rows, and its label in a vocabulary.
        self.features = torch.tensor(
            [(row + [0] * _MOST_FEATURES)[:_MOST_FEATURES] for row in rows]
        )
        self.labels = torch.tensor([-1, *map(inputs.word_label, spellings[1:])])
        #: By token.
        self._forms = [0, *[self._numbers[w] for s in sentences for w in s.words]]
        self.forms = torch.tensor(self._forms)
        sizes = torch.tensor([1, *[len(sentence.words) for sentence in sentences]])
        self.folds = (torch.arange(-1, len(sentences)) % N_FOLDS).repeat_interleave(sizes)
        self._find_answers()
        self._find_senses(inventory)

    def _find_answers(self) -> None:
        header = self._header
        self._supertags = {label: at for at, (label, _) in enumerate(header.supertags)}
        self._relations = {name: at for at, name in enumerate(header.relations)}
        upos = {name: at for at, name in enumerate(header.upos)}
        no_answers = (IGNORED,) * 4
        rows = [no_answers]
        for first, sentence in zip(self.firsts, self.sentences, strict=False):
            if sentence.lesson:
                pairs = zip(self._answers(first, sentence.lesson), sentence.upos, strict=True)
                rows += [(*answers, upos.get(tag, IGNORED)) for answers, tag in pairs]
            else:
                rows += [no_answers] * len(sentence.words)
        self.heads, self.relations, self.supertags, self.upos = map(
            Answers.of, zip(*rows, strict=True)
        )
        self.punctuation_tag = upos.get("PUNCT", IGNORED)

    def _answers(self, first: int, lesson: Lesson) -> Iterator[tuple[int, int, int]]:
        """Yield each word's head, relation and supertag. `first` is the first word's token."""
        for head, relation, supertag in zip(
            lesson.heads, lesson.relations, lesson.supertags, strict=True
        ):
            arc = (first + head - 1 if head else 0), self._relations.get(relation, IGNORED)
            entry = self._supertags.get(supertag[0], IGNORED) if supertag else IGNORED
            yield (IGNORED, IGNORED, entry) if relation == "punct" else (*arc, entry)

    def add_lesson(self, first: int, lesson: Lesson, share: float) -> None:
        """Give it that share of the answers of a sentence without a tree, from its first token."""
        given = torch.tensor(list(self._answers(first, lesson))).T
        for answers, choices in zip(
            (self.heads, self.relations, self.supertags), given, strict=True
        ):
            tokens = first + (choices != IGNORED).nonzero()[:, 0]
            answers.weights[tokens] *= 1 - share
            answers.choices[tokens, 0], answers.weights[tokens, 0] = choices[tokens - first], share

    def _find_senses(self, inventory: SenseInventory) -> None:
        names = self._header.supersenses
        numbers: dict[tuple[str, str], int] = {}
        senses, priors = [IGNORED], [0]
        for sentence in self.sentences:
            for sensed in sentence.senses or [None] * len(sentence.words):
                senses.append(names.index(sensed[1]) if sensed else IGNORED)
                priors.append(numbers.setdefault(sensed, len(numbers)) if sensed else 0)
        self.senses, self.prior_numbers = torch.tensor(senses), torch.tensor(priors)
        parts = [(lemma, name.partition(".")[0], name) for lemma, name in numbers]
        self.priors = torch.tensor(
            [inventory.prior(inventory.senses(w, p), p, name) for w, p, name in parts]
        )

    def text(self, number: int) -> Text:
        first, end = self.firsts[number : number + 2]
        return Text(self._forms[first:end], list(range(first, end)))

    def varied(self, texts: list[Text], dice: random.Random) -> Iterator[Text]:
        """Some as a recogniser writes them, some without their last mark, and some in pairs."""
        best = self.upos.choices.gather(1, self.upos.weights.argmax(1, keepdim=True))[:, 0]
        is_mark = (best == self.punctuation_tag).tolist()
        for text, other in zip(texts, texts[-1:] + texts, strict=False):
            forms, tokens = text
            throw = dice.random()
            if throw < _SPOKEN_SHARE and not all(is_mark[token] for token in tokens):
                kept = [at for at, token in enumerate(tokens) if not is_mark[token]]
                yield Text([self._lowered[forms[at]] for at in kept], [tokens[at] for at in kept])
            elif throw > 1 - _UNFINISHED_SHARE and is_mark[tokens[-1]] and len(tokens) > 1:
                yield Text(forms[:-1], tokens[:-1])
            elif dice.random() < _JOINED_SHARE and is_mark[tokens[-1]] and other is not text:
                yield Text(forms + other.forms, tokens + other.tokens)
            else:
                yield text

    def counts(self, numbers: Sequence[int]) -> Counter[int]:
        """Of the labels of the words in these sentences."""
        forms = [form for number in numbers for form in self.text(number).forms]
        return Counter(self.labels[forms].tolist())


def batches(texts: Sequence[Text], n_words: int) -> list[tuple[Tensor, Tensor]]:
    """Forms and tokens of texts of nearly one length, with 0 before and after each."""
    groups: list[list[Text]] = []
    for text in sorted(texts, key=lambda text: len(text.forms)):
        if len(text.forms) > _LONGEST:
            break
        if not groups or not _has_room(groups[-1], len(text.forms), n_words):
            groups.append([])
        groups[-1].append(text)

    def padded(rows: Sequence[list[int]]) -> Tensor:
        size = len(rows[-1]) + 1
        return torch.from_numpy(numpy.array([[0, *row, *[0] * (size - len(row))] for row in rows]))

    return [
        (padded([t.forms for t in group]), padded([t.tokens for t in group])) for group in groups
    ]


def _has_room(group: list[Text], size: int, n_words: int) -> bool:
    """For a text of this size, to which all the others would be padded."""
    is_much_longer = size > 1.3 * len(group[0].forms) + 2
    return (size + 2) * len(group) <= n_words and not is_much_longer
