"""Rules and grammars: what every notation is read into."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from tflex.grammar.terms.structures import (
    ABSENT,
    UNCONSTRAINED,
    Constraints,
    Items,
    Record,
    Term,
    Variable,
    map_parts,
    variable_uses,
)

#: Opens `(NEXT RELATION)`: the daughter depends on the one after it, and not on the head.
NEXT = "*next*"
#: The name of the empty rules that `--insert` adds.
INSERTED = "*inserted*"

#: A string is a word. A variable stands for the pattern that an earlier daughter binds it to.
#: A list holds several patterns for one daughter, of which the first decides what is looked for.
Daughter: TypeAlias = str | Record | Variable | Items


class Rule(NamedTuple):
    """A production. One whose only daughter is a word is a lexical entry."""

    mother: Record | Variable
    daughters: tuple[Daughter, ...]
    file: str
    line: int
    score: float = 0.0  # a natural logarithm
    #: What variables are known to be: a `Choice`, or the structure behind a re-entrancy tag.
    constraints: Constraints = UNCONSTRAINED
    name: str = ""
    head: int = -1  # the head daughter's index, if the rule marks one
    #: How each daughter depends on the head, if the rule says so for any. A relation is an atom;
    #: `(NEXT RELATION)`; `(RELATION ANCHOR)`, to depend on the head of the rule with that anchor;
    #: or `(instead RELATION ANCHOR)`, to take that head's place and have it as a dependent.
    relations: tuple[Term, ...] = ()
    #: A variable by which relations elsewhere can name this rule's head word.
    anchor: Term = ABSENT
    #: Whether it applies only where a network expects what it makes.
    is_tentative: bool = False

    @property
    def is_lexical(self) -> bool:
        return len(self.daughters) == 1 and isinstance(self.daughters[0], str)

    def resolved(self, term: Term) -> Term:
        """What `term` is known to be, if it is a variable with a constraint."""
        return self.constraints.get(term.name, term) if isinstance(term, Variable) else term

    def category_of(self, constituent: Term) -> str | None:
        """The category of the mother or a daughter, or None if only parsing can tell."""
        record = self.resolved(constituent)
        if isinstance(record, Record) and isinstance(record.category, str):
            return record.category
        return None


@dataclass
class Grammar:
    """What a notation reads, and the compiler takes."""

    notation: str
    rules: list[Rule]
    #: Its one daughter is the pattern that a complete analysis must match.
    start: Rule
    #: The top-level feature that holds a constituent's meaning.
    semantics: str | None = None
    #: Whether the meaning is spread over all constituents, for the notation to gather.
    gathers_semantics: bool = False
    #: Each type's direct subtypes.
    subtypes: dict[str, list[str]] = field(default_factory=dict)
    #: The grammar's own word on what stays out of signatures, and what goes in.
    local: frozenset[str] = frozenset()
    non_local: frozenset[str] = frozenset()
    #: Categories that make the best fragments, the best first.
    fragments: tuple[str, ...] = ()
    #: The features that tell supertags apart; if none, all that are in signatures.
    supertag_features: tuple[str, ...] = ()
    #: Whether two rules that come out identical on the same daughters are one analysis.
    merges_twins: bool = False
    #: Whether a type stands for its subtypes everywhere, or only in a `Choice`.
    implicit_subtypes: bool = True
    #: Categories of daughters that cover no words: the notation's code decides if they hold.
    predicates: frozenset[str] = frozenset()
    #: Categories of records that only collect meaning, and are never compared as wholes.
    collectors: frozenset[str] = frozenset()
    #: What a clash in a soft record costs: of a feature, of its category, and of some categories.
    clash_score: float = 0.0
    category_clash_score: float = 0.0
    clash_scores_by_category: dict[str, float] = field(default_factory=dict)
    #: A feature that two open records must both have or both lack.
    closed_feature: str = "*closed*"
    #: An atom that opens `(ATOM TYPE VALUE)`, a list that also passes for its type.
    typed_list: str = "*typed*"
    #: Whether its charts are large enough to repay a rule filter, and a look-ahead with features.
    filters_rules: bool = False
    #: The default for `--cutoff`.
    cutoff: float = 0.0
    #: How far the best-first agenda favours long constituents, from 0 to 1.
    length_boost: float = 0.0
    #: Data, fit for JSON, from which the notation builds lexical entries while parsing.
    open_lexicon: Any = None
    #: Entries like those, for the compiler to learn their categories and patterns from.
    sample_entries: list[Rule] = field(default_factory=list)
    #: What could not be read and was left out, each as "file:line: cause".
    problems: list[str] = field(default_factory=list)


def numbered_variables(rule: Rule) -> tuple[list[Term], dict[str, Term]]:
    """The daughters, then the mother, and their constraints, with variables named by order."""
    terms = (*rule.daughters, rule.mother)
    order = dict.fromkeys(variable_uses(Items(terms), rule.constraints))
    names = {name: str(number) for number, name in enumerate(order)}

    def rename(term: Term) -> Term:
        return Variable(names[term.name]) if isinstance(term, Variable) else map_parts(term, rename)

    constraints = {names[n]: rename(term) for n, term in rule.constraints.items() if n in names}
    return [rename(term) for term in terms], constraints
