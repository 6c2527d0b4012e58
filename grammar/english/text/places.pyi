from tflex.grammar.lexicon.template_words import Word

OPEN_CLASSES: frozenset[str]

def passed_as(spelling: str, word: Word) -> str | None: ...
