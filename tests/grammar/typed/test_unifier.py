"""The unifier, the copier and the quick check on random typed grammars, against the reference."""

import contextlib
import itertools
from collections import Counter

import pytest

import tflex
from tests.support import typed_reference as reference
from tests.support.random_types import SEEDS, RandomGrammar
from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.notations.delphin.tdl.definitions import Definitions
from tflex.grammar.notations.delphin.tdl.expansion import Expander
from tflex.grammar.sources import read_sources
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.quickcheck import QuickCheck


class Compiled:
    """The product's reading of a random grammar."""

    def __init__(self, grammar):
        definitions = Definitions(GrammarFiles(read_sources(grammar.folder)))
        self.instances = {own.name: own for own in definitions.with_status("instance")}
        self.expander = Expander(definitions, list(self.instances.values()))
        self.types, self.unifier = self.expander.types, self.expander.unifier
        self.copier, self.defined = self.expander.copier, grammar.reference.types

    def unified(self, *graphs):
        """The root in the workspace, or None."""
        self.unifier.clear()
        first, *others = map(self.unifier.load, graphs)
        return first if all(self.unifier.unify(first, other) for other in others) else None

    def as_reference(self, graph):
        root = self.unified(graph)
        self._read(root, {})  # this fills in what unfilling left out, which moves nodes
        return self._read(root, {})

    def _read(self, node, nodes):
        unifier, types = self.unifier, self.types
        if (node := unifier.follow(node, [])) not in nodes:
            type = unifier.type_of(node)
            names = [name for name in self.defined if types.subsumes(type, types.numbers[name])]
            nodes[node] = reference.Node(frozenset(names or [types.name(type)]))
            for feature in types.features_of(type):
                value = self._read(unifier.follow(node, [feature]), nodes)
                nodes[node].arcs[types.features[feature]] = value
        return nodes[node]


class Sample:
    """Structures of one grammar: pairs of the product's and the reference's."""

    def __init__(self, seed, folder):
        self.grammar = grammar = RandomGrammar(seed, folder)
        terms = [grammar.term() for _ in range(40)]
        # Where two lists share values at different depths, their unification has a cycle.
        items = ["#x", "#x", "< #x >", "< #x >", "#y", f"#x & {terms[-1]}"]
        lists = [f"cons & < {', '.join(grammar.random.sample(items, 3))} >" for _ in range(8)]
        named = {f"i{n}": term for n, term in enumerate(lists + terms)}
        kept = grammar.add_instances("instance", named)
        self.compiled = compiled = Compiled(grammar)
        self.structures = [
            (compiled.expander.graph(compiled.instances[name]), kept[name]) for name in kept
        ][:28]
        #: Two graphs, and the reference's unification of them, "clash" or "cycle".
        self.pairs = [
            (first, second, self._unified(own, other))
            for (first, own), (second, other) in itertools.combinations(self.structures, 2)
        ]

    def _unified(self, first, second):
        first = reference.copy(first)
        try:
            self.grammar.reference.unify(first, reference.copy(second))
        except reference.ClashError:
            return "clash"
        try:
            return reference.copy(first)
        except reference.ClashError:
            return "cycle"


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return [Sample(seed, tmp_path_factory.mktemp("random")) for seed in SEEDS]


@pytest.fixture(params=SEEDS)
def sample(request, samples):
    return samples[request.param]


def nodes_by_path(node):
    return [node, *[below for feature in node.arcs for below in nodes_by_path(node.at(feature))]]


def test_the_samples_have_the_hard_cases(samples):
    seen = Counter()
    for sample in samples:
        defined = set(sample.grammar.reference.below.values())
        for _, _, outcome in sample.pairs:
            if isinstance(outcome, str):
                seen[outcome] += 1
            else:
                nodes = nodes_by_path(outcome)
                seen["re-entrancy"] += len(set(nodes)) < len(nodes)
                seen["glb type"] += any(node.arcs and node.type not in defined for node in nodes)
    assert min(seen[case] for case in ("clash", "cycle", "re-entrancy", "glb type")) >= 10, seen


def test_every_type_has_the_constraints_of_all_above_it(sample):
    compiled, grammar = sample.compiled, sample.grammar.reference
    for number in range(compiled.types.n_types):
        expected = grammar.new()
        for name in grammar.types:
            if compiled.types.subsumes(compiled.types.numbers[name], number):
                grammar.unify(expected, grammar.new(name))
        found = compiled.as_reference(compiled.expander.constraints[number])
        assert reference.are_equal(found, expected), compiled.types.name(number)


def test_descriptions_are_expanded_alike(sample):
    for graph, expected in sample.structures:
        assert reference.are_equal(sample.compiled.as_reference(graph), expected)


def test_an_instance_is_refused_only_if_the_reference_refuses_it(sample):
    grammar, descriptions = sample.grammar, {f"i{n}": sample.grammar.term() for n in range(30)}
    kept = grammar.add_instances("instance", descriptions)
    grammar.sections[":instance :status instance"] = [
        f"{name} := {text}." for name, text in descriptions.items()
    ]
    grammar.save()
    compiled, accepted = Compiled(grammar), []
    for name, instance in compiled.instances.items():
        with contextlib.suppress(tflex.GrammarError):  # after several faults
            accepted += [name] * bool(compiled.expander.graph(instance))
    assert accepted == list(kept)


def test_unification(sample):
    compiled = sample.compiled
    for first, second, expected in sample.pairs:
        root = compiled.unified(first, second)
        assert (root is None) == (expected == "clash")
        if root is not None:
            graph = compiled.copier.graph(root)
            assert (graph is None) == (expected == "cycle")
            assert graph is None or reference.are_equal(compiled.as_reference(graph), expected)


def test_equal_structures_have_equal_bytes(sample):
    compiled = sample.compiled
    for first, second, expected in sample.pairs:
        if not isinstance(expected, str):
            orders = (first, second), (second, first), (first, second, first)
            assert len({compiled.copier.graph(compiled.unified(*own)) for own in orders}) == 1


def test_a_restrictor_drops_its_features_and_keeps_the_rest(sample):
    compiled, grammar = sample.compiled, sample.grammar
    anywhere, at_root = [grammar.features["b"][-1]], [grammar.features["a"][-1]]
    numbers = [[compiled.types.feature_numbers[f] for f in own] for own in (anywhere, at_root)]
    copier = Copier(compiled.unifier, *numbers)
    for first, second, whole in sample.pairs:
        if not isinstance(whole, str):
            found = compiled.as_reference(copier.graph(compiled.unified(first, second)))
            assert reference.subsumes(found, whole)
            assert reference.are_equal(
                reference.copy(found, anywhere, at_root), reference.copy(whole, anywhere, at_root)
            )
            for node in nodes_by_path(found):
                for feature in set(node.arcs) & {*anywhere, *at_root * (node is found)}:
                    default = compiled.expander.defaults[compiled.types.feature_numbers[feature]]
                    general = compiled.as_reference(compiled.expander.constraints[default])
                    assert node.at(feature).type == general.type


def test_the_quick_check_closes_only_slots_that_clash(sample):
    graphs = [graph for graph, _ in sample.structures]
    slots = graphs * 3  # more than one machine word of them
    check, n_closed = QuickCheck(sample.compiled.types, [*slots, None]), 0
    for first, second, expected in sample.pairs:
        for slot, graph in (first, second), (second, first):
            is_open = {check.open_slots(graph) >> at & 1 for at, s in enumerate(slots) if s == slot}
            assert is_open == {1} or (is_open, expected) == ({0}, "clash")
            assert check.open_slots(graph) >> len(slots) == 1
            n_closed += is_open == {0}
    assert n_closed > sum(expected == "clash" for _, _, expected in sample.pairs)
