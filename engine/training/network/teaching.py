"""From lessons to networks: first a teacher over a pretrained encoder, and then the small one."""

import hashlib
import json
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import torch
from tqdm import tqdm

from tflex.engine.training.lessons import PASSED_OVER, WITHIN_PHRASE, Sentence, slots_of
from tflex.engine.training.network import fitting
from tflex.engine.training.network.corpus import Corpus, Text
from tflex.engine.training.network.encoding import Words, encoded
from tflex.engine.training.network.layers import Layers, Shape
from tflex.engine.training.network.readers import AverageReader, EncoderReader, WordReader
from tflex.engine.training.oracle import MOST_RELATIONS
from tflex.grammar.compile.compiled import NetworkHeader
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.word_senses.inventory import SenseInventory

EPOCHS = 24
_SMALL, _TEACHER = Shape(128, 128, 3, 96, 0.22), Shape(256, 192, 2, 128, 0.3)
_TEACHER_EPOCHS = 0.3  # for each of the small network's
#: What a unit of cost takes off the grammar's score, for an arc and for a supertag.
_ARC_WEIGHT, _SUPERTAG_WEIGHT = 3.0, 1.1
#: Of a corpus without trees, the teacher reads this many words.
_MOST_ENCODED = 300_000
#: How likely an epoch is to have a sentence with no tree.
_BARE_FOR_TEACHER, _BARE = 0.15, 0.5
#: And one with a tree: for each of its words, and at least.
_PER_WORD, _LEAST_CHANCE = 0.11, 0.35
#: Up to so many, every epoch has all that have a tree.
_FEW_SENTENCES = 5000
#: That a word needs for an embedding of its own.
_LEAST_USES, _LEAST_USES_FOR_TEACHER, _LEAST_USES_AFTER_TEACHER = 2, 30, 4
_LEAST_USES_OF_SUPERTAG = 3
_BAR = "{l_bar}{bar}| {n:.1f}/{total:.0f} epochs [{elapsed}<{remaining}]"


class Trained(NamedTuple):
    header: NetworkHeader
    arrays: dict[str, bytes]


class Material(NamedTuple):
    sentences: list[Sentence]
    #: The words of each file's sentences, and whether they have trees.
    files: list[tuple[list[Words], bool]]
    #: As `packed_inventory` gives it; empty without senses.
    inventory: bytes


def networks(
    material: Material,
    lexicon: Lexicon,
    encoder: str | None,
    epochs: int,
    checkpoints: Path,
    n_threads: int,
    progress: bool,
) -> Iterator[Trained]:
    """The teacher if there is an encoder, and then the small network."""
    torch.set_num_threads(n_threads)
    torch.set_flush_denormal(True)
    header = _header(material.sentences)
    corpus = Corpus(material.sentences, header, lexicon, SenseInventory(material.inventory))
    setting = json.dumps([material.sentences, encoder, epochs])
    run = _Run(corpus, header, checkpoints, hashlib.sha256(setting.encode()).hexdigest(), progress)
    inventory = {"inventory": material.inventory}
    if encoder:
        vectors, numbers = _vectors(corpus, material, encoder, checkpoints, progress)
        reader: WordReader = EncoderReader(corpus, numbers, _LEAST_USES_FOR_TEACHER, vectors)
        teacher = run.train(_TEACHER, reader, numbers, max(1, round(epochs * _TEACHER_EPOCHS)))
        yield Trained(header._replace(encoder=encoder), reader.arrays(teacher) | inventory)
        fitting.label(teacher, corpus, reader, list(map(corpus.text, numbers)))
        reader = AverageReader(corpus, numbers, _LEAST_USES_AFTER_TEACHER, vectors, _SMALL.width)
    else:
        numbers = [at for at, sentence in enumerate(material.sentences) if sentence.lesson]
        reader = WordReader(corpus, numbers, _LEAST_USES)
    small = run.train(_SMALL, reader, numbers, epochs)
    yield Trained(header, reader.arrays(small) | inventory)


@dataclass(frozen=True)
class _Run:
    """What the training of the teacher and that of the small network share."""

    corpus: Corpus
    header: NetworkHeader
    checkpoints: Path
    #: Of all that a checkpoint depends on.
    digest: str
    progress: bool

    def train(self, shape: Shape, reader: WordReader, numbers: list[int], epochs: int) -> Layers:
        """On the sentences of these numbers."""
        is_teacher = shape is _TEACHER
        name = "teacher" if is_teacher else "network"
        checkpoint = self.checkpoints / f"{name}-{self.digest[:16]}.pt"
        texts_of_epoch = partial(self._texts_of_epoch, numbers, is_teacher)
        torch.manual_seed(0)
        layers = Layers(shape, self.header, reader.n_words, reader.vector_size)
        # The steps' shares of an epoch may add up to a little more than 1.
        total = epochs + 0.01
        with tqdm(desc=name, total=total, bar_format=_BAR, disable=not self.progress) as bar:
            fitting.fit(layers, self.corpus, reader, texts_of_epoch, epochs, checkpoint, bar.update)
        # The teacher can read only what was encoded.
        readable = numbers if is_teacher else range(len(self.corpus.sentences))
        fitting.fit_senses(layers, self.corpus, reader, self._sensed_texts(readable))
        return layers

    def _texts_of_epoch(
        self, numbers: list[int], is_teacher: bool, dice: random.Random
    ) -> list[Text]:
        texts = [
            self.corpus.text(number)
            for number in numbers
            if dice.random() < _chance(self.corpus.sentences[number], len(numbers), is_teacher)
        ]
        dice.shuffle(texts)
        # The encoder's vectors are of the sentences as they were written.
        return texts if is_teacher else list(self.corpus.varied(texts, dice))

    def _sensed_texts(self, numbers: Iterable[int]) -> list[list[Text]]:
        """Those that have senses, by the file that gave them."""
        by_file = defaultdict[int, list[Text]](list)
        for number in numbers:
            sentence = self.corpus.sentences[number]
            if sentence.senses and sentence.sense_file is not None:
                by_file[sentence.sense_file].append(self.corpus.text(number))
        return [by_file[file] for file in sorted(by_file)]


def _chance(sentence: Sentence, n_sentences: int, is_teacher: bool) -> float:
    """That an epoch has the sentence. Short ones have little to teach, where there are many."""
    if sentence.lesson:
        return max(_PER_WORD * len(sentence.words), _FEW_SENTENCES / n_sentences, _LEAST_CHANCE)
    if is_teacher:
        return _BARE_FOR_TEACHER if sentence.senses else 0
    return _BARE


def _header(sentences: Sequence[Sentence]) -> NetworkHeader:
    lessons = [sentence.lesson for sentence in sentences if sentence.lesson]
    uses = Counter(supertag for lesson in lessons for supertag in lesson.supertags if supertag)
    common = {supertag for supertag, count in uses.items() if count >= _LEAST_USES_OF_SUPERTAG}
    supertags = [WITHIN_PHRASE, PASSED_OVER, *sorted(common - {WITHIN_PHRASE, PASSED_OVER})]
    relations = Counter(relation for lesson in lessons for relation in lesson.relations)
    return NetworkHeader(
        list(map(list, supertags)),
        [name for name, _ in relations.most_common(MOST_RELATIONS)],
        slots_of(lessons),
        sorted({tag for sentence in sentences for tag in sentence.upos}),
        sorted({sensed[1] for s in sentences for sensed in s.senses or () if sensed}),
        _ARC_WEIGHT,
        _SUPERTAG_WEIGHT,
    )


def _vectors(
    corpus: Corpus, material: Material, encoder: str, checkpoints: Path, progress: bool
) -> tuple[torch.Tensor, list[int]]:
    """By token, with zeros for those that were not encoded; and the sentences that were."""
    found: dict[Words, torch.Tensor] = {}
    with tqdm(desc="encoder", unit=" words", disable=not progress) as bar:
        for file, has_trees in material.files:
            ends = accumulate(map(len, file))
            wanted = [
                w for w, end in zip(file, ends, strict=True) if has_trees or end <= _MOST_ENCODED
            ]
            # A file is kept whole, so that its checkpoint serves again; unless it is mostly known.
            new = [words for words in wanted if words not in found]
            if new:
                wanted = new if 2 * len(new) < len(wanted) else wanted
                found |= encoded(wanted, encoder, checkpoints, bar.update)
    numbers = [at for at, sentence in enumerate(corpus.sentences) if sentence.words in found]
    width = next(iter(found.values())).shape[1]
    vectors = torch.zeros(corpus.firsts[-1], width, dtype=torch.half)
    for at in numbers:
        vectors[corpus.firsts[at] : corpus.firsts[at + 1]] = found[corpus.sentences[at].words]
    return vectors, numbers
