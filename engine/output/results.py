"""What parsing an utterance gives."""

import itertools
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, cast

from tflex import drawing, trees
from tflex.engine.output.records import Constituent, Repair
from tflex.engine.output.view import AnalysisView
from tflex.grammar.lexicon.interface import is_punctuation
from tflex.grammar.terms.logical_form import LogicalTerm

#: What a pickled analysis takes along.
_VALUES = (
    "tree semantics terms words lemmas upos feats senses supersenses offsets heads relations"
    " repairs constituents bare_constituents"
)


class Analysis:
    """One analysis of an utterance: a complete parse, or a sequence of fragments."""

    __slots__ = ("_view", "score")

    def __init__(self, view: AnalysisView, score: float) -> None:
        self._view = view
        #: The natural logarithm of the product of its rules' and words' scores.
        self.score = score

    def __reduce__(self) -> tuple[type, tuple[AnalysisView, float]]:
        """A copy has no parser to ask, so it holds every value."""
        values = SimpleNamespace(**{name: getattr(self._view, name) for name in _VALUES.split()})
        return Analysis, (cast(AnalysisView, values), self.score)

    def __repr__(self) -> str:
        return f"Analysis(tree={self.tree!r}, semantics={self.semantics!r}, score={self.score!r})"

    def _repr_svg_(self) -> str:
        return drawing.as_svg(self.tree)

    def _repr_html_(self) -> str:
        return drawing.as_html(None, self.tree, self.semantics)

    def draw(self, width: int | None = None) -> str:
        """The tree in lines of text; on its side if it is wider than `width` columns."""
        return drawing.as_text(self.tree, width)

    def to_nltk(self) -> Any:
        """The tree as an `nltk.Tree`."""
        return trees.to_nltk(self.tree)

    @property
    def tree(self) -> str:
        """Penn-style brackets."""
        return self._view.tree

    @property
    def semantics(self) -> str | None:
        """Its meaning as text, if the grammar gives one."""
        return self._view.semantics

    @property
    def terms(self) -> list[LogicalTerm]:
        """Those of its logical form."""
        return self._view.terms

    @property
    def words(self) -> list[str]:
        return self._view.words

    @property
    def lemmas(self) -> list[str | None]:
        """Each word's lemma, or None where the grammar does not say."""
        return self._view.lemmas

    @property
    def upos(self) -> list[str | None]:
        """Each word's part of speech in Universal Dependencies, or None."""
        return self._view.upos

    @property
    def feats(self) -> list[str | None]:
        """Each word's features as CoNLL-U writes them, or None."""
        return self._view.feats

    @property
    def senses(self) -> list[str | None]:
        """Each word's sense key in WordNet 3.0, or None."""
        return self._view.senses

    @property
    def supersenses(self) -> list[str | None]:
        """Each word's class of senses, such as `noun.artifact` or `prep.time`, or None."""
        return self._view.supersenses

    @property
    def char_starts(self) -> list[int] | None:
        """Where each word starts in the text; None if another path of a lattice was parsed."""
        offsets = self._view.offsets
        return offsets and offsets[::2]

    @property
    def char_ends(self) -> list[int] | None:
        """Where each word ends: `text[start:end]` is the word."""
        offsets = self._view.offsets
        return offsets and offsets[1::2]

    @property
    def heads(self) -> list[int] | None:
        """Each word's head, counted from 1, or 0 for the root; None if the grammar marks none."""
        return self._view.heads

    @property
    def relations(self) -> list[str] | None:
        """Each word's relation to its head; None if the grammar gives none."""
        return self._view.relations

    @property
    def repairs(self) -> list[Repair]:
        """What the options `skip`, `relax` and `insert` had to do for it, from left to right."""
        return self._view.repairs

    def constituents(self, *, semantics: bool = True) -> list[Constituent]:
        """The tree's nodes in preorder, with their unified features."""
        return self._view.constituents if semantics else self._view.bare_constituents


@dataclass(slots=True)
class Result:
    """The fields are the columns of the same names in a job's `utterances` table."""

    text: str
    words: list[str] = field(repr=False)
    status: str
    #: The n best, the best first.
    analyses: list[Analysis]
    n_parses: int
    unknown_words: list[str]
    limit_hit: str | None
    error: str | None
    chart_edges: int
    chart_bytes: int
    wall_ms: float = 0.0
    cpu_ms: float = 0.0
    #: The words that were parsed, if a lattice or an n-best list was given.
    chosen_path: str | None = None

    @property
    def best(self) -> Analysis | None:
        return self.analyses[0] if self.analyses else None

    def to_nltk(self) -> Any:
        """The best tree as an `nltk.Tree`, or None."""
        return self.best and self.best.to_nltk()

    def _repr_html_(self) -> str:
        tree, semantics = (self.best.tree, self.best.semantics) if self.best else (None, None)
        return drawing.as_html(f"{self.text} ({self.status})", tree, semantics)

    @property
    def n_words(self) -> int:
        others = list(itertools.filterfalse(str.isalnum, self.words))
        n_spaces, n_marks = "".join(others).count(" "), sum(map(is_punctuation, others))
        return len(self.words) + n_spaces - n_marks


def set_text(result: Result, text: str) -> None:
    """For a path of a lattice: the offsets of its analyses then refer to the utterance's text."""
    result.text = text
    for analysis in result.analyses:
        analysis._view.text = text
