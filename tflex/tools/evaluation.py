"""A job's scores against a treebank of its sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from tflex.errors import CorpusError
from tflex.storage.treebanks import GoldSentence
from tflex.tools import scoring
from tflex.tools.alignment import folded, written_tokens
from tflex.tools.lengths import LENGTH_CLASSES, length_class
from tflex.tools.reading import Parsed, parsed_utterances
from tflex.tools.wording import shortened

if TYPE_CHECKING:
    from tflex.jobs.job import Job

_ATTACHMENT = ("uas", "las", "uas_no_punct", "las_no_punct", "words")
_SHOWN = 60


def evaluate(job: Job, treebank: Iterable[GoldSentence], name: str) -> dict[str, Any]:
    """Percentages, or None where the treebank has nothing to measure them by."""
    by_length = {length: scoring.Counts() for length in LENGTH_CLASSES}
    for gold, parsed in _matched(treebank, parsed_utterances(job), name):
        n_words = scoring.punctuation(gold).count(False)
        by_length[length_class(n_words)].update(scoring.count(gold, parsed))
    return {
        **_scores(sum(by_length.values(), scoring.Counts())),
        "by_length": {length: _scores(counts) for length, counts in by_length.items()},
    }


def _matched(
    treebank: Iterable[GoldSentence], utterances: Iterator[Parsed], name: str
) -> Iterator[tuple[GoldSentence, Parsed]]:
    # Treebanks have no empty sentences, but text files have blank lines.
    utterances = (parsed for parsed in utterances if parsed.text.strip() or parsed.words)
    count = 0
    for count, gold in enumerate(treebank, 1):
        sentence = f"{gold.place}: sentence {count}, {_quoted(' '.join(gold.words))},"
        if (parsed := next(utterances, None)) is None:
            raise CorpusError(f"{sentence} comes after the job's last utterance")
        if not _is_same(gold, parsed):
            raise CorpusError(
                f"{sentence} does not match the job's {_described(parsed)};"
                " the treebank must have the job's utterances, in their order"
            )
        yield gold, parsed
    if (parsed := next(utterances, None)) is not None:
        raise CorpusError(
            f"{name}: the treebank ends after sentence {count},"
            f" and the job goes on with {_described(parsed)}"
        )


def _is_same(gold: GoldSentence, parsed: Parsed) -> bool:
    def letters(words: Iterable[str]) -> str:
        return "".join(filter(str.isalnum, folded("".join(words))))

    if list(parsed.words) == gold.words:
        return True
    written = [token.form for token in written_tokens(gold)]
    return letters(parsed.text) in (letters(written), letters(gold.words))


def _quoted(text: str) -> str:
    return repr(shortened(text, _SHOWN))


def _described(parsed: Parsed) -> str:
    return f"utterance {parsed.position} (id {_quoted(parsed.id)}), {_quoted(parsed.text)}"


def _scores(counts: scoring.Counts) -> dict[str, Any]:
    def recall(measure: str) -> float | None:
        gold = counts[measure, "gold"]
        return 100 * counts[measure, "correct"] / gold if gold else None

    def f1(measure: str) -> float | None:
        gold, system = counts[measure, "gold"], counts[measure, "system"]
        return 200 * counts[measure, "correct"] / (gold + system) if gold else None

    def brackets(measure: str) -> dict[str, float | None]:
        correct, system = counts[measure, "correct"], counts[measure, "system"]
        is_known = counts[measure, "gold"] and not counts["partial", "gold"]
        precision = 100 * correct / system if system else 0.0
        return {
            "precision": precision if is_known else None,
            "recall": recall(measure),
            "f1": f1(measure) if is_known else None,
        }

    return {
        "sentences": counts["coverage", "gold"],
        "coverage": recall("coverage"),
        **{measure: f1(measure) for measure in _ATTACHMENT},
        "brackets": brackets("brackets"),
        "labelled_brackets": brackets("labelled_brackets"),
        "no_crossing": recall("no_crossing"),
        "counts": {
            measure: {role: counts[measure, role] for role in ("gold", "system", "correct")}
            for measure in (*_ATTACHMENT, "brackets", "labelled_brackets")
        },
    }
