from tflex.grammar.english.text.tokens import Token
from tflex.grammar.lexicon.leaves import LexicalEdge
from tflex.grammar.lexicon.template_words import TemplateWords

LONGEST_STUTTER: int

class EdgeBuilder:
    def __init__(self, words: TemplateWords) -> None: ...
    def edges(self, tokens: list[Token]) -> tuple[list[LexicalEdge], list[str]]: ...
