"""A job's best analyses as CoNLL-U that the validator of Universal Dependencies accepts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING
from urllib.parse import quote

from tflex.tools.given_tokens import given_tokens
from tflex.tools.reading import ByPosition, Parsed, parsed_utterances
from tflex.tools.tokens import Token, cleaned, tokens_of
from tflex.trees import PSEUDO_CATEGORIES, preterminals

if TYPE_CHECKING:
    from tflex.jobs.job import Job

_RELATIONS = """
    acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det discourse
    dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan parataxis
    punct reparandum root vocative xcomp"""
_LEGAL_RELATION = re.compile(rf"({'|'.join(_RELATIONS.split())})(:[a-z]+)?")
# What a `sent_id` cannot hold, and what would let two ids be written alike.
_ESCAPED_IN_IDS = re.compile(r"[\s/%\ufffd]|~(?=[0-9]+\Z)")
_CHECKED_KEYS = ("sent_id", "parallel_id")  # the validator reads any key that starts so
_REPEATED_IDS = "select id from utterances group by id having count(*) > 1"


def conllu_sentences(job: Job) -> Iterator[str]:
    """One for each utterance that is not blank."""
    keys = _comment_keys(job.plan.corpus.columns)
    repeated = {
        given_id for (given_id,) in job.limited_connection().execute(_REPEATED_IDS).fetchall()
    }
    for parsed, tokens in _tokenized(job):
        sent_id = _legal_id(parsed.id)
        if not sent_id or parsed.id in repeated:
            sent_id += f"~{parsed.position}"
        text = "".join([t.form + " " if t.has_space_after else t.form for t in tokens])
        has_heads = any(head is not None for head in parsed.heads)
        values = [sent_id, text, parsed.status, None if has_heads else "none", *parsed.others]
        comments = [
            f"# {key} = {line}\n"
            for key, value in zip(keys, values, strict=True)
            if value is not None and (line := cleaned(str(value)))
        ]
        yield "".join([*comments, *_token_lines(parsed, tokens), "\n"])


def _tokenized(job: Job) -> Iterator[tuple[Parsed, list[Token]]]:
    treebank = ByPosition(given_tokens(job))
    for parsed in parsed_utterances(job, with_tags=True):
        given = next((tokens for _, tokens in treebank.take(parsed.position)), None)
        if tokens := tokens_of(parsed, given):
            yield parsed, tokens


def _legal_id(given: str) -> str:
    """Escaped as in a URL, so that different ids stay different."""
    escaped = _ESCAPED_IN_IDS.sub(lambda found: _escaped(found[0]), given)
    if cleaned(escaped) != escaped:  # Unicode would spell it otherwise
        return "".join(c if c.isascii() else _escaped(c) for c in escaped)
    return escaped


def _escaped(character: str) -> str:
    return "%7E" if character == "~" else quote(character, safe="")


def _comment_keys(columns: Sequence[str]) -> list[str]:
    keys = ["sent_id", "text", "status", "heads"]
    for column in columns:
        key = _field(column).replace("=", "_")
        while key in keys or key.startswith(_CHECKED_KEYS):
            key = f"corpus_{key}"
        keys.append(key)
    return keys


@lru_cache(1 << 14)
def _field(text: str | None) -> str:
    return cleaned(text or "") or "_"


@lru_cache(256)
def _relation(name: str) -> str:
    """A grammar's own relation becomes a subtype of `dep`."""
    if _LEGAL_RELATION.fullmatch(name):
        return name
    letters = re.sub("[^a-z]", "", name.lower())
    return f"dep:{letters}" if letters else "dep"


def _token_lines(parsed: Parsed, tokens: list[Token]) -> Iterator[str]:
    numbers: list[int] = []  # of the analysis's words; dropped tokens count too
    count = 0
    for token in tokens:
        numbers += range(count + 1, count + 1 + len(token.words))
        count += len(token.words) or 1
    root = numbers[parsed.heads.index(0)] if 0 in parsed.heads else 1
    categories = _categories(parsed)

    def unanalysed(number: int, upos: str) -> str:
        """The format needs a tree, so a word without a head hangs on the root."""
        if number == root:
            return "0\troot"
        return f"{root}\t{'punct' if upos == 'PUNCT' else 'dep'}"

    def word_line(at: int, form: str, misc: str) -> str:
        number, head = numbers[at], parsed.heads[at]
        upos = parsed.upos[at] or _upos_by_shape(form)
        if head:
            dependency = f"{numbers[head - 1]}\t{_relation(parsed.relations[at] or 'dep')}"
        else:
            dependency = unanalysed(number, upos)
        tags = f"{_field(parsed.lemmas[at])}\t{upos}\t{categories[at]}\t{parsed.feats[at] or '_'}"
        return f"{number}\t{form}\t{tags}\t{dependency}\t_\t{misc}\n"

    count = 0
    for token in tokens:
        misc = "_" if token.has_space_after else "SpaceAfter=No"
        words = token.words
        if not words:
            upos = _upos_by_shape(token.form)
            dependency = unanalysed(count + 1, upos)
            yield f"{count + 1}\t{token.form}\t_\t{upos}\t_\t_\t{dependency}\t_\t{misc}\n"
        elif len(words) == 1:
            yield word_line(words[0], token.form, misc)
        else:
            yield f"{count + 1}-{count + len(words)}\t{token.form}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n"
            yield from (word_line(at, _field(parsed.words[at]), "_") for at in words)
        count += len(words) or 1


def _upos_by_shape(form: str) -> str:
    return "PUNCT" if all(unicodedata.category(c)[0] == "P" for c in form) else "X"


def _categories(parsed: Parsed) -> list[str]:
    """For XPOS: the category over each word."""
    labels = preterminals(parsed.tree or "")
    if len(labels) != len(parsed.words):
        return ["_"] * len(parsed.words)
    return ["_" if label in PSEUDO_CATEGORIES else _field(label) for label in labels]
