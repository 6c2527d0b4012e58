"""A `.tfg` grammar as a whole: its declarations and macros. `rules.py` reads each rule."""

from collections.abc import Sequence

from tflex.errors import GrammarError
from tflex.grammar.lexicon.files import read_lexicon
from tflex.grammar.lexicon.templates import Template
from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.tfg.rules import RuleReader
from tflex.grammar.notations.tfg.sexpr import (
    Form,
    Node,
    Symbol,
    as_form,
    as_name,
    as_score,
    read_nodes,
)
from tflex.grammar.sources import Source, is_lexical
from tflex.grammar.terms.rules import Grammar, Rule
from tflex.grammar.terms.structures import ABSENT, Record

_LISTS = ("start", "semantics", "local", "non-local", "fragments")
_KEYWORDS = (*_LISTS, "types", "head-features", "define")
#: Keywords that give way to a grammar's own macro of the same name.
_WEAK_DECLARATIONS = ("clash", "sorts", "supertags")
_WEAK_KEYWORDS = (*_WEAK_DECLARATIONS, "template")


def read(sources: list[Source]) -> Grammar:
    nodes = [node for source in sources if not is_lexical(source) for node in read_nodes(source)]
    reader = _GrammarReader()
    reader.read([as_form(node, "a rule or a declaration") for node in nodes])
    if not reader.rules:
        raise GrammarError(f"{sources[0].path}: the grammar has no rules")
    return reader.grammar(list(filter(is_lexical, sources)))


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

    def read(self, forms: list[Form]) -> None:
        """Declarations come first: they hold for the whole grammar, whichever file has them."""
        for form in forms:
            if form.keyword in _KEYWORDS:
                self._declare(form)
        rules = []
        for form in forms:
            if form.keyword in _WEAK_DECLARATIONS and form.keyword not in self.macros:
                self._declare_weak(form)
            elif form.keyword not in _KEYWORDS:
                rules.append(form)
        for form in rules:
            self._add(form, form, ())

    def grammar(self, word_files: list[Source]) -> Grammar:
        lists, first = self.lists, self.rules[0]
        start = Record(lists["start"][0] if lists["start"] else first.mother[0], closed=True)
        grammar = Grammar(
            "tfg",
            self.rules,
            Rule(start, (start,), first.file, first.line),
            semantics=(lists["semantics"] or ["lf"])[0],
            subtypes=self.subtypes,
            local=frozenset(lists["local"]),
            non_local=frozenset(lists["non-local"]),
            fragments=tuple(lists["fragments"]),
            supertag_features=tuple(self.supertag_features),
            clash_score=self.clash or 0.0,
            typed_list=SENSE,
        )
        if self.templates:
            grammar.sample_entries = [template.sample() for template in self.templates]
            grammar.open_lexicon = read_lexicon(
                word_files, self.templates, self.subtypes, self.sorts
            )
        return grammar

    def _declare(self, form: Form) -> None:
        keyword, arguments = form.keyword, form.items[1:]
        if not arguments:
            raise form.place.expected(f"something after '{keyword}'")
        if keyword in self.lists:
            self.lists[keyword] += [as_name(node, "a name") for node in arguments]
            if keyword in ("start", "semantics") and len(self.lists[keyword]) > 1:
                raise arguments[-1].place.expected(f"one '{keyword}' name in the whole grammar")
        elif keyword == "types":
            for node in arguments:
                self._type(node)
        elif keyword == "head-features":
            for node in arguments:
                names = as_form(node, "a category and its features").items
                category, *features = (as_name(name, "a name") for name in names)
                self.head_features.setdefault(category, []).extend(features)
        else:
            self._define(as_form(arguments[0], "the macro's name and parameters"), arguments[1:])

    def _declare_weak(self, form: Form) -> None:
        if form.keyword == "sorts":
            self.sorts += [as_name(node, "a type's name") for node in form.items[1:]]
        elif form.keyword == "supertags":
            self.supertag_features += [as_name(node, "a feature") for node in form.items[1:]]
        elif len(form.items) != 2:
            raise form.place.expected("(clash SCORE)")
        else:
            self.clash = as_score(form.items[1])

    def _type(self, node: Node) -> str:
        first, *below = node.items if isinstance(node, Form) and node.items else (node,)
        name = as_name(first, "a type's name")
        if name in self.subtypes or name == ABSENT:
            raise first.place.expected(f"a new type; {name} is already declared")
        self.subtypes[name] = []
        self.subtypes[name] = [self._type(subtype) for subtype in below]
        return name

    def _define(self, heading: Form, body: Sequence[Node]) -> None:
        name = as_name(heading.items[0], "the macro's name")
        if name in self.macros or name in _KEYWORDS:
            raise heading.place.expected(f"a new name; {name} is already defined")
        parameters = []
        for node in heading.items[1:]:
            if not (isinstance(node, Symbol) and node.name[0] == "$"):
                raise node.place.expected("a parameter such as $word")
            parameters.append(node.name)
        self.macros[name] = (parameters, body)

    def _rule_reader(self) -> RuleReader:
        return RuleReader(self.head_features, has_soft_values=self.clash is not None)

    def _add(self, form: Form, origin: Form, expanding: tuple[str, ...]) -> None:
        """Add a rule, or what a macro call stands for. `origin` is the form in the file."""
        name = form.keyword
        if name is None:
            self.rules.append(self._rule_reader().rule(form, origin))
            return
        if name == "template" and name not in self.macros:
            self.templates.append(self._rule_reader().template(form))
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
            self._add(as_form(node, "a rule or a macro call"), origin, (*expanding, name))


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
