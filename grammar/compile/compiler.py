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

from tflex.grammar.compile.backbone import ANY, LEFT_OUT, Backbone, sparse_set, union
from tflex.grammar.compile.compiled import CompiledGrammar, OpenLexicon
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


def compile_grammar(grammar: Grammar) -> CompiledGrammar:
    return _Compiler(grammar).run()


def _is_plain_rule(rule: Rule) -> bool:
    return is_plain(rule.mother) and all(map(is_plain, rule.daughters)) and not rule.relations


def _computes(term: Term) -> bool:
    return (isinstance(term, Computed) and bool(term.arguments)) or any(
        _computes(part) for part in parts(term) if isinstance(part, tuple)
    )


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
        self.set_numbers: dict[int, int] = {}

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
        words, tables = self._lexicon()
        tables |= self._prefix_tables() | self._rule_tables() | self._symbol_tables()
        tables |= self.quick_check.tables(backbone.categories, len(backbone.names))
        arrays: dict[str, bytes | memoryview] = {
            name: array("i", table).tobytes() for name, table in tables.items()
        }
        final_set = self._set(backbone.final)
        nullable_set = self._set(union(1 << symbol for symbol in backbone.nullable))
        set_bytes = (len(backbone.names) + 63) // 64 * 8
        arrays |= label_tables(self.rules)
        arrays["supertags"] = self._supertags().tobytes()
        arrays["tentative"] = bytes([0, *[rule.is_tentative for rule in self.rules]])
        arrays["cells"] = self.cells.tobytes()
        arrays["scores"] = array("d", [0.0, *[rule.score for rule in self.rules]]).tobytes()
        arrays["sets"] = b"".join(bits.to_bytes(set_bytes, "little") for bits in self.set_numbers)
        mothers = (Items((r.mother, *r.constraints.values())) for r in self.restricted)
        return CompiledGrammar(
            notation=grammar.notation,
            arrays=arrays,
            symbols=backbone.names,
            words=words,
            files=list(dict.fromkeys(rule.file for rule in self.rules)),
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
            computes=self.has_features and any(map(_computes, mothers)),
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
        return self.vocabulary.feature(name) if name in self.vocabulary.features else -1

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

    def _lexicon(self) -> tuple[list[str], dict[str, list[int]]]:
        backbone = self.backbone
        by_word: dict[str, list[int]] = {word: [] for word in backbone.terminals}
        for index, rule in enumerate(self.rules):
            if rule.is_lexical:
                by_word.setdefault(str(rule.daughters[0]), []).append(index)
        words: list[int] = []
        entries: list[int] = []
        clauses: dict[object, int] = {}
        sets: dict[frozenset[int], tuple[int, int]] = {}
        for word, indexes in by_word.items():
            terminal = backbone.terminals.get(word, -1)
            symbols = frozenset([terminal, *[backbone.mothers[index] for index in indexes]]) - {-1}
            if symbols not in sets:
                sets[symbols] = (
                    self._set(union(backbone.begins[symbol] for symbol in symbols)),
                    self._set(union(backbone.follows[symbol] for symbol in symbols)),
                )
            first = len(entries) // 3
            words += [terminal, first, first + len(indexes), *sets[symbols]]
            for index in indexes:
                rule, clause = self.restricted[index], 0
                if not is_plain(rule.mother):
                    key = (rule.mother, *rule.constraints.items())
                    if key not in clauses:
                        clauses[key] = self._mother_clause(rule.mother, rule.constraints)
                    clause = clauses[key]
                entries += [index + 1, backbone.mothers[index], clause]
        return list(by_word), {"words": words, "entries": entries}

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

    def _prefix_tables(self) -> dict[str, list[int]]:
        """Prefixes in breadth-first order, so that each one's branches lie side by side."""
        root = self._prefix_tree()
        goal = Prefix(self.backbone.start, self.start.daughters[0], self.start.constraints)
        queue = [(root, root), (goal, root)]
        rows: list[int] = []
        completions: list[int] = []
        mothers: list[int] = []
        for prefix, parent in queue:
            clause = 0
            has_values = prefix.live or parent.live or prefix.keeps_history
            is_bare = prefix.symbol != LEFT_OUT and is_plain(prefix.daughter) and not has_values
            if self.has_features and prefix is not root and not is_bare:
                terms = [parent.environment(), self._pattern(prefix.daughter), prefix.environment()]
                clause = self._clause(terms, prefix.constraints)
            branches = list(prefix.branches.values())
            if len(branches) > 1:
                branches.sort(key=lambda branch: branch.symbol)
            ended, first_mother = len(completions) // 3, len(mothers) // 2
            mothers += sparse_set(prefix.mothers)
            rows += (
                *(prefix.symbol, clause, prefix.keeps_history),
                *(len(queue), len(queue) + len(branches)),
                *(ended, ended + len(prefix.completions)),
                *(first_mother, len(mothers) // 2),
            )
            queue += [(branch, prefix) for branch in branches]
            for index, symbol, mother, constraints in prefix.completions:
                clause = 0
                if self.has_features and (prefix.keeps_history or not is_plain(mother)):
                    clause = self._clause([prefix.environment(), mother], constraints)
                completions += (index + 1, symbol, clause)
        tables = {"prefixes": rows, "completions": completions, "mothers": mothers}
        if self.grammar.filters_rules and self.has_features and ANY not in self.backbone.mothers:
            tables |= filter_tables([p for p, _ in queue], self.vocabulary, self._mother_clause)
        return tables

    def _rule_tables(self) -> dict[str, list[int]]:
        """Rules are numbered from 1, so that 0 can mean none."""
        files = {file: n for n, file in enumerate(dict.fromkeys(r.file for r in self.rules))}
        rows = [0, 0, 0, 0, 0, -1]
        twins = [0]
        for index, rule in enumerate(self.rules):
            clause = first_twin = 0
            if self.has_features:
                daughters = [ABSENT if isinstance(d, str) else d for d in rule.daughters]
                links = [rule.anchor, *rule.relations] if rule.relations else []
                terms = [rule.mother, *daughters, *links]
                clause = self._clause(terms, rule.constraints, named=True)
                if index in self.twins.earlier:
                    first_twin = len(twins)
                    twins += [self._twin(n) for n in (index, *self.twins.earlier[index])]
            last_twin = len(twins) if first_twin else 0
            rows += (clause, first_twin, last_twin, files[rule.file], rule.line, rule.head)
        return {"rules": rows, "twins": twins}

    def _twin(self, index: int) -> int:
        rule = self.restricted[index]
        patterns = [self._pattern(daughter) for daughter in rule.daughters]
        return self._clause([Items((rule.mother, *patterns)), *patterns], rule.constraints)

    def _symbol_tables(self) -> dict[str, list[int]]:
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
        rows: list[int] = []
        for symbol, name in enumerate(backbone.names):
            is_category = backbone.categories.get(name) == symbol
            rows += (
                self._cell(name) if self.has_features and symbol != ANY else 0,
                self._set(backbone.corners[symbol]) if symbol in expected else -1,
                is_category,
                preferred.index(name) if name in preferred else len(preferred),
                self._set(backbone.begins[symbol]) if symbol in lexical else -1,
                self._set(backbone.follows[symbol]) if symbol in lexical else -1,
            )
        return {"symbols": rows}
