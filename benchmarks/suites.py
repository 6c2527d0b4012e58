"""The large outside grammars and their test sentences."""

from __future__ import annotations

from pathlib import Path

LARGE_GRAMMARS = ("alvey.fcfg", "atis.cfg", "commandtalk.cfg")


def read_suite(grammar: Path) -> list[tuple[int, str]]:
    """The published number of parses and the text of each sentence that goes with `grammar`."""
    lines = grammar.with_name(f"{grammar.stem}_sentences.txt").read_text("latin-1").split("\n")
    pairs = [line.split(":", 1) for line in lines if line[:1].isdigit()]
    return [(int(count), text.strip()) for count, text in pairs]
