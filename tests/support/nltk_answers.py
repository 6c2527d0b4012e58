"""NLTK as the outside answer: its analyses and ours, in one comparable form."""

import re

import nltk
from nltk.featstruct import TYPE, FeatStruct, FeatStructReader
from nltk.sem.logic import (
    Expression,
    LogicalExpressionException,
    LogicParser,
    Variable,
    VariableBinderExpression,
)

SEMANTICS = ("SEM", "sem")


def load(path):
    text = path.read_text(encoding="latin-1")
    if path.suffix == ".fcfg":
        return nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text), max_time=None)
    return nltk.ChartParser(nltk.CFG.fromstring(text), max_time=None)


def _bound_names(expression, depth=0):
    if isinstance(expression, VariableBinderExpression):
        renamed = expression.alpha_convert(Variable(f"{expression.variable.name[0]}9{depth}"))
        return type(expression)(renamed.variable, _bound_names(renamed.term, depth + 1))
    if not hasattr(expression, "variable"):
        return expression.visit_structured(lambda e: _bound_names(e, depth), type(expression))
    return expression


def _text(value):
    """Without the names of variables, which mean nothing."""
    if isinstance(value, Expression):
        return re.sub(
            r"\b[a-z]9(\d+)\b", r"x\1", re.sub(r"\b[A-Z]9", "F9", str(_bound_names(value)))
        )
    if isinstance(value, dict):
        return "[" + ",".join(sorted(f"{name}={_text(v)}" for name, v in value.items())) + "]"
    if isinstance(value, (tuple, frozenset)):
        members = [_text(member) for member in value]
        return f"{type(value).__name__}{members if isinstance(value, tuple) else sorted(members)}"
    return str(value)


def comparable(value):
    return re.sub(r"([?@])\w+", r"\1", _text(value))


def up_to_renaming(text):
    """A formula with its variables numbered as they come. Free ones keep their sort."""
    numbers = {}
    expression = LogicParser().parse(text)
    free = {variable.name for variable in expression.free()}

    def renamed(found):
        if found[0] not in free:
            return found[0]
        return f"{found[0][0]}#{numbers.setdefault(found[0], len(numbers))}"

    return re.sub(r"\b[A-Za-z]\d*\b", renamed, str(_bound_names(expression))).replace("z9", "x9")


def _logic(text):
    """As printed, variables aside; and with their binding, unless it is too ill-typed to read."""
    printed = re.sub(r"[?@]\w+|\b[A-Za-z]\d*\b", "_", text)
    try:
        return f"{printed} {comparable(LogicParser().parse(text))}"
    except LogicalExpressionException:
        return printed


def _their_nodes(tree):
    for node in tree.subtrees():
        label = node.label()
        if not isinstance(label, FeatStruct):
            yield str(label), len(node.leaves()), "", ""
            continue
        rest = {name: value for name, value in label.items() if name not in SEMANTICS}
        meaning = next((label[name] for name in SEMANTICS if name in label), None)
        if isinstance(meaning, Variable):
            meaning = None
        yield label[TYPE], len(node.leaves()), comparable(rest), _meaning(meaning)


def _meaning(value):
    # Strings inside tuples are printed bare, so such values are compared as printed.
    if isinstance(value, Expression):
        return _logic(str(value))
    is_text = isinstance(value, (tuple, str))
    return "" if value is None else str(value) if is_text else comparable(value)


def _our_nodes(analysis, kinds):
    for node in analysis.constituents():
        features = comparable(FeatStructReader().fromstring(node.features)) if node.features else ""
        meaning = node.semantics or ""
        if meaning.startswith("["):
            quoted = re.sub(r"bo\(.*?@\w+\)", r"<\g<0>>", meaning)  # printed bare in the store
            meaning = comparable(FeatStruct(quoted))
        elif meaning and kinds == "logic":
            meaning = _logic(meaning)
        yield node.category, node.end - node.start, features, meaning


def their_analyses(parser, words):
    return sorted(list(_their_nodes(tree)) for tree in parser.parse(words))


def our_analyses(result, kinds):
    if result.status != "complete":
        return []
    return sorted(list(_our_nodes(analysis, kinds)) for analysis in result.analyses)


def generate(grammar, rng, count, longest=9):
    """Sentences of the backbone. Features reject many, which makes them near misses."""

    def name(symbol):
        return symbol[TYPE] if isinstance(symbol, FeatStruct) else symbol

    rules = {}
    for production in grammar.productions():
        rules.setdefault(name(production.lhs()), []).append(production.rhs())

    def expand(symbol, depth):
        if isinstance(symbol, str):
            return [symbol]
        if depth > 7 or name(symbol) not in rules:
            raise LookupError
        return [w for d in rng.choice(rules[name(symbol)]) for w in expand(d, depth + 1)]

    found = {}
    for _ in range(count * 200):
        try:
            words = expand(grammar.start(), 0)
        except LookupError:
            continue
        if 0 < len(words) <= longest and len(found) < count:
            found[tuple(words)] = words
    return list(found.values())
