"""From lessons to networks: first a teacher over a pretrained encoder, and then the small one."""

import hashlib
import json
import random
from collections import Counter
from collections.abc import Iterator, Sequence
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
#: How likely an epoch is to have a sentence with no tree; and one with a tree, by its words.
_BARE_FOR_TEACHER, _BARE, _PER_WORD = 0.15, 0.5, 0.11
_LEAST_USES_OF_SUPERTAG = 3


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
    sentences, header = material.sentences, _header(material.sentences)
    corpus = Corpus(sentences, header, lexicon, SenseInventory(material.inventory))
    digest = hashlib.sha256(json.dumps([sentences, encoder, epochs]).encode()).hexdigest()[:16]
    numbers = [number for number, sentence in enumerate(sentences) if sentence.lesson]

    def trained(name: str, shape: Shape, reader: WordReader, n_epochs: int, bare: float) -> Layers:
        def texts_of_epoch(dice: random.Random) -> list[Text]:
            texts = [corpus.text(n) for n in numbers if dice.random() < chance(sentences[n])]
            dice.shuffle(texts)
            return texts if isinstance(reader, EncoderReader) else list(corpus.varied(texts, dice))

        def chance(sentence: Sentence) -> float:
            """Short sentences have little to teach, where there are many."""
            if sentence.lesson:
                return max(_PER_WORD * len(sentence.words), 5000 / len(numbers), 0.35)
            return bare if sentence.senses or not isinstance(reader, EncoderReader) else 0

        torch.manual_seed(0)
        layers = Layers(shape, header, reader.n_words, reader.vector_size)
        shown = "{l_bar}{bar}| {n:.1f}/{total} epochs [{elapsed}<{remaining}]"
        with tqdm(desc=name, total=n_epochs + 0.01, bar_format=shown, disable=not progress) as bar:
            file = checkpoints / f"{name}-{digest}.pt"
            fitting.fit(layers, corpus, reader, texts_of_epoch, n_epochs, file, bar.update)
        usable = numbers if isinstance(reader, EncoderReader) else range(len(sentences))
        groups = [
            [
                corpus.text(n)
                for n in usable
                if sentences[n].senses and sentences[n].sense_file == file
            ]
            for file in range(len(material.files))
        ]
        fitting.fit_senses(layers, corpus, reader, groups)
        return layers

    reader = WordReader(corpus, numbers, 2)
    if encoder:
        vectors, numbers = _vectors(corpus, material, encoder, checkpoints, progress)
        reader = EncoderReader(corpus, numbers, 30, vectors)
        n_epochs = max(1, round(epochs * _TEACHER_EPOCHS))
        teacher = trained("teacher", _TEACHER, reader, n_epochs, _BARE_FOR_TEACHER)
        yield _packed(header._replace(encoder=encoder), reader.arrays(teacher), material)
        mark = header.upos.index("PUNCT") if "PUNCT" in header.upos else -1
        fitting.label(teacher, corpus, reader, list(map(corpus.text, numbers)), mark)
        reader = AverageReader(corpus, numbers, 4, vectors, _SMALL.width)
    small = trained("network", _SMALL, reader, epochs, _BARE)
    yield _packed(header, reader.arrays(small), material)


def _packed(header: NetworkHeader, arrays: dict[str, bytes], material: Material) -> Trained:
    return Trained(header, arrays | {"inventory": material.inventory})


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
