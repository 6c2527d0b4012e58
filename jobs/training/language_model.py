"""Trains the language model of `english`: python -m tflex.jobs.training.language_model --help"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from tflex.engine.network.spoken_words import spoken_words
from tflex.engine.training.network.language_model import LanguageModelTrainer
from tflex.grammar.trained import Model
from tflex.storage.senses import read_senses
from tflex.storage.treebanks import read_treebank

#: Over all texts. One more follows over the treebanks alone, which are nearer to speech.
_EPOCHS = 3


def _texts(sentences: Iterable[Sequence[str]]) -> list[str]:
    return list(dict.fromkeys(text for text in map(" ".join, sentences) if spoken_words(text)))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebanks", nargs="+", type=Path)
    options.add_argument("--senses", action="append", default=[], help="for their text alone")
    options.add_argument("--encoder", required=True, help="on Hugging Face, for its word vectors")
    options.add_argument("--out", required=True, type=Path)
    given = options.parse_args()
    near = _texts(s.words for path in given.treebanks for s in read_treebank(path))
    far = _texts(s.words for path in given.senses for s in read_senses(path))
    trainer = LanguageModelTrainer([*[near + far] * _EPOCHS, near], given.encoder)
    for number in range(len(trainer.epochs)):
        print(f"epoch {number + 1}: loss {trainer.run_epoch(number):.2f}", flush=True)
    notes = {"texts": [Path(path).name for path in given.treebanks + given.senses]}
    given.out.write_bytes(Model("", None, 0, {}, b"", notes, arrays=trainer.arrays()).to_bytes())


if __name__ == "__main__":
    main()
