"""The values of an analysis, each made from its one replay when it is read.

`results.Analysis` is the public face of this, and says what each value is.
"""

cimport cython

from tflex.engine.network.word_tags cimport WordTagger

from tflex.engine.input.skipping import SKIPPED
from tflex.engine.output.offsets import as_written, find_words
from tflex.engine.output.records import Constituent, Repair
from tflex.grammar.lexicon.word_senses.inventory import BE
from tflex.grammar.notation import Layout
from tflex.grammar.terms.rules import INSERTED

cdef tuple NO_SENSE = (None, None)


@cython.final
cdef class Describer:
    """What an engine's analyses need to describe themselves, long after they were parsed.

    `lock` is the engine's, which serves one thread at a time.
    """

    def __init__(self, Formalism formalism, options, lock):
        self.formalism, self.options, self.lock = formalism, options, lock
        self.tree_reader = TreeReader(formalism.tables.compiled.rule_names)
        self.may_repair = bool(options.skip or options.relax or options.insert)


@cython.final
cdef class AnalysisView:
    def __init__(
        self, Derivation derivation not None, Describer describer not None, str text,
        WordTagger tagger,
    ):
        """The tagger's network must have read the utterance last."""
        self.derivation, self.describer, self.text = derivation, describer, text
        self.tokens = derivation.words()
        if derivation.meanings:
            self.form = describer.formalism.logical_form(derivation.meanings, self.layout)
            derivation.point_at_words(self.form)
        if tagger is not None:
            self.likely_upos = tagger.parts_of_speech(self.tokens)
            self.likely_senses = tagger.choose_senses(self.tokens, self.form)

    def layout(self):
        """Where another path of a lattice was parsed, its words stand for the text."""
        words = self.tokens
        offsets = find_words(self.text, words) or find_words(" ".join(words), words) or []
        return Layout(words, offsets, self.derivation.extents())

    @property
    def tree(self):
        if self.known_tree is None:
            self.known_tree = self.derivation.tree()
        return self.known_tree

    @property
    def semantics(self):
        if self.known_semantics is None and self.form is not None:
            self.known_semantics = self.form.text()
        return self.known_semantics

    @property
    def terms(self):
        if self.known_terms is None:
            self.known_terms = [] if self.form is None else self.form.terms()
        return self.known_terms

    @property
    def words(self):
        return as_written(self.text, self.tokens[:])

    @property
    def offsets(self):
        return find_words(self.text, self.tokens)

    @property
    def heads(self):
        return None if self.dependencies() is None else self.dependencies().heads[:]

    @property
    def relations(self):
        if self.dependencies() is None or not self.describer.formalism.tables.gives_relations:
            return None
        return self.dependencies().relations[:]

    @property
    def lemmas(self):
        return [(<tuple>tags)[0] for tags in self.tags()]

    @property
    def upos(self):
        return [(<tuple>tags)[1] for tags in self.tags()]

    @property
    def feats(self):
        return [(<tuple>tags)[2] for tags in self.tags()]

    @property
    def senses(self):
        return [(<tuple>sense)[0] for sense in self.word_senses()]

    @property
    def supersenses(self):
        return [(<tuple>sense)[1] for sense in self.word_senses()]

    @property
    def constituents(self):
        return self._constituents(True)

    @property
    def bare_constituents(self):
        return self._constituents(False)

    @property
    def repairs(self):
        cdef list found = []
        if not self.describer.may_repair:
            return found
        options = self.describer.options
        if options.skip and (leaves := self.derivation.leaves()):
            relations = [relation for leaf in leaves for relation in leaf.relations]
            found += [
                Repair("skipped", word, at, at + 1)
                for at, word in enumerate(self.words) if relations[at] == SKIPPED
            ]
        if options.relax or options.insert:
            nodes = self._constituents(False)
            found += [
                Repair("inserted", node.category, node.start, node.end)
                for node in nodes if node.rule == INSERTED
            ]
            with self.describer.lock:
                clashes = self.derivation.relaxed() if options.relax else []
            found += [
                Repair("relaxed", feature, nodes[at].start, nodes[at].end)
                for at, feature in clashes
            ]
        return sorted(found, key=lambda repair: (repair.start, repair.end))

    cdef Dependencies dependencies(self):
        """Return None if the grammar marks no heads."""
        if self.known_dependencies is None and self.describer.formalism.tables.marks_heads:
            self.known_dependencies = Dependencies(self.derivation)
        return self.known_dependencies

    cdef list tags(self):
        """Return each word's `Tags`."""
        if self.known_tags is None:
            self.known_tags = self.describer.formalism.lexicon.tags(
                self.tokens, self.derivation.entry_uses(), self.heads, self.relations,
                self.likely_upos,
            )
        return self.known_tags

    cdef list word_senses(self):
        """Return each word's key and supersense."""
        if self.likely_senses is None:
            return [NO_SENSE] * len(self.tokens)
        cdef list senses = [sense or NO_SENSE for sense in self.likely_senses], tags = self.tags()
        cdef int at
        for at, relation in enumerate(self.relations or ()):
            if senses[at] is NO_SENSE and (<tuple>tags[at])[0] == "be":
                if not (<str>relation).startswith("aux"):
                    senses[at] = BE  # it has no term of its own
        return senses

    cdef list _constituents(self, bint with_semantics):
        formalism = self.describer.formalism
        with self.describer.lock:
            return [
                Constituent(*row[:6], formalism.semantics(row[6]) if row[6] else None)
                for row in self.describer.tree_reader.constituents(self.derivation, with_semantics)
            ]
