"""Typed feature structures done slowly and plainly, as a reference. It shares no product code.

A type is the set of the defined types at or below it, so a greatest lower bound is an
intersection. A string is a set of one. Every node has all the features that its type allows.
"""

import itertools
from pathlib import Path

from delphin import tdl

TOP = "*top*"


class ClashError(Exception):
    pass


class Node:
    def __init__(self, type):
        self.type, self.arcs, self.merged_into = type, {}, None

    def current(self):
        return self.merged_into.current() if self.merged_into else self

    def at(self, *path):
        return self.current().arcs[path[0]].at(*path[1:]) if path else self.current()

    def items(self):
        """Of a list."""
        return [self.at("FIRST"), *self.at("REST").items()] if "FIRST" in self.at().arcs else []


def glb(first, second):
    """Empty if there is none."""
    for own, other in ((first, second), (second, first)):
        if "string" in other and next(iter(own)).startswith('"'):
            return own
    return first & second


def copy(node, drops=(), drops_at_root=()):
    """Raises ClashError for a cycle."""
    copies = {}

    def visit(node, above):
        if node in above:
            raise ClashError
        if node not in copies:
            copies[node] = Node(node.type)
            for feature in node.arcs:
                if feature not in drops and (above or feature not in drops_at_root):
                    copies[node].arcs[feature] = visit(node.at(feature), (*above, node))
        return copies[node]

    return visit(node.current(), ())


def subsumes(general, specific):
    images = {}

    def maps_onto(node, image):
        if node in images:
            return images[node] is image
        images[node] = image
        return glb(node.type, image.type) == image.type and all(
            feature in image.arcs and maps_onto(node.at(feature), image.at(feature))
            for feature in node.arcs
        )

    return maps_onto(general.current(), specific.current())


def are_equal(first, second):
    return subsumes(first, second) and subsumes(second, first)


class Grammar:
    def __init__(self, path):
        #: By status and name: the conjunctions of a definition and of its addenda.
        self.definitions = {"type": {TOP: []}}
        self._read(Path(path), ["type"])
        self.types = self.definitions["type"]
        self.below = {
            name: frozenset(other for other in self.types if name in self._ancestors(other))
            for name in self.types
        }
        self._introducers = {}
        for name in sorted(self.types, key=lambda name: len(self.below[name])):
            for conjunction in self.types[name]:
                for path, _ in conjunction.features():
                    self._introducers[path.split(".")[0]] = name

    def _read(self, path, statuses):
        for event, found, _ in tdl.iterparse(path):
            if event == "BeginEnvironment":
                statuses = [*statuses, getattr(found, "status", "type")]
            elif event == "EndEnvironment":
                statuses = statuses[:-1]
            elif event == "FileInclude":
                self._read(found.path, statuses)
            elif isinstance(found, tdl.TypeDefinition):
                named = self.definitions.setdefault(statuses[-1], {})
                named.setdefault(str(found.identifier), []).append(found.conjunction)

    def _ancestors(self, name):
        parents = [str(parent) for own in self.types[name] for parent in own.types()]
        return {name, TOP}.union(*map(self._ancestors, parents))

    def new(self, name=TOP):
        node = Node(self.below[TOP])
        self._narrow(node, self.below[name])
        return node.current()

    def instances(self, status):
        return {name: self.instance(status, name) for name in self.definitions.get(status, ())}

    def instance(self, status, name):
        node = self.new()
        for conjunction in self.definitions[status][name]:
            self._describe(node, conjunction, {})
        return copy(node)

    def unify(self, first, second):
        """Destructively. Raises ClashError, but not for a cycle."""
        first, second = first.current(), second.current()
        if first is not second:
            second.merged_into = first
            for feature, value in second.arcs.items():
                self.unify(first.current().arcs.setdefault(feature, value), value)
            self._narrow(first, second.type, is_met=True)

    def _narrow(self, node, type, is_met=False):
        """With `is_met`, the node has the constraint of `type` already."""
        node = node.current()
        old, node.type = node.type, glb(node.type, type)
        if not node.type:
            raise ClashError
        if node.type != old:
            for name, below in self.below.items():
                if below >= node.type and not (below >= old or (is_met and below >= type)):
                    for conjunction in self.types[name]:
                        self._describe(node, conjunction, {})

    def _value(self, node, feature):
        self._narrow(node, self.below[self._introducers[feature]])
        return node.current().arcs.setdefault(feature, self.new())

    def _describe(self, node, term, tags):
        if isinstance(term, tdl.Conjunction):
            for conjunct in term.terms:
                self._describe(node, conjunct, tags)
        elif isinstance(term, tdl.TypeIdentifier):
            self._narrow(node, self.below[str(term)])
        elif isinstance(term, tdl.String):
            self._narrow(node, frozenset([f'"{term}"']))
        elif isinstance(term, tdl.Coreference):
            self.unify(tags.setdefault(term.identifier, node), node)
        elif isinstance(term, tdl.DiffList):
            end = self._describe_items(self._value(node, "LIST"), term.values(), tags)
            self.unify(end, self._value(node, "LAST"))
        elif isinstance(term, tdl.ConsList):
            has_tail = term.terminated and len(term) and term[term._last_path] is not None
            items = term.values()[: len(term) - bool(has_tail)]
            end = self._describe_items(node, items, tags)
            if has_tail:
                self._describe(end, term[term._last_path], tags)
            else:
                self._narrow(end, self.below["null" if term.terminated else "list"])
        else:
            for feature, value in term._avm.items():
                self._describe(self._value(node, feature), value, tags)

    def _describe_items(self, node, items, tags):
        for item in items:
            self._describe(self._value(node, "FIRST"), item, tags)
            node = self._value(node, "REST")
        return node


class Parser:
    """Every rule on every sequence of whole signs: no packing, no restrictor and no filter."""

    def __init__(self, grammar, deleted_daughters, spanning_only=()):
        self.grammar, self.deleted, self.spanning_only = grammar, deleted_daughters, spanning_only
        self.rules = grammar.instances("rule")
        self.root = grammar.instance("instance", "root")

    def mother(self, rule, daughters):
        """None if they do not fit."""
        rule = copy(rule)
        try:
            for slot, daughter in zip(rule.at("ARGS").items(), daughters, strict=True):
                self.grammar.unify(slot, copy(daughter))
            return copy(rule, drops_at_root=self.deleted)
        except ClashError:
            return None

    def trees(self, words, size):
        """Sorted. `words` has a list of trees with their signs for each start and end."""
        chart = {}
        for length in range(1, size + 1):
            for start in range(size - length + 1):
                span = start, start + length
                rules = [
                    (name, rule, len(rule.at("ARGS").items()))
                    for name, rule in self.rules.items()
                    if length == size or name not in self.spanning_only
                ]
                chart[span] = found = list(words.get(span, ()))
                for name, rule, arity in rules:
                    for cuts in itertools.combinations(range(start + 1, span[1]), arity - 1):
                        cells = [chart[p] for p in itertools.pairwise([start, *cuts, span[1]])]
                        for daughters in itertools.product(*cells) if cuts else ():
                            found += self._built(name, rule, daughters)
                for daughter in found:
                    for name, rule, arity in rules:
                        found += self._built(name, rule, [daughter]) if arity == 1 else []
        return sorted(tree for tree, sign in chart[0, size] if self._is_root(sign))

    def _built(self, name, rule, daughters):
        trees, signs = zip(*daughters, strict=True)
        mother = self.mother(rule, signs)
        return [(f"({name} {' '.join(trees)})", mother)] if mother else []

    def _is_root(self, sign):
        try:
            self.grammar.unify(copy(self.root), copy(sign))
        except ClashError:
            return False
        return True
