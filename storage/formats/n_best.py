"""A recogniser's n-best list, as a JSON object holds one."""

from __future__ import annotations

import json
import math
from typing import Any

_LISTS = ("nbest", "n_best", "n-best", "hypotheses", "hyps", "alternatives")
_TEXTS = ("text", "transcript", "hypothesis", "hyp", "sentence", "utterance", "words")
_SCORES = ("score", "acoustic_score", "acoustic", "logprob", "log_prob", "am_score")


def take_from(value: dict[str, Any]) -> tuple[str, str] | None:
    """Remove the object's list; give its best text, and the list as a snapshot keeps it."""
    key = next((key for key in value if key.casefold() in _LISTS), None)
    if key is None or not isinstance(value[key], list):
        return None
    if not (listed := value.pop(key)):
        raise ValueError(f"the list {key!r} is empty")
    hypotheses = [_hypothesis(one, f"{key}[{at}]") for at, one in enumerate(listed)]
    return max(hypotheses, key=lambda one: one[1])[0], json.dumps({"hypotheses": hypotheses})


def _hypothesis(given: Any, place: str) -> tuple[str, float]:
    text = given
    score: Any = 0
    if isinstance(given, list) and len(given) == 2:
        text, score = given
    elif isinstance(given, dict):
        folded = {key.casefold(): value for key, value in given.items()}
        text = next((folded[key] for key in _TEXTS if key in folded), None)
        score = next((folded[key] for key in _SCORES if key in folded), None)
        if score is None:
            chance = folded.get("confidence", 1)
            score = math.log(max(chance, 1e-30)) if isinstance(chance, (int, float)) else chance
    if isinstance(text, list) and all(isinstance(word, str) for word in text):
        text = " ".join(text)
    if not isinstance(text, str):
        raise ValueError(f"{place} has no text")
    if not (isinstance(score, (int, float)) and abs(score) < 1e30):
        raise ValueError(f"the score of {place} is not a finite number")
    return text, score
