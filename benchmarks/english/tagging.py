"""Lemmas, parts of speech and features, from a treebank's own words.

python -m benchmarks.english.tagging TREEBANK...
"""

import argparse
from collections import Counter
from pathlib import Path

import conllu
from tabulate import tabulate

import tflex

COLUMNS = ("upos", "lemma", "feats")


def accuracy(parser: tflex.Parser, treebank: Path, errors: Counter[str]) -> dict[str, float]:
    """For each column that the treebank fills, the share of words that are exactly right."""
    right, total = Counter[str](), Counter[tuple[str, bool]]()
    as_text = dict.fromkeys(COLUMNS, lambda fields, at: fields[at])
    for sentence in conllu.parse(treebank.read_text(encoding="utf-8"), field_parsers=as_text):
        gold = [word for word in sentence if isinstance(word["id"], int)]
        forms = [word["form"] for word in gold]
        best = parser._engine.parse(" ".join(forms), forms).best
        untagged: list[str | None] = [None] * len(gold)
        columns = [best.upos, best.lemmas, best.feats] if best else [untagged] * 3
        for name, values in zip(COLUMNS, columns, strict=True):
            for word, value in zip(gold, values, strict=True):
                total[name, word[name] != "_"] += 1
                if (value or "_") == word[name]:
                    right[name] += 1
                else:
                    errors[f"{name} {word['form']}: {value} for {word[name]}"] += 1
    filled = [name for name in COLUMNS if total[name, True] > total[name, False]]
    return {name: right[name] / (total[name, True] + total[name, False]) for name in filled}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebanks", type=Path, nargs="+")
    options.add_argument("--errors", type=int, default=0, help="list so many of the commonest")
    arguments = options.parse_args()
    parser, errors = tflex.Parser("english"), Counter[str]()
    rows = [{"": file.stem} | accuracy(parser, file, errors) for file in arguments.treebanks]
    print(tabulate(rows, "keys", "github", floatfmt=".1%"))
    for error, count in errors.most_common(arguments.errors):
        print(f"{count:6} {error}")


if __name__ == "__main__":
    main()
