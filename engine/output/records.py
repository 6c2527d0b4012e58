"""The small records that an analysis gives."""

from typing import NamedTuple


class Constituent(NamedTuple):
    """A node of a tree. It covers `words[start:end]`; `parent` is its mother's index."""

    category: str
    rule: str | None
    start: int
    end: int
    parent: int | None
    #: As unified from below, in the grammar's notation, without the semantics.
    features: str | None
    semantics: str | None


class Repair(NamedTuple):
    """A word that was skipped, a feature that was relaxed, or a category that was inserted.

    It concerns `words[start:end]`: for a feature, those of the constituent that it clashed in.
    """

    kind: str
    name: str
    start: int
    end: int
