"""The options that several commands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from tflex.engine.core.options import ALGORITHMS, SEMANTICS, ParseOptions

Add = Callable[..., object]
_TYPES = {"N": int, "X": float, "S": float, "MB": float}
# Each option's help, with a place for its default.
_SEARCH = {
    "--beam N": "analyses kept among those that differ in local features only; 0 for all ({beam})",
    "--n-best N": "analyses per utterance ({n_best})",
    "--algorithm A": f"one of: {', '.join(ALGORITHMS)}",
    "--chart-limit N": "most chart entries per utterance (none; 5000 for best-first)",
    "--cutoff X": "chart pruning threshold, a natural logarithm; 0 turns it off (the model's own)",
    "--semantics M": f"one of: {', '.join(SEMANTICS)} ({{semantics}})",
    "--acoustic-scale X": "the weight of a speech recogniser's scores ({acoustic_scale:g})",
    "--lm-scale X": "another weight for a lattice's language model (the same)",
}
_LIMITS = {
    "--time-limit S": "seconds per utterance ({time_limit:g})",
    "--memory-limit MB": "chart per utterance ({memory_limit:g})",
}
_REPAIRS = {
    "--skip N": "most words to skip for a complete analysis ({skip})",
    "--relax F,F": "features that may clash, such as agr",
    "--insert C,C": "categories that may be missing, such as det",
    "--repair-cost X": "what each of these takes off the score ({repair_cost:g})",
}
_FILE_OPTIONS = ("lexicon", "verbnet", "wordnet", "model")


def declare_grammar_options(add: Add, grammar: bool = True) -> None:
    if grammar:
        kinds = (
            "a .cfg, .pcfg, .fcfg or .tfg file, a folder of them, an ACE config.tdl,"
            " a TRIPS checkout, or english"
        )
        add("--grammar", metavar="G", default="english", help=kinds)
    add("--lexicon", metavar="FILE", help="your own words, in lines such as `yurt: noun`")
    add("--verbnet", metavar="DIR", help="where to look up verbs that the lexicon lacks")
    add("--wordnet", metavar="DIR", help="where to look up words that the lexicon lacks")


def declare_limits(add: Add) -> None:
    _declare(add, _LIMITS)


def declare_parse_options(parser: ArgumentParser, grammar: bool = True) -> None:
    add = parser.add_argument_group("parse options").add_argument
    declare_grammar_options(add, grammar)
    models = "from `tflex train`; a DELPH-IN .mem; accurate; or none (the grammar's)"
    add("--model", metavar="FILE", help=models)
    _declare(add, _SEARCH)
    declare_limits(add)
    exact = "split on white space only and match words exactly"
    add("--pretokenized", action="store_true", help=exact)
    _declare(parser.add_argument_group("robust parsing").add_argument, _REPAIRS)


def _declare(add: Add, options: dict[str, str]) -> None:
    for usage, text in options.items():
        flag, value = usage.split()
        text = text.format_map(vars(ParseOptions()))
        add(flag, metavar=value, type=_TYPES.get(value, str), help=text)


def parse_options(arguments: Namespace) -> dict[str, Any]:
    names = [*[option.name for option in fields(ParseOptions)], *_FILE_OPTIONS]
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def flags(arguments: Namespace, *names: str) -> list[str]:
    """These options as they were given, for a command that continues the job."""
    given = {name.replace("_", "-"): getattr(arguments, name) for name in names}
    return [f"--{name}={value}" for name, value in given.items() if value is not None]


def declare_cluster_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("cluster options").add_argument
    add("--workers", metavar="N", type=int, help="actors (one per core, as memory allows)")
    add("--address", help="a running Ray cluster; otherwise a local one is started and stopped")
