"""A job's best analyses as CoNLL-U and as Penn-style trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from tflex.tools.reading import Parsed, parsed_utterances
from tflex.trees import PSEUDO_CATEGORIES, escaped, preterminals

if TYPE_CHECKING:
    from tflex.jobs.job import Job


def penn_lines(job: Job) -> Iterator[str]:
    """One for each utterance, with or without an analysis, so that line n is utterance n."""
    for parsed in parsed_utterances(job):
        tree = parsed.tree or _bare_tree(parsed.words)
        # NLTK would take a word's last backslash to escape the bracket.
        yield tree.replace("\\)", "\\ )") + "\n"


def _bare_tree(words: Sequence[str]) -> str:
    return "".join(["(NONE", *[f" (WORD {escaped(word)})" for word in words], ")"])


def conllu_sentences(job: Job) -> Iterator[str]:
    keys = _comment_keys(job.plan.corpus.columns)
    for parsed in parsed_utterances(job):
        values = [parsed.id, parsed.text, parsed.status, *parsed.others]
        comments = [
            f"# {key} = {line}\n"
            for key, value in zip(keys, values, strict=True)
            if (line := _one_line(value))
        ]
        yield "".join([*comments, *_word_lines(parsed), "\n"])


def _one_line(text: str | None) -> str:
    return " ".join(text.split()) if text else ""


@lru_cache(4096)
def _field(text: str | None) -> str:
    return _one_line(text) or "_"


def _comment_keys(columns: Sequence[str]) -> list[str]:
    keys = ["sent_id", "text", "status"]
    for column in columns:
        key = _field(column).replace("=", "_")
        while key in keys:
            key = f"corpus_{key}"
        keys.append(key)
    return keys


def _word_lines(parsed: Parsed) -> Iterator[str]:
    columns = (parsed.words, _tags(parsed), parsed.heads, parsed.relations, _spacing(parsed))
    for index, (form, tag, head, relation, misc) in enumerate(zip(*columns, strict=True), 1):
        dependency = f"{'_' if head is None else head}\t{_field(relation)}"
        yield f"{index}\t{_field(form)}\t_\t_\t{tag}\t_\t{dependency}\t_\t{misc}\n"


def _tags(parsed: Parsed) -> list[str]:
    labels = preterminals(parsed.tree or "")
    if len(labels) != len(parsed.words):
        return ["_"] * len(parsed.words)
    return [label if label and label not in PSEUDO_CATEGORIES else "_" for label in labels]


def _spacing(parsed: Parsed) -> Iterator[str]:
    text, words, end = parsed.text, parsed.words, 0
    for word, following in zip(words, [*words[1:], None], strict=False):
        start = text.find(word, end)
        end = end if start < 0 else start + len(word)
        is_joined = start >= 0 and following is not None and text.startswith(following, end)
        yield "SpaceAfter=No" if is_joined else "_"
