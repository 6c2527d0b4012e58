"""Look for faults in a grammar, and run a suite of sentences against it."""

from __future__ import annotations

import functools
import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tflex.cli.options import declare_parse_options, parse_options
from tflex.cli.text import printable
from tflex.engine.core.options import check_count
from tflex.errors import GrammarError
from tflex.grammar.cache import load
from tflex.grammar.notations import read_grammar
from tflex.grammar.sources import is_delphin, read_sources
from tflex.parser import Parser

if TYPE_CHECKING:
    from tflex.tools.checking.findings import Survey
    from tflex.tools.checking.suite import Item

EXAMPLE = "tflex check alvey.fcfg --suite alvey_sentences.txt"


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("grammar", metavar="GRAMMAR", help="a file, folder, checkout or english")
    parser.add_argument(
        "--suite",
        metavar="FILE",
        type=Path,
        help="lines of `N: sentence` for N parses, `* sentence` for none, or `sentence` for some;"
        " the exit status is 1 on a difference",
    )
    parser.add_argument("--strict", action="store_true", help="the exit status is 1 on a finding")
    parser.add_argument(
        "--limit", metavar="N", type=int, default=20, help="findings of a kind; 0 lists all (20)"
    )
    parser.add_argument("--json", action="store_true", help="one JSON object")
    declare_parse_options(parser, grammar=False)


def execute(arguments: Namespace) -> int:
    from tflex.tools.checking import survey
    from tflex.tools.checking.signs import survey_signs
    from tflex.tools.checking.suite import read_suite

    check_count("limit", arguments.limit, 0)
    items = read_suite(arguments.suite) if arguments.suite else []
    sources = read_sources(arguments.grammar, lexicon=arguments.lexicon)
    try:
        found = (
            survey_signs(load(sources)) if is_delphin(sources) else survey(read_grammar(sources))
        )
    except RecursionError:
        raise GrammarError(f"{sources[0].path}: a value is nested too deeply") from None
    differences = list(_differences(arguments, items))
    if arguments.json:
        suite = {"sentences": len(items), "differences": differences} if items else None
        print(json.dumps(asdict(found) | {"suite": suite}))
    else:
        lines = list(_lines(found, arguments.limit or None))
        if items:
            lines.append("")
            lines += [
                f"{arguments.suite}:{d['line']}: {d['difference']}: {d['text']}"
                for d in differences
            ]
            lines.append(f"Suite: {len(items) - len(differences)} of {len(items)} as expected.")
        print(*map(printable, lines), sep="\n")
    return 1 if differences or (arguments.strict and found.has_faults) else 0


def _differences(arguments: Namespace, items: list[Item]) -> Iterator[dict[str, Any]]:
    @functools.cache
    def parser(counts: bool) -> Parser:
        exhaustive: dict[str, Any] = {"beam": 0, "cutoff": 0} if counts else {}
        return Parser(arguments.grammar, **exhaustive | parse_options(arguments))

    for item in items:
        result = parser(bool(item.expected)).parse(item.text)
        if difference := item.difference(result):
            yield item._asdict() | {"n_parses": result.n_parses, "difference": difference}


def _lines(found: Survey, most: int | None) -> Iterator[str]:
    from tflex.tools.checking.findings import KINDS

    sizes = [f"{name.replace('_', ' ')} {count:,}" for name, count in found.sizes.items()]
    yield f"Size: {', '.join(sizes)}."
    if found.loops:
        yield f"Loops of unary and empty rules, which features must end ({len(found.loops)}):"
        yield from (f"  {', '.join(loop)}" for loop in found.loops[:most])
    elif "types" not in found.sizes:  # a typed grammar has no backbone
        yield "The backbone has no loops of unary and empty rules."
    for kind, title in KINDS.items():
        if findings := [finding for finding in found.findings if finding.kind == kind]:
            yield from ["", f"{title} ({len(findings):,}):"]
            for finding in findings[:most]:
                yield "  " + ": ".join(
                    filter(None, [finding.place, finding.subject, finding.cause])
                )
            if most and len(findings) > most:
                yield f"  and {len(findings) - most:,} more (--limit 0 lists all)"
    if not found.has_faults:
        yield "Nothing looks wrong."
