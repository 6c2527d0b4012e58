"""`train`: a job parses the treebanks into examples, and this process learns from them."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from tqdm import tqdm

from tflex.engine.core.options import ParseOptions, check_count
from tflex.engine.training import trainer
from tflex.engine.training.signs import trainer as sign_trainer
from tflex.errors import CorpusError, JobError, OptionError
from tflex.grammar import cache
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import NO_MODEL, bundled_name, is_delphin, read_sources
from tflex.grammar.trained import MAGIC, Model, applied, grammar_identity
from tflex.jobs.job import PathLike, Running, check_workers
from tflex.jobs.training.examples import Training as Training
from tflex.jobs.training.examples import examples_of, sign_examples_of
from tflex.storage.gold_profiles import read_gold_profile
from tflex.storage.senses import read_senses
from tflex.storage.treebanks import GoldSentence, read_treebank


def train(
    treebanks: PathLike | Sequence[PathLike],
    out: PathLike,
    grammar: PathLike = "english",
    *,
    epochs: int | None = None,
    cutoff: float | None = None,
    network: bool = False,
    senses: PathLike | Sequence[PathLike] = (),
    teacher: str | None = None,
    teacher_out: PathLike | None = None,
    checkpoints: PathLike | None = None,
    encoding: str | None = None,
    wordnet: PathLike | None = None,
    verbnet: PathLike | None = None,
    lexicon: PathLike | None = None,
    time_limit: float | None = ParseOptions.time_limit,
    memory_limit: float | None = ParseOptions.memory_limit,
    workers: int | None = None,
    address: str | None = None,
    progress: bool = False,
) -> Training:
    """Write a model for the grammar to the file `out`. `cutoff` becomes the model's default.

    With `network` it is a network, which also learns `senses`, and learns from a `teacher` that is
    first trained over the pretrained encoder of that name.
    """
    if epochs is not None:
        check_count("epochs", epochs, 1 if network else 0)
    check_workers(workers)
    ParseOptions(cutoff=cutoff)
    _check_network_options(network, senses, teacher, teacher_out, checkpoints, wordnet)
    options = ParseOptions(time_limit=time_limit, memory_limit=memory_limit)
    sources = read_sources(grammar, wordnet, verbnet, lexicon, NO_MODEL)
    compiled, paths = cache.load(sources), _listed(treebanks)
    is_typed = is_delphin(sources)
    if is_typed and network:
        raise OptionError("a typed grammar's model is no network: leave out --network")
    files = [] if is_typed else [list(read_treebank(path, encoding)) for path in paths]
    sensed = list(map(read_senses, _listed(senses)))
    sentences = [sentence for file in files for sentence in file]
    running = Running(workers=workers, address=address, progress=progress)
    blank = Model(grammar_identity(sources), bundled_name(sources), 0, {}, b"", {})

    def write(model: Model, report: Training, draft: Path) -> None:
        notes = {"treebanks": [Path(path).name for path in paths], "sentences": report.n_used}
        draft.write_bytes(replace(model, cutoff=cutoff or model.cutoff, notes=notes).to_bytes())

    with ExitStack() as stack:
        draft = stack.enter_context(_replacing(Path(out)))
        if not network:
            if is_typed:
                model, report = _sign_model(blank, paths, compiled, options, epochs, running)
            else:
                model, report = _feature_model(blank, sentences, compiled, options, epochs, running)
            write(model, report, draft)
            return report
        from tflex.jobs.training import networks

        teachers = stack.enter_context(_replacing(Path(teacher_out))) if teacher_out else None
        folder = Path(checkpoints or stack.enter_context(tempfile.TemporaryDirectory("", "tflex-")))
        folder.mkdir(parents=True, exist_ok=True)
        report, lessons = _lessons(blank, sentences, compiled, options, running)
        material = networks.material(files, lessons, sensed, sources, wordnet)
        for model in networks.models(blank, material, compiled, teacher, epochs, folder, running):
            if written := teachers if model.network and model.network.encoder else draft:
                write(model, report, written)
    return report


def _listed(paths: PathLike | Sequence[PathLike]) -> Sequence[PathLike]:
    return [paths] if isinstance(paths, (str, os.PathLike)) else paths


def _check_network_options(
    network: bool,
    senses: object,
    teacher: str | None,
    teacher_out: object,
    checkpoints: object,
    wordnet: object,
) -> None:
    if not network and (senses or teacher or checkpoints):
        raise OptionError("senses, teacher and checkpoints are options of a network: add --network")
    if teacher_out and not teacher:
        raise OptionError("teacher-out needs a teacher: the name of a pretrained encoder")
    if senses and not wordnet:
        raise OptionError("senses need wordnet: the folder of WordNet 3.0's database")
    if network:
        _check_installed("torch", "train")
    if teacher:
        _check_installed("transformers", "accurate")


def _check_installed(module: str, extra: str) -> None:
    if not find_spec(module):
        raise OptionError(
            f'this needs {module}: run `pip install ".[{extra}]"` in a clone of TFLEX'
        )


def _lessons(
    blank: Model,
    sentences: list[GoldSentence],
    compiled: CompiledGrammar,
    options: ParseOptions,
    running: Running,
) -> tuple[Training, dict[str, bytes]]:
    """What a network is to learn from each sentence, by its place."""
    from tflex.jobs.training.networks import closest_lessons

    if compiled.gives_relations and all(s.heads and s.relations for s in sentences):
        report, lessons = closest_lessons(sentences, compiled, options, running)
    else:  # brackets do not say which word is a head, so the ranked analyses have to
        model, _ = _feature_model(blank, sentences, compiled, options, None, running)
        ranked = applied(model, compiled)
        report, lessons = examples_of(sentences, ranked, options, running, as_lessons=True)
    if not lessons:
        raise CorpusError(f"there is nothing to train on. {report}")
    return report, lessons


def _feature_model(
    blank: Model,
    sentences: list[GoldSentence],
    compiled: CompiledGrammar,
    options: ParseOptions,
    epochs: int | None,
    running: Running,
) -> tuple[Model, Training]:
    report, examples = examples_of(sentences, *trainer.for_examples(compiled, options), running)
    if not examples:
        raise CorpusError(f"there is nothing to train on. {report}")
    epochs = trainer.EPOCHS if epochs is None else epochs
    with tqdm(total=epochs * len(examples), unit=" steps", disable=not running["progress"]) as bar:
        backbone, weights = trainer.learn(compiled, list(examples.values()), epochs, bar.update)
    return replace(blank, cutoff=trainer.DEFAULT_CUTOFF, backbone=backbone, weights=weights), report


def _sign_model(
    blank: Model,
    profiles: Sequence[PathLike],
    compiled: CompiledGrammar,
    options: ParseOptions,
    epochs: int | None,
    running: Running,
) -> tuple[Model, Training]:
    items = {f"{path}:{item.id}": item for path in profiles for item in read_gold_profile(path)}
    report, examples = sign_examples_of(items, compiled, replace(options, beam=1), running)
    if not examples:
        raise CorpusError(f"there is nothing to train on. {report}")
    epochs = trainer.EPOCHS if epochs is None else epochs
    n_steps = sign_trainer.N_RANKERS * epochs * len(examples)
    with tqdm(total=n_steps, unit=" steps", disable=not running["progress"]) as bar:
        arrays = sign_trainer.learn(
            notation_of(compiled), list(examples.values()), epochs, bar.update
        )
    return replace(blank, cutoff=sign_trainer.DEFAULT_CUTOFF, arrays=arrays), report


@contextmanager
def _replacing(out: Path) -> Iterator[Path]:
    """A draft, made before the work so that a fault shows at once. Only a model is replaced."""
    draft = out.parent / f".{out.name}.{os.getpid()}"
    try:
        if out.exists():
            with out.open("rb") as old:
                if old.read(len(MAGIC)) not in (MAGIC, b""):
                    raise JobError(f"{out}: holds something else; choose a new file")
        out.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        try:
            yield draft
            draft.replace(out)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise JobError(f"{out}: cannot write: {error.strerror}") from None
