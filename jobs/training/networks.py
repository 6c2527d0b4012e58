"""Training a network: its material from treebanks and sense corpora, and its models."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from tflex.engine.core.options import ParseOptions
from tflex.engine.network.inputs import split_at_hyphens
from tflex.engine.parser import Engine
from tflex.engine.training import oracle, trainer
from tflex.engine.training.lessons import Lesson, Sentence, slots_of
from tflex.engine.training.network.teaching import EPOCHS, Material, networks
from tflex.grammar.compile.compiled import NetworkHeader
from tflex.grammar.lexicon.interface import is_punctuation
from tflex.grammar.lexicon.usage import Usage
from tflex.grammar.lexicon.verbnet import read_verbnet
from tflex.grammar.lexicon.word_senses.inventory import packed_inventory
from tflex.grammar.lexicon.wordnet import WordNet
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import VERBNET_FOLDER, WORDNET_FOLDER, Source
from tflex.grammar.trained import Model, applied
from tflex.jobs.job import PathLike
from tflex.jobs.machine import usable_cpus
from tflex.jobs.training.examples import Training, check_some_used, examples_of
from tflex.jobs.training.features import flat_model
from tflex.jobs.training.setup import Setup
from tflex.storage.senses import SensedSentence
from tflex.storage.sentences import split
from tflex.storage.treebanks import GoldSentence

DEFAULT_CUTOFF = 1.0
_FIRST_SENTENCES = 3000


def material(
    setup: Setup,
    treebanks: list[list[GoldSentence]],
    sensed: list[list[SensedSentence]],
    unlabelled: Iterable[str],
    wordnet: PathLike | None,
) -> tuple[Training, Material]:
    """What a network learns from. A job parses the treebanks for it."""
    gold = [sentence for file in treebanks for sentence in file]
    report, lessons = _lessons(setup, gold)
    check_some_used(report)
    sentences = [_taught(one, lessons[one.place]) for one in gold if one.place in lessons]
    _add_senses(sentences, sensed)
    inventory = _inventory(setup.sources, wordnet) if wordnet and sensed else b""
    return report, Material(sentences, _tokenized(setup, unlabelled, sentences), inventory)


def _tokenized(setup: Setup, lines: Iterable[str], labelled: list[Sentence]) -> list[Sentence]:
    """Split text into words as the parser does, and at hyphens as the treebanks do.

    A sentence that has come before is left out.
    """
    lexicon = Engine(notation_of(setup.compiled), ParseOptions()).lexicon
    kept_whole = {word.lower() for s in labelled if s.lesson for word in s.words}
    found = dict.fromkeys(
        tuple(
            word
            for form, *_ in lexicon.tokens(text, None)
            for word in ([form] if form.lower() in kept_whole else split_at_hyphens(form))
        )
        for line in lines
        for _, text in split(line)
    )
    return [Sentence(words) for words in found if words]


def _lessons(setup: Setup, sentences: list[GoldSentence]) -> tuple[Training, dict[str, bytes]]:
    """What is to be learned from each sentence, by its place."""
    if setup.compiled.gives_relations and all(s.heads and s.relations for s in sentences):
        return _closest_lessons(setup, sentences)
    # Brackets do not say which word is a head, so the ranked analyses have to.
    model, _ = flat_model(setup, sentences)
    ranked = applied(model, setup.compiled)
    return examples_of(sentences, ranked, setup.options, setup.running, as_lessons=True)


def _closest_lessons(
    setup: Setup, sentences: list[GoldSentence]
) -> tuple[Training, dict[str, bytes]]:
    """A sample goes first, to find which relations each variable in the rules can stand for."""
    uses = Counter(oracle.universal(name) for s in sentences for name in s.relations or ())
    relations = [name for name, _ in uses.most_common(oracle.MOST_RELATIONS)]
    sample = sentences[:: 1 + len(sentences) // _FIRST_SENTENCES]
    slots: dict[str, list[str]] = {}
    for some in (sample, sentences):
        guided = oracle.for_oracle(setup.compiled, setup.options, relations, slots)
        report, lessons = examples_of(some, *guided, setup.running, as_lessons=True)
        slots = slots_of(map(Lesson.from_bytes, lessons.values()))
    return report, lessons


def _add_senses(sentences: list[Sentence], sensed: list[list[SensedSentence]]) -> None:
    """A sentence that has both a tree and senses is learned from once."""
    with_trees = {sentence.words: at for at, sentence in enumerate(sentences)}
    for number, file in enumerate(sensed):
        for one in file:
            at = with_trees.pop(tuple(one.words), None)
            if at is None:
                sentences.append(_with_senses(Sentence(tuple(one.words)), one, number))
            else:
                sentences[at] = _with_senses(sentences[at], one, number)


def _with_senses(sentence: Sentence, sensed: SensedSentence, file_number: int) -> Sentence:
    words, supersenses, lemmas = sensed
    parsed = sentence.lesson.lemmas if sentence.lesson else words
    senses = [
        ((given or found or word).lower(), name) if name else None
        for word, name, given, found in zip(words, supersenses, lemmas, parsed, strict=True)
    ]
    return sentence._replace(senses=senses, sense_file=file_number)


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
    setup: Setup, material: Material, teacher: str | None, epochs: int | None, checkpoints: Path
) -> Iterator[Model]:
    """The teacher's if there is one, and then the small network's."""
    compiled, running = setup.compiled, setup.running
    uses = Counter(rule for s in material.sentences if s.lesson for rule in s.lesson.rules)
    backbone = trainer.backbone_of(compiled, uses)
    blank = replace(setup.blank_model(), cutoff=DEFAULT_CUTOFF, backbone=backbone)

    def engine_with(header: NetworkHeader) -> Engine:
        guided = replace(compiled, network=header, cutoff=DEFAULT_CUTOFF)
        return Engine(notation_of(guided), ParseOptions(beam=1))

    n_threads = min(running["workers"] or usable_cpus(), usable_cpus())
    for header, arrays in networks(
        material,
        engine_with,
        teacher,
        epochs or EPOCHS,
        checkpoints,
        n_threads,
        running["progress"],
    ):
        yield replace(blank, network=header, arrays=arrays)
