"""Training a network: its material from treebanks and sense corpora, and its models."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tflex.engine.core.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.engine.training import oracle, trainer
from tflex.engine.training.lessons import Lesson, Sentence, slots_of
from tflex.engine.training.network.teaching import EPOCHS, Material, networks
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.lexicon.interface import is_punctuation
from tflex.grammar.lexicon.usage import Usage
from tflex.grammar.lexicon.verbnet import read_verbnet
from tflex.grammar.lexicon.word_senses.inventory import packed_inventory
from tflex.grammar.lexicon.wordnet import WordNet
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import VERBNET_FOLDER, WORDNET_FOLDER, Source
from tflex.grammar.trained import Model
from tflex.jobs.job import PathLike, Running
from tflex.jobs.machine import usable_cpus
from tflex.jobs.training.examples import Training, examples_of
from tflex.storage.senses import SensedSentence
from tflex.storage.treebanks import GoldSentence

DEFAULT_CUTOFF = 1.5
_FIRST_SENTENCES = 3000


def closest_lessons(
    sentences: list[GoldSentence],
    compiled: CompiledGrammar,
    options: ParseOptions,
    running: Running,
) -> tuple[Training, dict[str, bytes]]:
    """A sample goes first, to find which relations each variable in the rules can stand for."""
    uses = Counter(oracle.universal(name) for s in sentences for name in s.relations or ())
    relations = [name for name, _ in uses.most_common(oracle.MOST_RELATIONS)]
    slots: dict[str, list[str]] = {}
    for some in (sentences[:: 1 + len(sentences) // _FIRST_SENTENCES], sentences):
        guided = oracle.for_oracle(compiled, options, relations, slots)
        report, lessons = examples_of(some, *guided, running, as_lessons=True)
        slots = slots_of(map(Lesson.from_bytes, lessons.values()))
    return report, lessons


def material(
    treebanks: list[list[GoldSentence]],
    lessons: dict[str, bytes],
    sensed: list[list[SensedSentence]],
    sources: list[Source],
    wordnet: PathLike | None,
) -> Material:
    """A sentence that has both a tree and senses is learned from once."""
    taught = [
        [_taught(s, lessons[s.place]) for s in file if s.place in lessons] for file in treebanks
    ]
    sentences = [sentence for file in taught for sentence in file]
    with_trees = {sentence.words: at for at, sentence in enumerate(sentences)}
    for number, file in enumerate(sensed):
        for words, supersenses, lemmas in file:
            at = with_trees.pop(tuple(words), len(sentences))
            sentence = sentences[at] if at < len(sentences) else Sentence(tuple(words))
            parsed = sentence.lesson.lemmas if sentence.lesson else words
            senses = [
                ((given or found or word).lower(), name) if name else None
                for word, name, given, found in zip(words, supersenses, lemmas, parsed, strict=True)
            ]
            sentences[at : at + 1] = [sentence._replace(senses=senses, sense_file=number)]
    files = [([tuple(s.words) for s in file], True) for file in treebanks]
    files += [([tuple(s.words) for s in file], False) for file in sensed]
    return Material(sentences, files, _inventory(sources, wordnet) if wordnet and sensed else b"")


def _taught(sentence: GoldSentence, lesson: bytes) -> Sentence:
    """Only a treebank of dependencies has universal tags."""
    tags = sentence.tags if sentence.heads else None
    upos = [
        "PUNCT" if tag == "_" and is_punctuation(word) else tag
        for word, tag in zip(sentence.words, tags or ["_"] * len(sentence.words), strict=True)
    ]
    return Sentence(tuple(sentence.words), Lesson.from_bytes(lesson), upos)


def _inventory(sources: list[Source], wordnet: PathLike) -> bytes:
    usage = Usage()
    if (counts := Path(wordnet, "cntlist.rev")).is_file():
        usage.add_sense_counts(counts)
    return packed_inventory(
        WordNet([source for source in sources if source.name.startswith(WORDNET_FOLDER)]),
        read_verbnet([source for source in sources if source.name.startswith(VERBNET_FOLDER)]),
        usage.senses,
    )


def models(
    blank: Model,
    material: Material,
    compiled: CompiledGrammar,
    teacher: str | None,
    epochs: int | None,
    checkpoints: Path,
    running: Running,
) -> Iterator[Model]:
    """The teacher's if there is one, and then the small network's."""
    uses = Counter(rule for s in material.sentences if s.lesson for rule in s.lesson.rules)
    blank = replace(blank, cutoff=DEFAULT_CUTOFF, backbone=trainer.backbone_of(compiled, uses))
    lexicon = Engine(notation_of(compiled), ParseOptions()).lexicon
    n_threads = min(running["workers"] or usable_cpus(), usable_cpus())
    for header, arrays in networks(
        material, lexicon, teacher, epochs or EPOCHS, checkpoints, n_threads, running["progress"]
    ):
        yield replace(blank, network=header, arrays=arrays)
