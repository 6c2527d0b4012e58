"""Parse utterances from the arguments or standard input, without Ray."""

import io
import json
import shutil
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from tflex.cli.options import declare_parse_options, parse_options
from tflex.cli.text import printable, warn
from tflex.drawing import ASCII_LINES
from tflex.engine.core.options import ParseOptions
from tflex.engine.output.results import Analysis, Result
from tflex.errors import CorpusError, OptionError
from tflex.grammar.sources import report_problems
from tflex.parser import Parser
from tflex.tools.trips_writer import trips_lines

EXAMPLE = 'tflex parse "we have a heart attack victim at marketplace mall"'
_JSON_FIELDS = (
    *("text", "n_words", "status", "limit_hit", "error", "unknown_words", "n_parses"),
    *("wall_ms", "cpu_ms", "chart_edges", "chart_bytes"),
)


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("utterances", metavar="UTTERANCE", nargs="*")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument(
        "--format",
        choices=["text", "json", "trips"],
        help="trees and meanings (the default), JSON, or the terms of a TRIPS grammar as the"
        " original parser prints them",
    )
    formats.add_argument(
        "--json",
        action="store_const",
        const="json",
        dest="format",
        help="one JSON object per utterance",
    )
    parser.add_argument(
        "--draw", action=BooleanOptionalAction, help="draw the trees too (in a terminal)"
    )
    parser.add_argument(
        "--explain",
        action="store_true",
        help="say why there is no parse, and which rules made the most edges",
    )
    declare_parse_options(parser)


def execute(arguments: Namespace) -> int:
    options = parse_options(arguments)
    parser = Parser(arguments.grammar, **options)
    if arguments.format == "trips" and parser._engine.compiled.notation != "trips":
        raise OptionError(f"--format trips needs a TRIPS checkout, and {arguments.grammar} is none")
    report_problems(parser.problems)
    beam = options.get("beam", ParseOptions.beam)
    if 0 < beam < options.get("n_best", 1):
        warn(f"--beam {beam} may keep fewer analyses than --n-best asks")
    draws = sys.stdout.isatty() if arguments.draw is None else arguments.draw
    narrator = None
    if arguments.explain:
        from tflex.cli.explain import Narrator  # here, to keep it out of other calls' start

        narrator = Narrator(parser, arguments.grammar, options)
    for text in arguments.utterances or _standard_input():
        result = parser.parse(text)
        if arguments.format == "json":
            row = _as_json(result)
            if narrator:
                row["explanation"] = asdict(narrator.explanation(result))
            print(json.dumps(row), flush=True)
            continue
        notes = list(narrator.lines(result)) if narrator else []
        if arguments.format == "trips":
            lines = [*_as_trips(result), *[f";; {note}" for note in notes]]
        else:
            lines = [*_as_text(result, draws), *notes]
        print("".join(f"{printable(line)}\n" for line in lines), flush=True)
    return 0


def _standard_input() -> Iterator[str]:
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8-sig", errors="surrogateescape", newline=None)
    for number, line in enumerate(sys.stdin, 1):
        try:
            line.encode()
        except UnicodeError:
            raise CorpusError(f"standard input, line {number}: not UTF-8 text") from None
        yield line.removesuffix("\n")


def _as_json(result: Result) -> dict[str, Any]:
    parses = [{"tree": a.tree, "semantics": a.semantics, "score": a.score} for a in result.analyses]
    best = parses[0] if parses else dict.fromkeys(["tree", "semantics", "score"])
    fields = {name: getattr(result, name) for name in _JSON_FIELDS}
    repairs = [repair._asdict() for repair in result.best.repairs] if result.best else []
    return {**fields, **best, "repairs": repairs, "parses": parses}


def _as_text(result: Result, draws: bool) -> list[str]:
    summary = [result.status]
    if result.status == "complete":
        summary.append(f"{result.n_parses} {'parse' if result.n_parses == 1 else 'parses'}")
    if result.unknown_words:
        summary.append(f"unknown words: {' '.join(result.unknown_words)}")
    for kind, name, start, end in result.best.repairs if result.best else ():
        words = f' in "{" ".join(result.words[start:end])}"' if kind == "relaxed" else ""
        summary.append(f"{kind} {name}{words}")
    if result.limit_hit:
        summary.append(f"{result.limit_hit} limit hit")
    if result.error:
        summary.append(result.error)
    lines = [f"# {result.text}", f"# {', '.join(summary)} ({result.wall_ms:.2f} ms)"]
    for analysis in result.analyses:
        drawn = _drawn(analysis) if draws else []
        lines += filter(None, [analysis.tree, *drawn, analysis.semantics])
    return lines


def _as_trips(result: Result) -> list[str]:
    lines = []
    for rank, analysis in enumerate(result.analyses, 1):
        if rank > 1:
            lines.append(f";; (analysis {rank})")
        lines += [term.notation for term in analysis.terms if term.notation]
    return trips_lines(result.text, result.status, lines)


def _drawn(analysis: Analysis) -> list[str]:
    drawing = analysis.draw(shutil.get_terminal_size().columns)
    if not sys.stdout.encoding.lower().startswith("utf"):
        drawing = drawing.translate(ASCII_LINES)
    return drawing.split("\n")
