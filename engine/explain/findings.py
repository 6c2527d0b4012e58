"""What an explanation consists of."""

from dataclasses import dataclass, field

#: How many analyses are looked at; and how many sets of clashes, and rules, are named.
MOST_ANALYSES, MOST_ALTERNATIVES, MOST_RULES = 10, 3, 8


@dataclass(frozen=True)
class Clash:
    #: The rule's "file:line"; empty for the match with the start category.
    place: str
    rule_name: str | None
    #: What the rule would make, and over which words.
    mother: str
    words: str
    #: The daughter that does not fit.
    daughter: str
    daughter_words: str
    #: The words of the daughters before it, which may have decided what is expected.
    earlier_words: str
    feature: str
    expected: str
    found: str


@dataclass(frozen=True)
class Impasse:
    """How far some analysis gets from the left."""

    words: str
    #: None at the end of the utterance.
    next_word: str | None
    next_categories: list[str]
    expected: list[str]


@dataclass(frozen=True)
class Work:
    place: str
    rule_name: str | None
    constituents: int
    #: Edges of its first daughters. Rules that begin alike share them, and the busiest has them.
    partial: int


@dataclass
class Explanation:
    #: Each is a set of clashes, without which there would be a parse if `would_parse`.
    alternatives: list[list[Clash]] = field(default_factory=list)
    would_parse: bool = False
    impasse: Impasse | None = None
    #: Words that have no entry at all, not even a guessed one.
    missing_words: list[str] = field(default_factory=list)
    #: Whether some analysis spans it after all: one that was pruned, or failed its replay.
    #: The name is a key of `tflex parse --explain --json`.
    is_struck: bool = False
    #: Whether the search for clashes stopped before it had tried them all.
    gave_up: bool = False
    #: Of one pass over the utterance.
    edges: int = 0
    work: list[Work] = field(default_factory=list)
