"""The job that parses treebanks into examples to learn from, and its report."""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from tflex.engine.core.options import ParseOptions
from tflex.engine.training import trainer
from tflex.errors import CorpusError
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.jobs.job import Running
from tflex.jobs.todo import find_todo
from tflex.storage import snapshot
from tflex.storage.corpus.description import Corpus
from tflex.storage.folder import SNAPSHOT, JobFolder, driving
from tflex.storage.formats.records import Choices
from tflex.storage.gold_profiles import GoldItem
from tflex.storage.manifest import Attempt, Commit
from tflex.storage.plan import Plan
from tflex.storage.schemas import EXAMPLES_TABLE, from_parquet
from tflex.storage.stores import store_at
from tflex.storage.treebanks import GoldSentence

_SHARD_SIZE = 100
_USED = {
    "consistent": "have an analysis that is consistent with the treebank",
    "near": "have one that differs from it in a few places",
}
_UNUSED = {
    "far": "have only analyses that differ from it in many places",
    "unknown": "have words that the lexicon lacks, and no complete analysis",
    "incomplete": "have no complete analysis",
    "limit": "hit a limit",
    "error": "ended in an error",
    "bare": "have neither heads nor brackets",
    "open": "have no gold derivation",
}


@dataclass(frozen=True)
class Training:
    #: The places of the sentences ("file:line"), by what came of them.
    outcomes: dict[str, list[str]]

    @property
    def n_sentences(self) -> int:
        return sum(map(len, self.outcomes.values()))

    @property
    def n_used(self) -> int:
        return sum(len(self.outcomes.get(name, ())) for name in _USED)

    def __str__(self) -> str:
        lines = [f"Used {self.n_used} of {self.n_sentences} sentences."]
        for name, meaning in (_USED | _UNUSED).items():
            if places := self.outcomes.get(name):
                use = "used" if name in _USED else f"not used; the first is at {places[0]}"
                lines.append(f"{len(places):7} {meaning} ({use})")
        return "\n".join(lines)


def check_some_used(report: Training) -> None:
    if not report.n_used:
        raise CorpusError(f"there is nothing to train on. {report}")


def examples_of(
    sentences: list[GoldSentence],
    compiled: CompiledGrammar,
    options: ParseOptions,
    running: Running,
    as_lessons: bool = False,
) -> tuple[Training, dict[str, bytes]]:
    """By the sentence's place: its forest, or for a network its lesson."""
    annotated = [sentence for sentence in sentences if sentence.heads or sentence.brackets]
    bare = [sentence.place for sentence in sentences if not (sentence.heads or sentence.brackets)]
    utterances = (_utterance(*pair, as_lessons) for pair in enumerate(annotated, 1))
    return _parsed(utterances, {"bare": bare} if bare else {}, compiled, options, running)


def sign_examples_of(
    items: dict[str, GoldItem],
    compiled: CompiledGrammar,
    options: ParseOptions,
    running: Running,
) -> tuple[Training, dict[str, bytes]]:
    """The same for the items of gold profiles, which come by their places too."""
    chosen = [(place, item) for place, item in items.items() if item.derivation]
    open_items = [place for place, item in items.items() if not item.derivation]
    utterances = (
        snapshot.Utterance(position, place, item.text, [json.dumps(item.derivation)], None, None)
        for position, (place, item) in enumerate(chosen, 1)
    )
    return _parsed(
        utterances, {"open": open_items} if open_items else {}, compiled, options, running
    )


def _parsed(
    utterances: Iterator[snapshot.Utterance],
    outcomes: dict[str, list[str]],
    compiled: CompiledGrammar,
    options: ParseOptions,
    running: Running,
) -> tuple[Training, dict[str, bytes]]:
    from tflex.jobs.driver import drive

    examples: dict[str, bytes] = {}
    with tempfile.TemporaryDirectory(prefix="tflex-") as scratch, tempfile.TemporaryFile() as copy:
        count = snapshot.write(utterances, copy)
        corpus = Corpus([], Choices(), ["gold"], count)
        plan = Plan(corpus, "", {"grammar": ""}, "", asdict(options), "", _SHARD_SIZE)
        folder, planned = JobFolder(store_at(scratch), plan), Attempt("", 0)
        with driving(folder.store):
            folder.begin(plan, {SNAPSHOT: copy})
            if (todo := find_todo(folder, planned)).n_utterances:
                drive(folder, todo, compiled, options, planned, trains=True, **running)
        for row, example in _results(folder):
            if example.data:
                examples[row["id"]] = example.data
            outcomes.setdefault(_outcome(row, example), []).append(row["id"])
    return Training(outcomes), examples


def _results(folder: JobFolder) -> Iterator[tuple[dict[str, Any], trainer.Example]]:
    """Each row of `utterances`, with its example or an empty one."""

    def rows_of(commit: Commit, table: str) -> list[dict[str, Any]]:
        return list(from_parquet(folder.store.read(commit.file_name(table))).to_pylist())

    for commit in folder.manifest().commits_in_order():
        examples = {
            row["position"]: trainer.Example(row["data"], row["loss"])
            for row in rows_of(commit, EXAMPLES_TABLE)
        }
        for row in rows_of(commit, "utterances"):
            yield row, examples.get(row["position"], trainer.Example(None, None))


def _utterance(position: int, sentence: GoldSentence, as_lesson: bool) -> snapshot.Utterance:
    brackets = [bracket[:2] for bracket in sentence.brackets or ()]
    gold = json.dumps([as_lesson, sentence.heads, sentence.relations, brackets])
    text = " ".join(sentence.words)
    return snapshot.Utterance(position, sentence.place, text, [gold], None, sentence.words)


def _outcome(row: dict[str, Any], example: trainer.Example) -> str:
    if example.data:
        return "near" if example.loss else "consistent"
    if row["limit_hit"] or row["status"] == "error":
        return "limit" if row["limit_hit"] else "error"
    if example.loss is not None:
        return "far"
    return "unknown" if row["unknown_words"] else "incomplete"
