"""Parse a corpus on Ray into a job folder."""

from argparse import ArgumentParser, Namespace

import tflex
from tflex.cli.options import declare_cluster_options, declare_parse_options, flags, parse_options
from tflex.cli.progress import see_through

EXAMPLE = "tflex run corpus.csv --out job --grammar alvey.fcfg"
_JOB_OPTIONS = (
    *("workers", "address", "shard_size"),
    *("text_column", "id_column", "encoding", "corpus_format", "columns", "tiers", "split"),
)


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "corpus",
        metavar="CORPUS",
        nargs="+",
        help="files, folders, archives, globs or s3:// URLs; - is standard input",
    )
    parser.add_argument("--out", metavar="JOB", required=True, help="a new or empty folder")
    declare_parse_options(parser)
    add = parser.add_argument_group("corpus options").add_argument
    add("--text-column", metavar="NAME", help="(text or the like; else the one with prose)")
    add("--id-column", metavar="NAME", help="(id; without one, the file name and line)")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250 (detected for each file)")
    add("--corpus-format", metavar="F", help="such as text, turns, csv, json or vtt (by the file)")
    add("--columns", metavar="A,B", help="carry only these other columns (all)")
    add("--tiers", metavar="A,B", help="of a TextGrid, ELAN or CHAT file (those with speech)")
    add(
        "--split",
        choices=("none", "sentences"),
        default="none",
        help="give a row for each sentence of a record or paragraph (none)",
    )
    add("--shard-size", metavar="N", type=int, help="utterances per shard (sized by time)")
    declare_cluster_options(parser)


def execute(arguments: Namespace) -> int:
    options = parse_options(arguments) | {name: getattr(arguments, name) for name in _JOB_OPTIONS}
    return see_through(
        arguments.out,
        flags(arguments, "workers", "address"),
        lambda: tflex.run(
            arguments.corpus, arguments.out, arguments.grammar, progress=True, **options
        ),
    )
