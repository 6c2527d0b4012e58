"""`.tfg`: the rule notation of Dzikovska and Rosé's Figure 1, with declarations and macros."""

import math
import re
from collections.abc import Sequence

from tflex.errors import GrammarError
from tflex.grammar.compile.entries import SLOT
from tflex.grammar.lexicon.files import read_lexicon
from tflex.grammar.lexicon.inflection import FORMS
from tflex.grammar.lexicon.templates import Template
from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.tfg.sexpr import Form, Node, Quoted, Symbol, read_nodes
from tflex.grammar.sources import Source, is_lexical
from tflex.grammar.terms.rules import NEXT, Daughter, Grammar, Rule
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

_NUMBER = re.compile(r"\d+\.?\d*|\.\d+")
_INTEGER = re.compile(r"-?\d{1,1000}")
_PREFERENCE = "$"  # the category and the one feature of a soft record
_LISTS = ("start", "semantics", "local", "non-local", "fragments")
_KEYWORDS = (*_LISTS, "types", "head-features", "define")
#: Keywords that give way to a grammar's own macro of the same name.
_WEAK_KEYWORDS = ("clash", "sorts", "supertags", "template")


def read(sources: list[Source]) -> Grammar:
    nodes = [node for source in sources if not is_lexical(source) for node in read_nodes(source)]
    forms = [_form(node, "a rule or a declaration") for node in nodes]
    reader = _GrammarReader()
    # Declarations hold for the whole grammar, whichever file has them.
    for form in forms:
        if form.keyword in _KEYWORDS:
            reader.declare(form)
    forms = [form for form in forms if form.keyword not in _KEYWORDS]
    for form in [form for form in forms if not reader.declare_weak(form)]:
        reader.add(form, form, ())
    if not reader.rules:
        raise GrammarError(f"{sources[0].path}: the grammar has no rules")
    lists, first = reader.lists, reader.rules[0]
    start = Record(lists["start"][0] if lists["start"] else first.mother[0], (), True)
    grammar = Grammar(
        "tfg",
        reader.rules,
        Rule(start, (start,), first.file, first.line),
        semantics=(lists["semantics"] or ["lf"])[0],
        subtypes=reader.subtypes,
        local=frozenset(lists["local"]),
        non_local=frozenset(lists["non-local"]),
        fragments=tuple(lists["fragments"]),
        supertag_features=tuple(reader.supertag_features),
        clash_score=reader.clash or 0.0,
        typed_list=SENSE,
    )
    if reader.templates:
        grammar.sample_entries = [template.sample() for template in reader.templates]
        grammar.open_lexicon = read_lexicon(
            list(filter(is_lexical, sources)), reader.templates, reader.subtypes, reader.sorts
        )
    return grammar


def _form(node: Node, what: str) -> Form:
    if not isinstance(node, Form) or not node.items:
        raise node.place.expected(f"{what}, in brackets")
    return node


def _name(node: Node, what: str) -> str:
    if not isinstance(node, Symbol) or node.name[0] == "?":
        raise node.place.expected(what)
    return node.name


def _names_a_variable(form: Form) -> bool:
    last = form.items[-1]
    return len(form.items) == 2 and isinstance(last, Symbol) and last.name[0] == "?"


def _score(node: Node) -> float:
    if not (isinstance(node, Symbol) and _NUMBER.fullmatch(node.name) and float(node.name) > 0):
        raise node.place.expected("a score above 0")
    return math.log(float(node.name))


class _GrammarReader:
    def __init__(self) -> None:
        self.templates: list[Template] = []
        self.sorts: list[str] = []
        self.supertag_features: list[str] = []
        self.clash: float | None = None
        self.rules: list[Rule] = []
        self.lists: dict[str, list[str]] = {keyword: [] for keyword in _LISTS}
        self.subtypes: dict[str, list[str]] = {}
        self.head_features: dict[str, list[str]] = {}
        self.macros: dict[str, tuple[list[str], Sequence[Node]]] = {}

    def declare(self, form: Form) -> None:
        keyword, arguments = form.keyword, form.items[1:]
        if not arguments:
            raise form.place.expected(f"something after '{keyword}'")
        if keyword in self.lists:
            self.lists[keyword] += [_name(node, "a name") for node in arguments]
            if keyword in ("start", "semantics") and len(self.lists[keyword]) > 1:
                raise arguments[-1].place.expected(f"one '{keyword}' name in the whole grammar")
        elif keyword == "types":
            for node in arguments:
                self._type(node)
        elif keyword == "head-features":
            for node in arguments:
                names = _form(node, "a category and its features").items
                category, *features = (_name(name, "a name") for name in names)
                self.head_features.setdefault(category, []).extend(features)
        else:
            self._define(_form(arguments[0], "the macro's name and parameters"), arguments[1:])

    def declare_weak(self, form: Form) -> bool:
        """Whether the form is a declaration after all."""
        if form.keyword not in ("clash", "sorts", "supertags") or form.keyword in self.macros:
            return False
        if form.keyword == "sorts":
            self.sorts += [_name(node, "a type's name") for node in form.items[1:]]
        elif form.keyword == "supertags":
            self.supertag_features += [_name(node, "a feature") for node in form.items[1:]]
        elif len(form.items) != 2:
            raise form.place.expected("(clash SCORE)")
        else:
            self.clash = _score(form.items[1])
        return True

    def _type(self, node: Node) -> str:
        first, *below = node.items if isinstance(node, Form) and node.items else (node,)
        name = _name(first, "a type's name")
        if name in self.subtypes or name == ABSENT:
            raise first.place.expected(f"a new type; {name} is already declared")
        self.subtypes[name] = []
        self.subtypes[name] = [self._type(subtype) for subtype in below]
        return name

    def _define(self, heading: Form, body: Sequence[Node]) -> None:
        name = _name(heading.items[0], "the macro's name")
        if name in self.macros or name in _KEYWORDS:
            raise heading.place.expected(f"a new name; {name} is already defined")
        parameters = []
        for node in heading.items[1:]:
            if not (isinstance(node, Symbol) and node.name[0] == "$"):
                raise node.place.expected("a parameter such as $word")
            parameters.append(node.name)
        self.macros[name] = (parameters, body)

    def add(self, form: Form, origin: Form, expanding: tuple[str, ...]) -> None:
        """Add a rule, or what a macro call stands for. `origin` is the form in the file."""
        name = form.keyword
        if name is None:
            self.rules.append(_RuleReader(self).rule(form, origin))
            return
        if name == "template" and name not in self.macros:
            self.templates.append(_RuleReader(self).template(form))
            return
        if name not in self.macros:
            keywords = ", ".join(_KEYWORDS + _WEAK_KEYWORDS)
            raise form.items[0].place.expected(
                f"a rule's mother in brackets, a macro, or one of {keywords}"
            )
        if name in expanding:
            raise form.place.expected(f"an end; the macro {name} calls itself")
        parameters, body = self.macros[name]
        if len(parameters) != len(form.items) - 1:
            raise form.place.expected(f"({' '.join([name, *parameters])})")
        arguments = dict(zip(parameters, form.items[1:], strict=True))
        for node in _expanded(body, arguments):
            self.add(_form(node, "a rule or a macro call"), origin, (*expanding, name))


def _expanded(nodes: Sequence[Node], arguments: dict[str, Node]) -> tuple[Node, ...]:
    """`nodes` with arguments in place of parameters; `$@x` gives the items of the list `$x`."""
    result: list[Node] = []
    for node in nodes:
        if isinstance(node, Form):
            result.append(Form(_expanded(node.items, arguments), node.place))
        elif isinstance(node, Symbol) and node.name[0] == "$" and node.name != "$":
            argument = arguments.get(node.name.replace("$@", "$", 1))
            if argument is None:
                raise node.place.expected(f"one of the parameters: {' '.join(arguments)}")
            if not node.name.startswith("$@"):
                result.append(argument)
            elif isinstance(argument, Form):
                result += argument.items
            else:
                raise argument.place.expected("a list in brackets")
        else:
            result.append(node)
    return tuple(result)


class _RuleReader:
    def __init__(self, grammar: _GrammarReader) -> None:
        self.head_features = grammar.head_features
        self.has_soft_values = grammar.clash is not None
        self.constraints: dict[str, Term] = {}
        self.relations: dict[int, Term] = {}
        self.anchor: Term = ABSENT
        self.slots: dict[str, str] | None = None  # with their defaults, while reading a template

    def template(self, form: Form) -> Template:
        if len(form.items) not in (4, 5):
            raise form.place.expected("(template NAME FORM SCORE MOTHER), or that without SCORE")
        _, name, inflection, *score, body = form.items
        self.slots = {}
        mother = self._constituent(_form(body, "the entry's constituent"))
        if not isinstance(mother.category, str):
            raise body.place.expected("a category")
        if _name(inflection, "a form") not in FORMS:
            raise inflection.place.expected(f"one of the forms {', '.join(FORMS)}")
        return Template(
            _name(name, "the template's name"),
            _name(inflection, "a form"),
            sum(map(_score, score)),
            mother,
            self.constraints,
            self.slots,
        )

    def rule(self, form: Form, origin: Form) -> Rule:
        first, *rest = form.items
        mother = self._constituent(_form(first, "the rule's mother"))
        name, score, is_tentative = "", 0.0, False
        if rest and isinstance(rest[0], Symbol) and re.match(r"-[^\d.]", rest[0].name):
            name, is_tentative = rest[0].name.strip("-~>"), rest[0].name.endswith("~>")
            del rest[0]
        if rest and isinstance(rest[0], Symbol) and _NUMBER.fullmatch(rest[0].name):
            score = _score(rest.pop(0))
        daughters, head = self._daughters(rest)
        if not name and not daughters:  # a lexical entry in the paper's form, which needs its word
            raise form.place.expected("a word in quotes, or a rule name such as -gap>")
        if not isinstance(mother.category, str) and not (
            isinstance(mother.category, Variable)
            and mother.category.name in variable_uses(Items(tuple(daughters)))
        ):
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
            if isinstance(node, Quoted):
                if not node.text.split():
                    raise node.place.expected("a word between the quotes")
                daughters += node.text.split()
            elif isinstance(node, Form):
                daughters.append(self._constituent(_form(node, "a category")))
            else:
                variable = self._value(node)
                if not isinstance(variable, Variable):
                    raise node.place.expected('a daughter: (category ...), ?variable or "word"')
                if variable.name not in variable_uses(Items(tuple(daughters))):
                    raise node.place.expected("a variable that an earlier daughter binds")
                daughters.append(variable)
            if label:
                self.relations |= dict.fromkeys(range(first, len(daughters)), self._relation(label))
                label = None
        if label:
            raise label.place.expected("a daughter after its relation")
        return daughters, head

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
            features.append((_name(node.items[0], "a feature name"), self._value(node.items[1])))
        return Record(category, tuple(features), True)

    def _value(self, node: Node) -> Term:
        if isinstance(node, Quoted):
            return node.text
        if isinstance(node, Symbol):
            if self.slots is not None and node.name[0] == SLOT:
                slot, _, default = node.name[1:].partition("=")
                if default or slot not in self.slots:
                    self.slots[slot] = default or ABSENT
                return Variable(SLOT + slot)
            if node.name.startswith("?!"):
                return self._constrain(node, "?" + node.name[2:], Choice(frozenset([ABSENT]), True))
            if node.name[0] == "?":
                return Variable(node.name)
            return int(node.name) if _INTEGER.fullmatch(node.name) else node.name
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

    def _conjunct(self, node: Node) -> Term:
        if not isinstance(node, Form) or node.keyword == "&":
            return self._value(node)
        if len(node.items) != 2:
            raise node.place.expected("(role value)")
        return Items(tuple(map(self._value, node.items)))

    def _choice(self, form: Form) -> Term:
        if len(form.items) < 3:
            raise form.place.expected("(? name value ...) or (? !name value ...)")
        name = _name(form.items[1], "the variable's name, without '?'")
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
