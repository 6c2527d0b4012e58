"""Score a job against a treebank: coverage, attachment and brackets, by length."""

import json
import os
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import tflex
from tflex.cli.text import table, warn
from tflex.storage.queries.failures import querying
from tflex.tools.reading import unfinished

EXAMPLE = "tflex run dev.conllu --out job && tflex evaluate job --gold dev.conllu"
_ROWS = {
    "coverage": "complete parses",
    "exact_match": "gold derivation first",
    "uas": "unlabelled attachment",
    "uas_no_punct": "  without punctuation",
    "las": "labelled attachment",
    "las_no_punct": "  without punctuation",
    "words": "words split alike",
    "brackets": "bracket",
    "labelled_brackets": "labelled bracket",
    "no_crossing": "complete, no crossing bracket",
}


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB")
    parser.add_argument(
        "--gold",
        metavar="FILE",
        required=True,
        help="the job's utterances as CoNLL-U, Penn-style trees, partly bracketed sentences"
        " or a gold profile",
    )
    parser.add_argument("--encoding", metavar="NAME", help="of that file, if it is not evident")
    parser.add_argument("--json", action="store_true", help="one JSON object")


def execute(arguments: Namespace) -> int:
    from tflex.storage.formats.tsdb import ITEM_FILES
    from tflex.storage.gold_profiles import read_gold_profile
    from tflex.storage.treebanks import read_treebank
    from tflex.tools.evaluation import evaluate
    from tflex.tools.exact_match import evaluate_profile

    job, gold = tflex.Job.open(arguments.job), arguments.gold
    if os.path.isdir(gold) or os.path.basename(gold) in ITEM_FILES:
        score = partial(evaluate_profile, job, read_gold_profile(gold))
    else:
        score = partial(evaluate, job, read_treebank(gold, arguments.encoding))
    if warning := unfinished(job):
        warn(f"{warning}; only a finished job can be scored")
        return 1
    with querying():
        scores = score(gold)
    print(json.dumps(scores) if arguments.json else _table(scores))
    return 0


def _table(scores: dict[str, Any]) -> str:
    columns = {"all": scores, **scores["by_length"]}
    rows = [["sentences", *(f"{column['sentences']}" for column in columns.values())]]
    for key, name in _ROWS.items():
        values = [column.get(key) for column in columns.values()]
        parts = {name: values}
        if isinstance(values[0], dict):
            parts = {f"{name} {part}": [value[part] for value in values] for part in values[0]}
        for title, numbers in parts.items():
            if numbers[0] is not None:
                rows.append([title, *("-" if n is None else f"{n:.2f}" for n in numbers)])
    return table(rows, ["% by words in the sentence", *columns])
