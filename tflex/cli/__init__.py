"""The `tflex` command. Each subcommand is a module with `EXAMPLE`, `declare` and `execute`."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from tflex.errors import TflexError
from tflex.version import VERSION

_NAMES = "parse run resume status sql find export report compare check train evaluate"


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _modules_for(arguments: Sequence[str]) -> dict[str, ModuleType]:
    """That of the subcommand alone, if one is named, since the others would slow its start."""
    names = [name for name in _NAMES.split() if name in arguments[:1]] or _NAMES.split()
    return {name: import_module(f"tflex.cli.{name}") for name in names}


def _parsers(modules: dict[str, ModuleType]) -> tuple[_ArgumentParser, dict[str, _ArgumentParser]]:
    """That of the whole command line, and that of each subcommand."""
    examples = [modules[name].EXAMPLE for name in ("parse", "run", "report") if name in modules]
    parser = _ArgumentParser(
        prog="tflex",
        description="A corpus-scale deep parser for unification grammars.",
        epilog="\n  ".join(["examples:", *examples]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"tflex {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in modules.items():
        command = commands.add_parser(
            name,
            help=module.__doc__,
            description=module.__doc__,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or each new option could break somebody's script
        )
        module.declare(command)
    return parser, commands.choices


def _parsed(given: Sequence[str], modules: dict[str, ModuleType]) -> argparse.Namespace:
    parser, commands = _parsers(modules)
    try:
        parsed, rest = parser.parse_known_args(given)
        if rest:  # as when an option stands between two arguments
            return commands[parsed.command].parse_intermixed_args(given[1:], parsed)
        return parsed
    finally:
        sys.stdout.flush()  # --help may meet a closed pipe too


def main(arguments: Sequence[str] | None = None) -> int:
    given = sys.argv[1:] if arguments is None else arguments
    modules = _modules_for(given)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        parsed = _parsed(given, modules)
        exit_status: int = modules[parsed.command].execute(parsed)
        sys.stdout.flush()
    except TflexError as error:
        print(f"tflex: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
        if isinstance(error, BrokenPipeError):
            return 0
        print(f"tflex: {error.filename or 'standard output'}: {error.strerror}", file=sys.stderr)
        return 2
    return exit_status
