"""One side of `against_spacy`, in a process of its own. spaCy's Python need not have TFLEX."""

import json
import os
import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

Work = Callable[[list[str]], object]


def tflex_side(options: dict[str, Any]) -> Work:
    import tflex

    parser = tflex.Parser(**options)
    return lambda texts: [
        len((best.heads, best.relations, best.upos, best.lemmas, best.feats, best.semantics))
        for result in parser.parse_many(texts)
        if (best := result.best)
    ]


def spacy_side(options: dict[str, Any]) -> Work:
    import spacy

    nlp = spacy.load("en_core_web_sm", exclude=["ner"])
    return lambda texts: sum(map(len, nlp.pipe(texts, **options)))


def main() -> None:
    """Reads a side, its options and steps. A step's texts are timed together, or one by one."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    side, options, steps = json.load(sys.stdin)
    work = {"tflex": tflex_side, "spacy": spacy_side}[side](options)

    def seconds(texts: list[str]) -> float:
        started = perf_counter()
        work(texts)
        return perf_counter() - started

    times = [[seconds([t]) for t in texts] if apart else [seconds(texts)] for texts, apart in steps]
    json.dump(times, sys.stdout)


if __name__ == "__main__":
    main()
