"""Train a model for ranking and pruning on treebanks."""

from argparse import ArgumentParser, Namespace

import tflex
from tflex.cli.options import declare_cluster_options, declare_grammar_options, declare_limits
from tflex.cli.progress import exiting_on_signals
from tflex.cli.text import printable

EXAMPLE = "tflex train train.conllu --out my.model --grammar my-grammar.fcfg"
_OPTIONS = (
    *("epochs", "cutoff", "encoding", "wordnet", "verbnet", "lexicon"),
    *("time_limit", "memory_limit", "workers", "address"),
    *("network", "senses", "teacher", "teacher_out", "unlabelled", "checkpoints"),
)


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "treebanks",
        metavar="TREEBANK",
        nargs="+",
        help="CoNLL-U, Penn-style trees, or lines such as: we saw [the man [with the hat]];"
        " for a typed grammar, a gold profile",
    )
    add("--out", metavar="MODEL", required=True, help="the file to write")
    add("--epochs", metavar="N", type=int, help="passes over the treebanks (4; 20 for a network)")
    add("--cutoff", metavar="X", type=float, help="the model's default for --cutoff")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250 (detected for each file)")
    add = parser.add_argument_group("a network, which needs PyTorch").add_argument
    add("--network", action="store_true", help="train a network: faster to parse with, and better")
    add("--senses", metavar="FILE", action="append", help="SemCor or STREUSLE; needs --wordnet")
    add("--teacher", metavar="ENCODER", help="a pretrained encoder's name or folder, to learn from")
    add("--teacher-out", metavar="MODEL", help="keep the model that reads through that encoder")
    add("--unlabelled", metavar="FILE", nargs="+", help="plain text for the teacher to label")
    add("--checkpoints", metavar="DIR", help="where to save the work, so that a rerun goes on")
    group = parser.add_argument_group("parse options")
    declare_grammar_options(group.add_argument)
    declare_limits(group.add_argument)
    declare_cluster_options(parser)


def execute(arguments: Namespace) -> int:
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    with exiting_on_signals():
        report = tflex.train(
            arguments.treebanks, arguments.out, arguments.grammar, progress=True, **given
        )
    print(*map(printable, str(report).split("\n")), sep="\n")
    return 0
