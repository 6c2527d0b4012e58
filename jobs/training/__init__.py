"""`train`: a job parses the treebanks into examples, and this process learns from them."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

from tflex.engine.core.options import ParseOptions, check_count
from tflex.errors import JobError, OptionError
from tflex.grammar import cache
from tflex.grammar.sources import NO_MODEL, is_delphin, read_sources
from tflex.grammar.trained import MAGIC, Model
from tflex.jobs.job import PathLike, Running, check_workers
from tflex.jobs.training import features
from tflex.jobs.training.examples import Training as Training
from tflex.jobs.training.setup import Setup
from tflex.storage.formats.encodings import read_text
from tflex.storage.outputs import refuse_job_files
from tflex.storage.senses import read_senses
from tflex.storage.treebanks import read_treebank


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
    unlabelled: PathLike | Sequence[PathLike] = (),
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
    first trained over the pretrained encoder of that name. The teacher also labels the text of the
    `unlabelled` files for it.
    """
    if epochs is not None:
        check_count("epochs", epochs, 1 if network else 0)
    check_workers(workers)
    for path in filter(None, (out, teacher_out, checkpoints)):
        refuse_job_files(path)
    ParseOptions(cutoff=cutoff)  # which checks it
    _check_network_options(network, senses, teacher, teacher_out, checkpoints, wordnet)
    if unlabelled and not teacher:
        raise OptionError("unlabelled text needs a teacher: the name of a pretrained encoder")
    options = ParseOptions(time_limit=time_limit, memory_limit=memory_limit)
    running = Running(workers=workers, address=address, progress=progress)
    sources = read_sources(grammar, wordnet, verbnet, lexicon, NO_MODEL)
    setup = Setup(sources, cache.load(sources), options, running)
    paths, is_typed = _listed(treebanks), is_delphin(sources)
    if is_typed and network:
        raise OptionError("a typed grammar's model is no network: leave out --network")
    files = [] if is_typed else [list(read_treebank(path, encoding)) for path in paths]
    sensed = list(map(read_senses, _listed(senses)))
    lines = "\n".join(
        read_text(path, "text", encoding) for path in _listed(unlabelled)
    ).splitlines()
    with ExitStack() as stack:
        draft = stack.enter_context(_replacing(Path(out)))
        teacher_draft = stack.enter_context(_replacing(Path(teacher_out))) if teacher_out else None
        if network:
            from tflex.jobs.training import networks  # it needs PyTorch

            folder = stack.enter_context(_checkpoint_folder(checkpoints))
            report, material = networks.material(setup, files, sensed, lines, wordnet)
            for model in networks.models(setup, material, teacher, epochs, folder):
                if teacher_draft and model.network and model.network.encoder:
                    teacher_draft.write_bytes(_finished(model, cutoff, paths, report))
        elif is_typed:
            model, report = features.sign_model(setup, paths, epochs)
        else:
            model, report = features.flat_model(setup, list(chain(*files)), epochs)
        draft.write_bytes(_finished(model, cutoff, paths, report))  # of networks, the last
    return report


def _finished(
    model: Model, cutoff: float | None, treebanks: Sequence[PathLike], report: Training
) -> bytes:
    notes = {"treebanks": [Path(path).name for path in treebanks], "sentences": report.n_used}
    # A stored cutoff of 0 would mean that the model can never prune.
    return replace(model, cutoff=cutoff or model.cutoff, notes=notes).to_bytes()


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


@contextmanager
def _checkpoint_folder(given: PathLike | None) -> Iterator[Path]:
    if given:
        with _writing(Path(given)):
            Path(given).mkdir(parents=True, exist_ok=True)
        yield Path(given)
    else:
        with tempfile.TemporaryDirectory(prefix="tflex-") as scratch:
            yield Path(scratch)


@contextmanager
def _replacing(out: Path) -> Iterator[Path]:
    """A draft, made before the work so that a fault shows at once. Only a model is replaced."""
    draft = out.parent / f".{out.name}.{os.getpid()}"
    with _writing(out):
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


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise JobError(f"{path}: cannot write: {error.strerror}") from None
