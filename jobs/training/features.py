"""Training a model of features: for a grammar of flat terms, and for a typed one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tqdm import tqdm

from tflex.engine.training import trainer
from tflex.engine.training.signs import trainer as sign_trainer
from tflex.grammar.notations import notation_of
from tflex.grammar.trained import Model
from tflex.jobs.job import PathLike
from tflex.jobs.training.examples import Training, check_some_used, examples_of, sign_examples_of
from tflex.jobs.training.setup import Setup
from tflex.storage.gold_profiles import read_gold_profile
from tflex.storage.treebanks import GoldSentence


def flat_model(
    setup: Setup, sentences: list[GoldSentence], epochs: int | None = None
) -> tuple[Model, Training]:
    compiled, options = trainer.for_examples(setup.compiled, setup.options)
    report, examples = examples_of(sentences, compiled, options, setup.running)
    check_some_used(report)
    epochs = trainer.EPOCHS if epochs is None else epochs
    with _progress_bar(setup, epochs * len(examples)) as bar:
        backbone, weights = trainer.learn(
            setup.compiled, list(examples.values()), epochs, bar.update
        )
    blank = setup.blank_model()
    return replace(blank, cutoff=trainer.DEFAULT_CUTOFF, backbone=backbone, weights=weights), report


def sign_model(
    setup: Setup, profiles: Sequence[PathLike], epochs: int | None
) -> tuple[Model, Training]:
    items = {f"{path}:{item.id}": item for path in profiles for item in read_gold_profile(path)}
    options = replace(setup.options, beam=1)
    report, examples = sign_examples_of(items, setup.compiled, options, setup.running)
    check_some_used(report)
    epochs = trainer.EPOCHS if epochs is None else epochs
    with _progress_bar(setup, sign_trainer.N_RANKERS * epochs * len(examples)) as bar:
        arrays = sign_trainer.learn(
            notation_of(setup.compiled), list(examples.values()), epochs, bar.update
        )
    return replace(setup.blank_model(), cutoff=sign_trainer.DEFAULT_CUTOFF, arrays=arrays), report


def _progress_bar(setup: Setup, n_steps: int) -> tqdm[Any]:
    return tqdm(total=n_steps, unit=" steps", disable=not setup.running["progress"])
