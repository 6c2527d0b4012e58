"""Typed grammars' readings and MRSs against ACE's.

python -m benchmarks.delphin.answers DATA
"""

import argparse
import json
import os
import re
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from delphin import itsdb, mrs
from delphin.codecs import simplemrs
from tabulate import tabulate

import tflex

PARTS = ("matrix", "erg-2007", "erg-2025")
GLB_NAMES = "only the names of glb types differ"
#: Each processor numbers the types that it adds to a hierarchy in its own way.
_GLB_TYPE = re.compile(r"\bglbtype\d+|\bg\(\d+\)")
#: ACE writes a constant that is a type without quotes, and PyDelphin cannot read that.
_BARE_CONSTANT = re.compile(r'(?<=CARG: )[^"\s]\S*')
_MOST_READINGS = 10_000


class Answer(NamedTuple):
    id: str
    text: str
    readings: int
    #: Of all the readings; None where they were not kept.
    mrss: list[str] | None


class Miss(NamedTuple):
    cause: str
    detail: str = ""


def unpack_matrix(data: Path, folder: Path) -> list[Path]:
    """The folders of the Matrix grammars, by name."""
    with tarfile.open(data / "delphin" / "matrix.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return sorted((folder / "matrix").iterdir())


def gold_answers(profile: Path) -> list[Answer]:
    suite, mrss = itsdb.TestSuite(profile), defaultdict[int, list[str]](list)
    items = {row["parse-id"]: row["i-id"] for row in suite["parse"]}
    for row in suite["result"]:
        mrss[items[row["parse-id"]]].append(row["mrs"])
    texts = [(row["i-id"], row["i-input"] or "") for row in suite["item"]]
    return [Answer(str(item), text, len(mrss[item]), mrss[item]) for item, text in texts]


def ace_answers(data: Path, grammar: str) -> list[Answer]:
    with open(data / "delphin" / "ace" / f"{grammar}.jsonl", encoding="utf-8") as lines:
        rows = list(map(json.loads, lines))
    return [
        Answer(f"{r['profile']} {r['id']}", r["text"], r["readings"], r.get("mrs")) for r in rows
    ]


def exhaustive_parser(grammar: Path, n_best: int = _MOST_READINGS) -> tflex.Parser:
    return tflex.Parser(grammar, model="none", beam=0, n_best=n_best, time_limit=60)


def are_isomorphic(ours: list[str], theirs: list[str]) -> bool:
    bags = [
        [simplemrs.decode(_BARE_CONSTANT.sub(r'"\g<0>"', text)) for text in texts]
        for texts in (ours, theirs)
    ]
    only_ours, _, only_theirs = mrs.compare_bags(*bags)
    return not (only_ours or only_theirs)


def miss_of(parser: tflex.Parser, answer: Answer) -> Miss | None:
    result = parser.parse(answer.text)
    counts = f"{result.n_parses} readings for {answer.readings}"
    if result.limit_hit or result.status == "error":
        return Miss("a limit or an error", result.error or f"{result.limit_hit} limit")
    if result.n_parses != answer.readings:
        return Miss(
            "more readings" if result.n_parses > answer.readings else "fewer readings", counts
        )
    if not answer.mrss:
        return None
    bags = [analysis.semantics or "" for analysis in result.analyses], answer.mrss
    if are_isomorphic(*bags):
        return None
    ours, theirs = ([_GLB_TYPE.sub("glbtype", text) for text in bag] for bag in bags)
    return Miss(GLB_NAMES if are_isomorphic(ours, theirs) else "other MRSs")


def _judged(
    data: Path, part: str, every: int, folder: Path
) -> Iterator[tuple[str, Answer, Miss | None]]:
    if part != "matrix":
        answers = ace_answers(data, part)[::every]
        most_mrss = max(len(answer.mrss or ()) for answer in answers)
        parser = exhaustive_parser(data / "delphin" / part, max(most_mrss, 1))
        yield from ((part, answer, miss_of(parser, answer)) for answer in answers)
        return
    for grammar in unpack_matrix(data, folder)[::every]:
        parser = exhaustive_parser(grammar)
        for answer in gold_answers(grammar / "gold"):
            yield grammar.name, answer, miss_of(parser, answer)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data", type=Path, help="with delphin/")
    options.add_argument("--part", choices=PARTS, action="append", help="the default is all")
    options.add_argument("--every", type=int, default=1, help="take every nth grammar or ERG item")
    arguments = options.parse_args()
    totals, misses = [], []
    for part in arguments.part or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["TFLEX_CACHE"] = folder  # so many grammars would push all others out
            judged = list(_judged(arguments.data, part, arguments.every, Path(folder)))
        causes = [miss.cause for _, _, miss in judged if miss]
        strictly = len(judged) - len(causes)
        loosely = strictly + causes.count(GLB_NAMES)
        shares = [f"{n} ({100 * n / len(judged):.2f}%)" for n in (loosely, strictly)]
        totals.append([part, len(judged), *shares])
        misses += [(m.cause, name, a.id, a.text.strip(), m.detail) for name, a, m in judged if m]
    print(
        tabulate(totals, ["part", "items", "agree but for glb names", "agree strictly"], "github")
    )
    if misses:
        heads = ["cause", "grammar", "item", "text", ""]
        print("\n" + tabulate(sorted(misses), heads, "github", disable_numparse=True))


if __name__ == "__main__":
    main()
