"""A grammar's rules -> the tables that the engine runs on.

Whatever the engine unifies is a clause, a list of terms that share variables:

    a branch       (values before, daughter, values after)
    a completion   (values before, mother)
    a whole rule   (mother, *daughters), with local features, for replay; then (anchor, *relations)
                   if it has relations
    a twin         (copy of the rule, *daughters), to see what the rule comes out as
"""

from array import array
from collections.abc import Iterable
from operator import attrgetter

from tflex.grammar.compile.backbone import ANY, LEFT_OUT, Backbone, sparse_set, union
from tflex.grammar.compile.compiled import CompiledGrammar, OpenLexicon, Rows, packed_rows
from tflex.grammar.compile.labels import label_tables, supertag_of
from tflex.grammar.compile.prefixes import Prefix, is_plain
from tflex.grammar.compile.quickcheck import QuickCheck
from tflex.grammar.compile.restriction import Restriction
from tflex.grammar.compile.rule_filter import filter_tables
from tflex.grammar.compile.signatures import Signatures, refers_to_itself, without_idle_variables
from tflex.grammar.compile.twins import Twins, find_twins, without_repeats
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.rules import INSERTED, Grammar, Rule
from tflex.grammar.terms.structures import (
    ABSENT,
    CONJUNCTION,
    Computed,
    Constraints,
    Items,
    Record,
    Term,
    parts,
)

#: In place of the number of a symbol, a set, a feature or a daughter.
_NONE = -1


def compile_grammar(grammar: Grammar) -> CompiledGrammar:
    return _Compiler(grammar).run()


def _is_plain_rule(rule: Rule) -> bool:
    return is_plain(rule.mother) and all(map(is_plain, rule.daughters)) and not rule.relations


def _computes(term: Term) -> bool:
    return (isinstance(term, Computed) and bool(term.arguments)) or any(
        _computes(part) for part in parts(term) if isinstance(part, tuple)
    )


def _mother_computes(rule: Rule) -> bool:
    return any(map(_computes, (rule.mother, *rule.constraints.values())))


class _Compiler:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.rules = without_repeats(grammar.rules) + grammar.sample_entries
        self.vocabulary = Vocabulary(
            grammar.subtypes, grammar.implicit_subtypes, grammar.closed_feature, grammar.typed_list
        )
        self.backbone = Backbone(self.rules, grammar.start, grammar.predicates)
        self.quick_check = QuickCheck(self.vocabulary, grammar.closed_feature)
        self.closed = isinstance(first := self.rules[0].mother, Record) and first.closed
        self.has_features = bool(grammar.sample_entries) or not all(
            map(_is_plain_rule, [*self.rules, grammar.start])
        )
        self.twins = Twins()
        self.restriction = Restriction(None, [])
        self.restricted, self.start = self.rules, grammar.start
        if self.has_features:
            self._restrict()
        self.cells = array("I", [0])  # each clause follows its length; 0 means no clause
        self.clauses: dict[bytes, int] = {}
        self.entry_clauses: dict[object, int] = {}  # many words share one, so it is encoded once
        self.set_numbers: dict[int, int] = {}
        files = dict.fromkeys(rule.file for rule in self.rules)
        self.file_numbers = {file: number for number, file in enumerate(files)}

    def _restrict(self) -> None:
        if self.grammar.merges_twins:
            self.twins = find_twins(self.rules)
        start = self.start._replace(mother=Record(None))
        signatures = Signatures(self.grammar, [*self.rules, start], self.twins.differences)
        self.restriction = signatures.restriction()
        self.restricted = [self.restriction(rule) for rule in self.rules]
        self.start = self.restriction(start)
        for rule in self.restricted:
            self.quick_check.observe(rule)
        if self.grammar.sample_entries:
            samples = slice(-len(self.grammar.sample_entries), None)
            del self.rules[samples], self.restricted[samples]

    def run(self) -> CompiledGrammar:
        grammar, backbone = self.grammar, self.backbone
        words = self._entries_by_word()
        tables = self._word_tables(words) | self._prefix_tables()
        tables |= self._rule_tables() | self._symbol_tables()
        tables |= self.quick_check.tables(backbone.categories, len(backbone.names))
        final_set = self._set(backbone.final)
        nullable_set = self._set(union(1 << symbol for symbol in backbone.nullable))
        return CompiledGrammar(
            notation=grammar.notation,
            arrays=self._arrays(tables),
            symbols=backbone.names,
            words=list(words),
            files=list(self.file_numbers),
            rule_names={n: rule.name for n, rule in enumerate(self.rules, 1) if rule.name},
            start_symbol=backbone.start,
            final_set=final_set,
            nullable_set=nullable_set,
            semantics_feature=self._semantics_feature(),
            conjunction=self._cell(CONJUNCTION) if self.closed else 0,
            has_features=self.has_features,
            has_closed_records=self.closed,
            may_fail_replay=bool(grammar.local or grammar.collectors),
            marks_heads=any(rule.head >= 0 for rule in self.rules),
            gives_relations=any(rule.relations for rule in self.rules),
            merges_roots=any(map(refers_to_itself, [*self.rules, grammar.start])),
            computes=self.has_features and any(map(_mother_computes, self.restricted)),
            inserts_categories=any(rule.name == INSERTED for rule in self.rules),
            needs_pruning=grammar.cutoff > 0,
            cutoff=grammar.cutoff,
            length_boost=grammar.length_boost,
            gathers_semantics=grammar.gathers_semantics,
            predicates={name: self._cell(name) for name in sorted(grammar.predicates)},
            clash_score=grammar.clash_score,
            category_clash_score=grammar.category_clash_score,
            clash_scores_by_category=[
                (self._cell(name), s) for name, s in grammar.clash_scores_by_category.items()
            ],
            open_lexicon=None if grammar.open_lexicon is None else self._open_lexicon(),
            problems=grammar.problems,
            vocabulary=self.vocabulary.to_json(),
        )

    def _arrays(self, tables: dict[str, Rows]) -> dict[str, bytes | memoryview]:
        """Once all clauses and sets are stored. What goes by rule has a blank for rule 0."""
        set_bytes = (len(self.backbone.names) + 63) // 64 * 8
        return {
            **{name: packed_rows(rows) for name, rows in tables.items()},
            **label_tables(self.rules),
            "supertags": self._supertags().tobytes(),
            "tentative": bytes([0, *[rule.is_tentative for rule in self.rules]]),
            "cells": self.cells.tobytes(),
            "scores": array("d", [0.0, *[rule.score for rule in self.rules]]).tobytes(),
            "sets": b"".join(bits.to_bytes(set_bytes, "little") for bits in self.set_numbers),
        }

    def _cell(self, atom: str) -> int:
        return self.vocabulary.atom(atom) << 2

    def _open_lexicon(self) -> OpenLexicon:
        backbone = self.backbone
        categories = {
            name: (symbol, hex(backbone.begins[symbol]), hex(backbone.follows[symbol]))
            for name, symbol in backbone.categories.items()
        }
        features = self.grammar.supertag_features
        return OpenLexicon(
            self.grammar.open_lexicon, self.restriction.arguments, categories, features
        )

    def _supertags(self) -> "array[int]":
        features = self.grammar.supertag_features
        rules = self.rules if features else self.restricted
        return array("I", [0, *[supertag_of(r, features) if r.is_lexical else 0 for r in rules]])

    def _semantics_feature(self) -> int:
        name = self.grammar.semantics
        return self.vocabulary.feature(name) if name in self.vocabulary.features else _NONE

    def _clause(self, terms: Iterable[Term], constraints: Constraints, named: bool = False) -> int:
        cells = array("I", self.vocabulary.encode(Items(tuple(terms)), constraints, named=named))
        offset = self.clauses.setdefault(cells.tobytes(), len(self.cells) + 1)
        if offset > len(self.cells):
            self.cells.append(len(cells))
            self.cells += cells
        return offset

    def _mother_clause(self, mother: Term, constraints: Constraints) -> int:
        return self._clause([Items(()), mother], constraints)

    def _set(self, bits: int) -> int:
        return self.set_numbers.setdefault(bits | 1 << ANY, len(self.set_numbers))

    def _pattern(self, daughter: Term) -> Term:
        """A word in a rule is matched as a bare category of that name."""
        return Record(daughter, (), self.closed) if isinstance(daughter, str) else daughter

    def _entries_by_word(self) -> dict[str, list[int]]:
        """The indexes of their rules. A word that only stands in longer rules has none."""
        by_word: dict[str, list[int]] = {word: [] for word in self.backbone.terminals}
        for index, rule in enumerate(self.rules):
            if rule.is_lexical:
                by_word.setdefault(str(rule.daughters[0]), []).append(index)
        return by_word

    def _word_tables(self, by_word: dict[str, list[int]]) -> dict[str, Rows]:
        backbone = self.backbone
        words: Rows = []
        entries: Rows = []
        sets: dict[frozenset[int], tuple[int, int]] = {}
        for word, indexes in by_word.items():
            terminal = backbone.terminals.get(word, _NONE)
            symbols = frozenset([terminal, *[backbone.mothers[at] for at in indexes]]) - {_NONE}
            if symbols not in sets:
                sets[symbols] = (
                    self._set(union(backbone.begins[symbol] for symbol in symbols)),
                    self._set(union(backbone.follows[symbol] for symbol in symbols)),
                )
            words.append((terminal, len(entries), len(entries) + len(indexes), *sets[symbols]))
            for index in indexes:
                clause = self._entry_clause(self.restricted[index])
                entries.append((index + 1, backbone.mothers[index], clause))
        return {"words": words, "entries": entries}

    def _entry_clause(self, entry: Rule) -> int:
        if is_plain(entry.mother):
            return 0
        key = (entry.mother, *entry.constraints.items())
        if key not in self.entry_clauses:
            self.entry_clauses[key] = self._mother_clause(entry.mother, entry.constraints)
        return self.entry_clauses[key]

    def _prefix_tree(self) -> Prefix:
        root, backbone = Prefix(), self.backbone
        for index, rule in enumerate(self.restricted):
            if rule.is_lexical:
                continue
            mother, symbols = backbone.mothers[index], backbone.daughters[index]
            if self.has_features:
                rule = without_idle_variables(rule, self.grammar.predicates)
                root.add(index, rule, mother, symbols, index in self.twins.earlier)
            else:
                root.add_plain(index, rule, mother, symbols)
        return root

    def _prefix_tables(self) -> dict[str, Rows]:
        """Prefixes in breadth-first order, so that each one's branches lie side by side."""
        root = self._prefix_tree()
        goal = Prefix(self.backbone.start, self.start.daughters[0], self.start.constraints)
        queue = [(root, root), (goal, root)]
        rows: Rows = []
        completions: Rows = []
        mothers: Rows = []
        for prefix, parent in queue:
            clause = 0 if prefix is root else self._branch_clause(prefix, parent)
            first_branch, first_completion, first_mother = (
                len(queue),
                len(completions),
                len(mothers),
            )
            branches = sorted(prefix.branches.values(), key=attrgetter("symbol"))
            queue += [(branch, prefix) for branch in branches]
            for index, symbol, mother, constraints in prefix.completions:
                completion = self._completion_clause(prefix, mother, constraints)
                completions.append((index + 1, symbol, completion))
            mothers += sparse_set(prefix.mothers)
            rows.append(
                (
                    *(prefix.symbol, clause, prefix.keeps_history),
                    *(first_branch, len(queue)),
                    *(first_completion, len(completions)),
                    *(first_mother, len(mothers)),
                )
            )
        tables = {"prefixes": rows, "completions": completions, "mothers": mothers}
        if self.grammar.filters_rules and self.has_features and ANY not in self.backbone.mothers:
            prefixes = [prefix for prefix, _ in queue]
            tables |= filter_tables(prefixes, self.vocabulary, self._mother_clause)
        return tables

    def _branch_clause(self, prefix: Prefix, parent: Prefix) -> int:
        if not self.has_features:
            return 0
        has_values = prefix.live or parent.live or prefix.keeps_history
        if prefix.symbol != LEFT_OUT and is_plain(prefix.daughter) and not has_values:
            return 0
        terms = [parent.environment(), self._pattern(prefix.daughter), prefix.environment()]
        return self._clause(terms, prefix.constraints)

    def _completion_clause(self, prefix: Prefix, mother: Term, constraints: Constraints) -> int:
        if self.has_features and (prefix.keeps_history or not is_plain(mother)):
            return self._clause([prefix.environment(), mother], constraints)
        return 0

    def _rule_tables(self) -> dict[str, Rows]:
        """Rules are numbered from 1, so that 0 can mean none."""
        rows: Rows = [(0, 0, 0, 0, 0, _NONE)]
        twins: Rows = [(0,)]
        for index, rule in enumerate(self.rules):
            clause = self._whole_clause(rule) if self.has_features else 0
            first_twin = last_twin = 0
            if index in self.twins.earlier:
                first_twin = len(twins)
                twins += [(self._twin_clause(at),) for at in (index, *self.twins.earlier[index])]
                last_twin = len(twins)
            file = self.file_numbers[rule.file]
            rows.append((clause, first_twin, last_twin, file, rule.line, rule.head))
        return {"rules": rows, "twins": twins}

    def _whole_clause(self, rule: Rule) -> int:
        daughters = [ABSENT if isinstance(d, str) else d for d in rule.daughters]
        links = [rule.anchor, *rule.relations] if rule.relations else []
        return self._clause([rule.mother, *daughters, *links], rule.constraints, named=True)

    def _twin_clause(self, index: int) -> int:
        rule = self.restricted[index]
        patterns = [self._pattern(daughter) for daughter in rule.daughters]
        return self._clause([Items((rule.mother, *patterns)), *patterns], rule.constraints)

    def _symbol_tables(self) -> dict[str, Rows]:
        backbone = self.backbone
        expected = {backbone.start}.union(*[daughters[1:] for daughters in backbone.daughters])
        if ANY in expected:
            expected.update(backbone.categories.values())
        expected.difference_update(backbone.terminals.values())
        preferred = [backbone.names[backbone.start], *self.grammar.fragments]
        lexical = {backbone.mothers[at] for at, rule in enumerate(self.rules) if rule.is_lexical}
        lexical.update(backbone.terminals.values())
        if self.grammar.open_lexicon is not None:
            lexical.update(backbone.categories.values())
        rows: Rows = []
        for symbol, name in enumerate(backbone.names):
            atom = self._cell(name) if self.has_features and symbol != ANY else 0
            corners = self._set(backbone.corners[symbol]) if symbol in expected else _NONE
            is_category = backbone.categories.get(name) == symbol
            fragment_rank = preferred.index(name) if name in preferred else len(preferred)
            begins = self._set(backbone.begins[symbol]) if symbol in lexical else _NONE
            follows = self._set(backbone.follows[symbol]) if symbol in lexical else _NONE
            rows.append((atom, corners, is_category, fragment_rank, begins, follows))
        return {"symbols": rows}
