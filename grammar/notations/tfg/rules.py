"""One rule or template of a `.tfg` grammar, in the notation of Dzikovska and Rosé's Figure 1."""

import re

from tflex.grammar.compile.entries import SLOT
from tflex.grammar.lexicon.inflection import FORMS
from tflex.grammar.lexicon.templates import Template
from tflex.grammar.notations.tfg.sexpr import (
    Form,
    Node,
    Quoted,
    Symbol,
    as_form,
    as_name,
    as_score,
    is_number,
)
from tflex.grammar.terms.rules import NEXT, Daughter, Rule
from tflex.grammar.terms.structures import (
    ABSENT,
    CONJUNCTION,
    Choice,
    Items,
    Record,
    Term,
    Variable,
    variable_uses,
)

_INTEGER = re.compile(r"-?\d{1,1000}")
_RULE_NAME = re.compile(r"-[^\d.]")
_NOT_EMPTY = Choice(frozenset([ABSENT]), negated=True)
_PREFERENCE = "$"  # the category and the one feature of a soft record


class RuleReader:
    """It keeps the variables of what it reads, so it serves once."""

    def __init__(self, head_features: dict[str, list[str]], has_soft_values: bool) -> None:
        self.head_features, self.has_soft_values = head_features, has_soft_values
        self.constraints: dict[str, Term] = {}
        self.relations: dict[int, Term] = {}
        self.anchor: Term = ABSENT
        self.slots: dict[str, str] | None = None  # with their defaults, while reading a template

    def template(self, form: Form) -> Template:
        if len(form.items) not in (4, 5):
            raise form.place.expected("(template NAME FORM SCORE MOTHER), or that without SCORE")
        _, name, inflection, *score, body = form.items
        self.slots = {}
        mother = self._constituent(as_form(body, "the entry's constituent"))
        if not isinstance(mother.category, str):
            raise body.place.expected("a category")
        if as_name(inflection, "a form") not in FORMS:
            raise inflection.place.expected(f"one of the forms {', '.join(FORMS)}")
        return Template(
            as_name(name, "the template's name"),
            as_name(inflection, "a form"),
            sum(map(as_score, score)),
            mother,
            self.constraints,
            self.slots,
        )

    def rule(self, form: Form, origin: Form) -> Rule:
        first, *rest = form.items
        mother = self._constituent(as_form(first, "the rule's mother"))
        name, score, is_tentative = "", 0.0, False
        if rest and isinstance(rest[0], Symbol) and _RULE_NAME.match(rest[0].name):
            name = rest[0].name.strip("-~>")
            is_tentative = rest[0].name.endswith("~>")
            del rest[0]
        if rest and is_number(rest[0]):
            score = as_score(rest.pop(0))
        daughters, head = self._daughters(rest)
        if not name and not daughters:  # a lexical entry in the paper's form, which needs its word
            raise form.place.expected("a word in quotes, or a rule name such as -gap>")
        if not (isinstance(mother.category, str) or _is_bound(mother.category, daughters)):
            raise first.place.expected("a category, or a variable that a daughter binds")
        if head >= 0 and isinstance(daughter := daughters[head], Record):
            mother, daughters[head] = self._share_head_features(mother, daughter)
        file, line = origin.place.source.path.name, origin.place.line
        rule = Rule(mother, tuple(daughters), file, line, score, self.constraints, name, head)
        rule = rule._replace(is_tentative=is_tentative)
        if not self.relations and self.anchor == ABSENT:
            return rule
        relations = tuple(self.relations.get(at, ABSENT) for at in range(len(daughters)))
        return rule._replace(relations=relations, anchor=self.anchor)

    def _daughters(self, nodes: list[Node]) -> tuple[list[Daughter], int]:
        daughters: list[Daughter] = []
        head = -1
        label: Symbol | None = None
        for node in nodes:
            first = len(daughters)
            if isinstance(node, Symbol) and node.name[0] == ":" and not label:
                label = node
                continue
            if isinstance(node, Form) and node.keyword == "anchor" and _names_a_variable(node):
                self.anchor = self._value(node.items[1])
                continue
            if isinstance(node, Form) and node.keyword == "head":
                if head >= 0 or len(node.items) != 2:
                    raise node.place.expected("one (head DAUGHTER) in a rule")
                head, node = len(daughters), node.items[1]
            daughters += self._daughter(node, daughters)
            if label:
                self.relations |= dict.fromkeys(range(first, len(daughters)), self._relation(label))
                label = None
        if label:
            raise label.place.expected("a daughter after its relation")
        return daughters, head

    def _daughter(self, node: Node, earlier: list[Daughter]) -> list[Daughter]:
        """Words in quotes are a daughter each."""
        if isinstance(node, Quoted):
            if not node.text.split():
                raise node.place.expected("a word between the quotes")
            return [*node.text.split()]
        if isinstance(node, Form):
            return [self._constituent(as_form(node, "a category"))]
        variable = self._value(node)
        if not isinstance(variable, Variable):
            raise node.place.expected('a daughter: (category ...), ?variable or "word"')
        if not _is_bound(variable, earlier):
            raise node.place.expected("a variable that an earlier daughter binds")
        return [variable]

    def _relation(self, label: Symbol) -> Term:
        name, is_moved, anchor = label.name[1:].removesuffix(">").partition("@?")
        if not name:
            raise label.place.expected("a relation such as :obj or :?relation")
        relation = self._value(label._replace(name=name))
        if is_moved:
            return Items((relation, Variable(f"?{anchor}")))
        return Items((NEXT, relation)) if label.name.endswith(">") else relation

    def _share_head_features(self, mother: Record, head: Record) -> tuple[Record, Record]:
        given = {name for name, _ in mother.features}
        declared = self.head_features.get(str(mother.category), [])
        shared = tuple((name, Variable(f"?{name}^")) for name in declared if name not in given)
        return (
            mother._replace(features=mother.features + shared),
            head._replace(features=head.features + shared),
        )

    def _constituent(self, form: Form) -> Record:
        items = form.items[1:] if form.keyword == "%" else form.items
        if not items or isinstance(items[0], Quoted):
            raise form.place.expected("a category")
        category = self._value(items[0])
        if not isinstance(category, (str, Variable)):
            raise items[0].place.expected("a category")
        features = []
        for node in items[1:]:
            if not isinstance(node, Form) or len(node.items) != 2:
                raise node.place.expected("(feature value)")
            features.append((as_name(node.items[0], "a feature name"), self._value(node.items[1])))
        return Record(category, tuple(features), closed=True)

    def _value(self, node: Node) -> Term:
        if isinstance(node, Quoted):
            return node.text
        if isinstance(node, Symbol):
            return self._symbol(node)
        if node.keyword == "?":
            return self._choice(node)
        if node.keyword == "$" and self.has_soft_values:
            if len(node.items) != 2:
                raise node.place.expected("($ TYPE)")
            return Record(_PREFERENCE, ((_PREFERENCE, self._value(node.items[1])),), soft=True)
        if node.keyword == "&":
            return Items((CONJUNCTION, *map(self._conjunct, node.items[1:])))
        pairs = all(isinstance(item, Form) and len(item.items) == 2 for item in node.items[1:])
        if node.keyword == "%" or (node.keyword and node.keyword[0] != "?" and pairs):
            return self._constituent(node)
        return Items(tuple(map(self._value, node.items)))

    def _symbol(self, symbol: Symbol) -> Term:
        name = symbol.name
        if self.slots is not None and name[0] == SLOT:
            slot, _, default = name[1:].partition("=")
            if default or slot not in self.slots:
                self.slots[slot] = default or ABSENT
            return Variable(SLOT + slot)
        if name.startswith("?!"):
            return self._constrain(symbol, "?" + name[2:], _NOT_EMPTY)
        if name[0] == "?":
            return Variable(name)
        return int(name) if _INTEGER.fullmatch(name) else name

    def _conjunct(self, node: Node) -> Term:
        if not isinstance(node, Form) or node.keyword == "&":
            return self._value(node)
        if len(node.items) != 2:
            raise node.place.expected("(role value)")
        return Items(tuple(map(self._value, node.items)))

    def _choice(self, form: Form) -> Term:
        if len(form.items) < 3:
            raise form.place.expected("(? name value ...) or (? !name value ...)")
        name = as_name(form.items[1], "the variable's name, without '?'")
        atoms = []
        for node in form.items[2:]:
            atom = self._value(node)
            if not isinstance(atom, (str, int)):
                raise node.place.expected("a symbol or a number")
            atoms.append(atom)
        return self._constrain(
            form, "?" + name.lstrip("!"), Choice(frozenset(atoms), name[0] == "!")
        )

    def _constrain(self, node: Node, name: str, choice: Choice) -> Variable:
        if self.constraints.setdefault(name, choice) != choice:
            raise node.place.expected(f"the same values for {name} throughout the rule")
        return Variable(name)


def _names_a_variable(form: Form) -> bool:
    last = form.items[-1]
    return len(form.items) == 2 and isinstance(last, Symbol) and last.name[0] == "?"


def _is_bound(term: Term, daughters: list[Daughter]) -> bool:
    """Whether it is a variable that one of the daughters has."""
    return isinstance(term, Variable) and term.name in variable_uses(Items(tuple(daughters)))
