"""What parsing an utterance gives."""

import itertools
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, NamedTuple

from tflex import drawing, trees
from tflex.engine.core.formalism import Formalism
from tflex.engine.core.options import ParseOptions
from tflex.engine.input.skipping import SKIPPED
from tflex.engine.network.word_tags import WordTagger
from tflex.engine.output import dependencies
from tflex.engine.output.constituents import TreeReader
from tflex.engine.output.derivation import Derivation
from tflex.engine.output.offsets import as_written, find_words
from tflex.grammar.lexicon.interface import Tags, is_punctuation
from tflex.grammar.lexicon.word_senses.inventory import BE
from tflex.grammar.notation import Layout
from tflex.grammar.terms.logical_form import LogicalTerm
from tflex.grammar.terms.rules import INSERTED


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


class Describer:
    """What an engine's analyses need to describe themselves, long after they were parsed."""

    def __init__(self, formalism: Formalism, options: ParseOptions, lock: Lock) -> None:
        self.formalism, self.compiled = formalism, formalism.tables.compiled
        self.options = options
        self.lock = lock  # for the engine, which serves one thread at a time
        self.tree_reader = TreeReader(self.compiled.rule_names)


class Analysis:
    """One analysis of an utterance: a complete parse, or a sequence of fragments."""

    def __init__(
        self, derivation: Derivation, describer: Describer, text: str, tagger: WordTagger | None
    ) -> None:
        self._derivation, self._describer, self._text = derivation, describer, text
        self._heads_and_relations: tuple[list[int], list[str] | None] | None = None
        self._tags_of_words: list[Tags] | None = None
        #: Penn-style brackets.
        self.tree: str = derivation.tree()
        #: The natural logarithm of the product of its rules' and words' scores.
        self.score: float = derivation.score
        #: Its meaning as text, if the grammar gives one, and the terms of a logical form.
        self.semantics: str | None = None
        self.terms: list[LogicalTerm] = []
        if derivation.meanings:
            meaning = describer.formalism.logical_form(derivation.meanings, self._layout)
            self.semantics, self.terms = meaning
            derivation.point_at_words(self.terms)
        self._word_tags = tagger.tag(derivation.words(), self.terms) if tagger else None
        for term, semantic_class in self._word_tags.new_classes if self._word_tags else ():
            shown, term.type = repr(term), semantic_class
            self.semantics = self.semantics and self.semantics.replace(shown, repr(term), 1)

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
    def words(self) -> list[str]:
        return as_written(self._text, self._derivation.words())

    @property
    def lemmas(self) -> list[str | None]:
        """Each word's lemma, or None where the grammar does not say."""
        return [tags.lemma for tags in self._tags()]

    @property
    def upos(self) -> list[str | None]:
        """Each word's part of speech in Universal Dependencies, or None."""
        return [tags.upos for tags in self._tags()]

    @property
    def feats(self) -> list[str | None]:
        """Each word's features as CoNLL-U writes them, or None."""
        return [tags.feats for tags in self._tags()]

    @property
    def senses(self) -> list[str | None]:
        """Each word's sense key in WordNet 3.0, or None."""
        return [key for key, _ in self._senses()]

    @property
    def supersenses(self) -> list[str | None]:
        """Each word's class of senses, such as `noun.artifact` or `prep.time`, or None."""
        return [supersense for _, supersense in self._senses()]

    @property
    def char_starts(self) -> list[int] | None:
        """Where each word starts in the text; None if another path of a lattice was parsed."""
        offsets = find_words(self._text, self._derivation.words())
        return offsets and offsets[::2]

    @property
    def char_ends(self) -> list[int] | None:
        """Where each word ends: `text[start:end]` is the word."""
        offsets = find_words(self._text, self._derivation.words())
        return offsets and offsets[1::2]

    @property
    def heads(self) -> list[int] | None:
        """Each word's head, counted from 1, or 0 for the root; None if the grammar marks none."""
        heads = self._dependencies()[0]
        return None if heads is None else list(heads)

    @property
    def relations(self) -> list[str] | None:
        """Each word's relation to its head; None if the grammar gives none."""
        relations = self._dependencies()[1]
        return None if relations is None else list(relations)

    @property
    def repairs(self) -> list[Repair]:
        """What the options `skip`, `relax` and `insert` had to do for it, from left to right."""
        describer, found = self._describer, []
        if describer.options.skip and (leaves := self._derivation.leaves()):
            relations = [relation for leaf in leaves for relation in leaf.relations]
            found += [
                Repair("skipped", word, at, at + 1)
                for at, word in enumerate(self.words)
                if relations[at] == SKIPPED
            ]
        if describer.options.relax or describer.options.insert:
            nodes = self.constituents(semantics=False)
            found += [
                Repair("inserted", n.category, n.start, n.end) for n in nodes if n.rule == INSERTED
            ]
            with describer.lock:
                clashes = self._derivation.relaxed() if describer.options.relax else []
            found += [
                Repair("relaxed", feature, nodes[at].start, nodes[at].end)
                for at, feature in clashes
            ]
        return sorted(found, key=lambda repair: (repair.start, repair.end))

    def _layout(self) -> Layout:
        """Where another path of a lattice was parsed, its words stand for the text."""
        words = self._derivation.words()
        offsets = find_words(self._text, words) or find_words(" ".join(words), words) or []
        return Layout(words, offsets, self._derivation.extents())

    def _dependencies(self) -> tuple[list[int] | None, list[str] | None]:
        describer = self._describer
        if self._heads_and_relations is None and describer.compiled.marks_heads:
            with describer.lock:
                heads, relations, moves = self._derivation.dependencies()
            dependencies.move_words(heads, relations, moves)
            if leaves := self._derivation.leaves():
                lexicon = describer.formalism.lexicon
                heads, relations = lexicon.spread_over_tokens(heads, relations, leaves)
            self._heads_and_relations = (
                heads,
                relations if describer.compiled.gives_relations else None,
            )
        return self._heads_and_relations or (None, None)

    def _tags(self) -> list[Tags]:
        if self._tags_of_words is None:
            words, uses = self._derivation.words(), self._derivation.entry_uses()
            lexicon = self._describer.formalism.lexicon
            likely = self._word_tags.upos if self._word_tags else None
            self._tags_of_words = lexicon.tags(words, uses, *self._dependencies(), likely)
        return self._tags_of_words

    def _senses(self) -> list[tuple[str | None, str | None]]:
        tags, header = self._tags(), self._describer.compiled.network
        found: list[tuple[str | None, str | None]] = [(None, None)] * len(tags)
        if self._word_tags and header and header.supersenses:
            for at, relation in enumerate(self._dependencies()[1] or ()):
                if tags[at].lemma == "be" and not relation.startswith("aux"):
                    found[at] = BE  # it has no term of its own
            for index, (key, supersense, _) in self._word_tags.senses.items():
                found[index - 1] = key, supersense
        return found

    def constituents(self, *, semantics: bool = True) -> list[Constituent]:
        """The tree's nodes in preorder, with their unified features."""
        describer = self._describer
        with describer.lock:
            return [
                Constituent(*row[:6], describer.formalism.semantics(row[6]) if row[6] else None)
                for row in describer.tree_reader.constituents(self._derivation, semantics)
            ]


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
        analysis._text = text
