"""Maximum-entropy models as [incr tsdb()] writes them, in `.mem` files."""

import re
from collections import Counter
from collections.abc import Iterable

from tflex.errors import GrammarError
from tflex.grammar.sources import Source
from tflex.grammar.typed.models import ABOVE, FIRST_LABELS, WEIGHTS, as_arrays

_OPENING = re.compile(rb"(?m)^(?:\xef\xbb\xbf)?\s*:begin\s+:(?:model|mem|features)\b")
_FEATURE = re.compile(
    r"\(\d+\)\s+\[(\d+) (?:\((\d+)[^)]*\) )?"  # its template, and how many ancestors it has
    r'((?:[^]"]+|"(?:[^"\\]|\\.)*")*+)\]'  # its labels
    r"\s+([-+]?[\d.]+(?:e[-+]?\d+)?)(?!\S)",
    re.IGNORECASE,
)
_LABEL = re.compile(r'"(?:[^"\\]|\\.)*"|\S+')
_LOCAL_TREE = "1"


def is_mem(source: Source) -> bool:
    return source.path.suffix.lower() == ".mem" or bool(_OPENING.search(source.content[:8192]))


def read_mem(source: Source) -> tuple[dict[str, bytes], list[str]]:
    """Its arrays, and what had to be left out."""
    numbers = {label: number for number, label in enumerate(FIRST_LABELS)}
    others, first_lines = Counter[str](), dict[str, int]()

    def features() -> Iterable[tuple[list[int], float]]:
        for at, line in enumerate(source.text().split("\n"), 1):
            if not (line := line.strip()).startswith("("):
                continue
            try:
                template, depth, text, weight = _parts(line)
            except ValueError:
                cause = "expected a feature and its weight, as in `(0) [1 (0) rule daughter] 0.5`"
                raise source.error(at, 1, cause) from None
            if template != _LOCAL_TREE:
                others[template] += 1
                first_lines.setdefault(template, at)
            elif weight:
                names = _labels(text.lower())
                if depth:
                    names = [*names[depth:], ABOVE, *reversed(names[:depth])]
                yield [numbers.setdefault(name, len(numbers)) for name in names], weight

    arrays = as_arrays(numbers, features())
    if not arrays[WEIGHTS]:
        raise GrammarError(f"{source.path}: the model has no features of local trees")
    return arrays, [
        f"{source.path}:{first_lines[template]}: features of template {template} are not"
        f" supported ({count:,} of them)"
        for template, count in others.items()
    ]


def _parts(line: str) -> tuple[str, int, str, float]:
    match = _FEATURE.match(line)
    if not match or abs(weight := float(match[4])) > 1e30:
        raise ValueError
    return match[1], int(match[2] or 0), match[3], weight


def _labels(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    return [re.sub(r"\\(.)", r"\1", label) for label in _LABEL.findall(text)]
