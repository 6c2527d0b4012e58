"""From lessons to networks: a teacher over a fine-tuned encoder, and then a small student."""

import hashlib
import json
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import torch
from tqdm import tqdm

from tflex.engine.parser import Engine
from tflex.engine.training.lessons import PASSED_OVER, WITHIN_PHRASE, Sentence, slots_of
from tflex.engine.training.network import fitting
from tflex.engine.training.network.corpus import Corpus, Text
from tflex.engine.training.network.labelling import label
from tflex.engine.training.network.layers import Layers, Shape
from tflex.engine.training.network.licensing import add_analyses
from tflex.engine.training.network.readers import AverageReader, EncoderReader, WordReader
from tflex.engine.training.oracle import MOST_RELATIONS
from tflex.grammar.compile.compiled import NetworkHeader
from tflex.grammar.lexicon.word_senses.lookup import SenseInventory

EPOCHS = 20
_TEACHER_EPOCHS = 0.25  # for each of the student's
#: What a unit of cost takes off the grammar's score, for an arc and for a supertag.
_ARC_WEIGHT, _SUPERTAG_WEIGHT = 3.0, 1.1
#: How likely an epoch is to have a sentence with a tree: for each of its words, and at least.
_PER_WORD, _LEAST_CHANCE = 0.11, 0.35
#: Up to so many, every epoch has all that have a tree.
_FEW_SENTENCES = 5000
#: Of each file of senses, the layers for senses of a teacher learn from this many sentences.
_MOST_SENSED_FOR_TEACHER = 10_000
#: That a word needs for an embedding of its own.
_LEAST_USES, _LEAST_USES_FOR_TEACHER, _LEAST_USES_AFTER_TEACHER = 2, 30, 10
_LEAST_USES_OF_SUPERTAG = 3
_AVERAGE_SIZE = 128  # of the teacher's vectors, as a student sees them
_LEAST_STEPS = 300  # in an epoch, before batches grow beyond their least size
_BAR = "{l_bar}{bar}| {n:.1f}/{total:.0f} epochs [{elapsed}<{remaining}]"


class Recipe(NamedTuple):
    name: str
    shape: Shape
    rate: float
    #: The least and the most words in a batch.
    batch_words: tuple[int, int]
    #: How likely an epoch is to have a sentence that has no tree.
    bare_chance: float


TEACHER = Recipe("teacher", Shape(256, 192, 1, 128, 0.2), 2e-3, (800, 800), 0.05)
STUDENT = Recipe("student", Shape(96, 64, 3, 64, 0.02), 6e-3, (1400, 4000), 1)
#: With no teacher there is less to learn from, so more is dropped out.
UNTAUGHT = Recipe("network", Shape(96, 96, 3, 64, 0.2), 4e-3, (1400, 1400), 0.5)


class Trained(NamedTuple):
    header: NetworkHeader
    arrays: dict[str, bytes]


class Material(NamedTuple):
    #: Those that have a tree or senses.
    sentences: list[Sentence]
    #: Those that a teacher is to label.
    unlabelled: list[Sentence]
    #: As `packed_inventory` gives it; empty without senses.
    inventory: bytes


def networks(
    material: Material,
    engine_with: Callable[[NetworkHeader], Engine],
    encoder: str | None,
    epochs: int,
    checkpoints: Path,
    n_threads: int,
    progress: bool,
) -> Iterator[Trained]:
    """Train the teacher if there is an encoder, and then the small network.

    `engine_with` makes an engine that parses with given scores of that kind.
    """
    torch.set_num_threads(n_threads)
    torch.set_flush_denormal(True)
    header, sentences = _header(material.sentences), material.sentences + material.unlabelled
    engine, senses = engine_with(header), SenseInventory(material.inventory, header.supersenses)
    corpus = Corpus(sentences, header, engine.lexicon, senses)
    run = Run(corpus, header, checkpoints, progress)
    inventory = {"inventory": material.inventory}
    with_trees = [at for at, sentence in enumerate(sentences) if sentence.lesson]
    digest = _digest(material.sentences, encoder, epochs)
    if not encoder:
        reader = WordReader(corpus, with_trees, _LEAST_USES)
        small = run.train(UNTAUGHT, reader, range(len(material.sentences)), epochs, digest)
        yield Trained(header, reader.arrays(small) | inventory)
        return
    torch.manual_seed(0)
    reader = EncoderReader(corpus, with_trees, _LEAST_USES_FOR_TEACHER, encoder)
    teacher_epochs = max(1, round(epochs * _TEACHER_EPOCHS))
    teacher = run.train(TEACHER, reader, range(len(material.sentences)), teacher_epochs, digest)
    yield Trained(header._replace(encoder=encoder), reader.arrays(teacher) | inventory)
    digest = _digest(digest, material.unlabelled)
    with tqdm(desc="labels", total=corpus.firsts[-1], unit=" words", disable=not progress) as bar:
        sums = label(teacher, corpus, reader, checkpoints / f"labels-{digest}.pt", bar.update)
    with tqdm(desc="analyses", unit=" words", disable=not progress) as bar:
        add_analyses(corpus, engine, bar.update)
    reader = AverageReader(corpus, _LEAST_USES_AFTER_TEACHER, sums, _AVERAGE_SIZE)
    small = run.train(STUDENT, reader, range(len(sentences)), epochs, digest)
    yield Trained(header, reader.arrays(small) | inventory)


def _digest(*settings: object) -> str:
    """Name a checkpoint by all that it depends on."""
    return hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Run:
    """What the training of the teacher and that of the small network share."""

    corpus: Corpus
    header: NetworkHeader
    checkpoints: Path
    progress: bool

    def train(
        self, recipe: Recipe, reader: WordReader, numbers: range, epochs: int, digest: str
    ) -> Layers:
        """Train a network on the sentences of these numbers."""
        checkpoint = self.checkpoints / f"{recipe.name}-{_digest(digest, recipe)}.pt"
        texts_of_epoch = partial(self._texts_of_epoch, numbers, recipe)
        least, most = recipe.batch_words
        batch_words = min(max(least, self.corpus.firsts[numbers.stop] // _LEAST_STEPS), most)
        schedule = fitting.Schedule(epochs, batch_words, recipe.rate)
        torch.manual_seed(0)
        layers = Layers(recipe.shape, self.header, reader.n_words, reader.vector_size)
        # The steps' shares of an epoch may add up to a little more than 1.
        total = epochs + 0.01
        with tqdm(desc=recipe.name, total=total, bar_format=_BAR, disable=not self.progress) as bar:
            fitting.fit(
                layers, self.corpus, reader, texts_of_epoch, schedule, checkpoint, bar.update
            )
        most_sensed = _MOST_SENSED_FOR_TEACHER if recipe is TEACHER else len(numbers)
        sensed = [texts[:most_sensed] for texts in self._sensed_texts(numbers)]
        fitting.fit_senses(layers, self.corpus, reader, sensed)
        return layers

    def _texts_of_epoch(self, numbers: range, recipe: Recipe, dice: random.Random) -> list[Text]:
        sentences = self.corpus.sentences
        n_trees = sum(bool(sentences[number].lesson) for number in numbers)
        texts = [
            self.corpus.text(number)
            for number in numbers
            if dice.random() < _chance(sentences[number], n_trees, recipe)
        ]
        if recipe is STUDENT:  # the treebanks are a small part of its text, so they come twice
            texts += [self.corpus.text(number) for number in numbers if sentences[number].lesson]
        dice.shuffle(texts)
        return list(self.corpus.varied(texts, dice))

    def _sensed_texts(self, numbers: Iterable[int]) -> list[list[Text]]:
        """Return those that have senses, by the file that gave them."""
        by_file = defaultdict[int, list[Text]](list)
        for number in numbers:
            sentence = self.corpus.sentences[number]
            if sentence.senses and sentence.sense_file is not None:
                by_file[sentence.sense_file].append(self.corpus.text(number))
        return [by_file[file] for file in sorted(by_file)]


def _chance(sentence: Sentence, n_trees: int, recipe: Recipe) -> float:
    """That an epoch has the sentence. Short ones have little to teach, where there are many."""
    if not sentence.lesson:
        return recipe.bare_chance
    if recipe is STUDENT:
        return 1
    return max(_PER_WORD * len(sentence.words), _FEW_SENTENCES / n_trees, _LEAST_CHANCE)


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
