"""Supersenses of single nouns and verbs.

python -m benchmarks.english.supersenses WORDNET FILE... [--model M]
"""

import argparse
from collections import Counter
from pathlib import Path

from tabulate import tabulate

import tflex
from tflex.grammar.lexicon.word_senses.inventory import SUPERSENSES
from tflex.grammar.lexicon.wordnet import WordNet
from tflex.grammar.sources import WORDNET_FOLDER, read_sources
from tflex.storage.senses import read_senses


def first_sense(wordnet: WordNet, lemma: str, part: str) -> str | None:
    """The baseline is told the lemma and the part of speech. The parser is not."""
    first = next(wordnet.meanings(part, lemma), None)
    return first and SUPERSENSES[int(first.key[:2])]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("wordnet", type=Path)
    options.add_argument("files", type=Path, nargs="+")
    options.add_argument("--model")
    arguments = options.parse_args()
    sources = read_sources("english", arguments.wordnet)
    wordnet = WordNet([source for source in sources if source.name.startswith(WORDNET_FOLDER)])
    engine, rows = tflex.Parser(model=arguments.model)._engine, []
    for file in arguments.files:
        counts = Counter[str]()
        for words, supersenses, lemmas in read_senses(file):
            best = engine.parse(" ".join(words), words).best
            found = best.supersenses if best else [None] * len(words)
            for gold, lemma, ours in zip(supersenses, lemmas, found, strict=True):
                if gold and (part := gold.partition(".")[0]) != "prep":
                    first = first_sense(wordnet, lemma or "", part)
                    counts.update(words=1, first=first == gold, ours=ours == gold)
        shares = [100 * counts[name] / counts["words"] for name in ("first", "ours")]
        rows.append([file.stem, counts["words"], *shares])
    print(tabulate(rows, ["", "words", "first sense", "in context"], "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
