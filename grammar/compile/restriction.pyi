from tflex.grammar.terms.rules import Rule

class Restriction:
    arguments: tuple[list[tuple[str | None, str]] | None, list[str]]
    def __init__(
        self, tested: list[tuple[str | None, str]] | None, predicates: list[str]
    ) -> None: ...
    def __call__(self, rule: Rule) -> Rule: ...
