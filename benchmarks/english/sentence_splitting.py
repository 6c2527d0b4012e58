"""How many of a treebank's sentences `--split sentences` finds, from its text in paragraphs.

python -m benchmarks.english.sentence_splitting ../shared/data/treebanks/gum-written-dev.conllu
"""

from __future__ import annotations

import argparse
import textwrap
import time
from collections import Counter
from collections.abc import Callable, Iterable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from tflex.storage import sentences

Splitter = Callable[[str], Iterable[str]]


def paragraphs_of(treebank: Path) -> list[list[str]]:
    """Each as its sentences."""
    paragraphs: list[list[str]] = [[]]
    for line in treebank.read_text(encoding="utf-8").splitlines():
        if line.startswith(("# newpar", "# newdoc")):
            paragraphs.append([])
        elif line.startswith("# text = "):
            paragraphs[-1].append(" ".join(line.removeprefix("# text = ").split()))
    return [paragraph for paragraph in paragraphs if paragraph]


def ours(text: str) -> list[str]:
    return [sentence for _, sentence in sentences.split(text)]


def share_found(paragraphs: list[list[str]], split: Splitter, width: int | None = None) -> float:
    """Of the sentences that end in a stop, those that come out exactly. `width` wraps the text."""
    n_found = n_wanted = 0
    for paragraph in paragraphs:
        text = " ".join(paragraph)
        if width:
            text = textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
        wanted = Counter(filter(sentences.ends_with_stop, paragraph))
        found = Counter(" ".join(sentence.split()) for sentence in split(text))
        n_found += (wanted & found).total()
        n_wanted += wanted.total()
    return n_found / n_wanted


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebanks", type=Path, nargs="+", help="CoNLL-U with `# newpar`")
    splitters: dict[str, Splitter] = {"TFLEX": ours}
    if find_spec("pysbd"):
        segmenter = import_module("pysbd").Segmenter(language="en", clean=False)
        # It takes every line's end for a sentence's, so it is given the lines joined.
        splitters["pySBD"] = lambda text: segmenter.segment(text.replace("\n", " "))
    for treebank in options.parse_args().treebanks:
        paragraphs = paragraphs_of(treebank)
        for name, split in splitters.items():
            start = time.process_time()
            plain = share_found(paragraphs, split)
            seconds = time.process_time() - start
            wrapped = share_found(paragraphs, split, 72)
            print(f"{treebank.name}, {name}: {plain:.1%} in {seconds:.2f} s; wrapped {wrapped:.1%}")


if __name__ == "__main__":
    main()
