"""The options that several commands share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from tflex.engine.options import ALGORITHMS, ParseOptions


def declare_parse_options(parser: ArgumentParser, grammar: bool = True) -> None:
    default = ParseOptions()
    add = parser.add_argument_group("parse options").add_argument
    if grammar:
        kinds = "a .cfg, .pcfg, .fcfg or .tfg file, a folder of them, a TRIPS checkout, or english"
        add("--grammar", metavar="G", default="english", help=kinds)
    add("--lexicon", metavar="FILE", help="your own words, in lines such as `yurt: noun`")
    add("--verbnet", metavar="DIR", help="where to look up verbs that the lexicon lacks")
    add("--wordnet", metavar="DIR", help="where to look up words that the lexicon lacks")
    add(
        "--beam",
        metavar="N",
        type=int,
        help=f"analyses kept among those that differ in local features only; 0 keeps all"
        f" ({default.beam})",
    )
    add("--n-best", metavar="N", type=int, help=f"analyses per utterance ({default.n_best})")
    add("--algorithm", metavar="A", help=f"one of: {', '.join(ALGORITHMS)}")
    add(
        "--chart-limit",
        metavar="N",
        type=int,
        help="most chart entries per utterance (none; 5000 for best-first)",
    )
    add(
        "--time-limit",
        metavar="S",
        type=float,
        help=f"seconds per utterance ({default.time_limit:g})",
    )
    add(
        "--memory-limit",
        metavar="MB",
        type=float,
        help=f"chart memory per utterance ({default.memory_limit:g})",
    )
    add(
        "--cutoff",
        metavar="X",
        type=float,
        help="chart pruning threshold for TRIPS, a natural logarithm; 0 turns it off",
    )
    add(
        "--pretokenized",
        action="store_true",
        help="split on white space only and match words exactly",
    )


def parse_options(arguments: Namespace) -> dict[str, Any]:
    given = {option.name: getattr(arguments, option.name) for option in fields(ParseOptions)}
    given |= {name: getattr(arguments, name) for name in ("lexicon", "verbnet", "wordnet")}
    return {name: value for name, value in given.items() if value is not None}


def flags(arguments: Namespace, *names: str) -> list[str]:
    """These options as they were given, for a command that continues the job."""
    given = {name.replace("_", "-"): getattr(arguments, name) for name in names}
    return [f"--{name}={value}" for name, value in given.items() if value is not None]


def declare_cluster_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("cluster options").add_argument
    add("--workers", metavar="N", type=int, help="actors (one per core, as memory allows)")
    add("--address", help="a running Ray cluster; otherwise a local one is started and stopped")
