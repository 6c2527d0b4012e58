"""English as the engine sees it: tokens, lexical edges and tags, over a lexicon of templates."""

from collections.abc import Sequence
from pathlib import Path

from tflex.grammar.english.tagging.tagger import Tagger
from tflex.grammar.english.text.candidates import LONGEST_NAME
from tflex.grammar.english.text.edges import LONGEST_STUTTER, EdgeBuilder
from tflex.grammar.english.text.places import OPEN_CLASSES, passed_as
from tflex.grammar.english.text.tokens import Splitter, Token, token_of
from tflex.grammar.lexicon.interface import EntryUse, Lexicon, PhraseMatch, Tags
from tflex.grammar.lexicon.leaves import LexicalEdge
from tflex.grammar.lexicon.numbers import may_continue_number
from tflex.grammar.lexicon.template_words import TemplateWords

_MOST_COMPILED_WORDS = 60_000  # about a kilobyte each
_LONGEST_HEARD_STUTTER = 2  # in a graph of words, where each further word multiplies the paths


class EnglishLexicon(Lexicon):
    neighbour = token_of("the")
    language_model_file = Path(__file__).parent / "speech.lm"

    def __init__(self, words: TemplateWords) -> None:
        self.words, self._tagger = words, Tagger(words)
        self._builder, self.users_lemmas = EdgeBuilder(words), words.dictionary.users
        self._splitter = Splitter(words.is_known)

    def is_full(self) -> bool:
        return len(self.words) > _MOST_COMPILED_WORDS

    def tokens(self, text: str, given: Sequence[str] | None) -> list[Token]:
        if given is not None:
            return list(map(token_of, given))
        return self._splitter.split(text)

    def edges(self, tokens: list[Token]) -> tuple[list[LexicalEdge], list[str]]:
        return self._builder.edges(tokens)

    def tags(
        self,
        words: list[str],
        uses: list[EntryUse],
        heads: list[int] | None,
        relations: list[str] | None,
        likely_upos: list[str] | None,
    ) -> list[Tags]:
        return self._tagger.tags(words, uses, heads, relations, likely_upos)

    def spelling(self, token: Token) -> str:
        return token.spelling

    def categories(self, spelling: str) -> frozenset[str]:
        return self.words.known(spelling).categories

    def can_pass_over(self, token: Token) -> bool:
        return passed_as(token.spelling, self.words.known(token.spelling)) is not None

    def match_phrase(self, tokens: list[Token]) -> PhraseMatch:
        return self._match_phrase([token for token in tokens if not self.can_pass_over(token)])

    def _match_phrase(self, tokens: list[Token], passed: int = 0) -> PhraseMatch:
        if not tokens:
            return PhraseMatch(False, True)
        spellings = [token.spelling for token in tokens]
        goes_on = may_continue_number(spellings) or (
            len(tokens) <= LONGEST_NAME and all(token.form[0].isupper() for token in tokens)
        )
        joins = goes_on or len(tokens) == 1 or self.words.phrase(spellings).number >= 0
        goes_on = goes_on or " ".join(spellings) in self.words.dictionary.openings
        if self.words.known(spellings[0]).categories <= OPEN_CLASSES:
            return PhraseMatch(joins, goes_on)
        for size in range(1, min(len(tokens), LONGEST_STUTTER - passed) + 1):
            again = spellings[size : 2 * size]
            is_stutter = (
                passed + size <= _LONGEST_HEARD_STUTTER and again == spellings[: len(again)]
            )
            if is_stutter or "aside" in self.words.phrase(spellings[:size]).categories:
                rest = self._match_phrase(tokens[size:], passed + size)
                joins = joins or rest.may_join
                goes_on = goes_on or rest.may_go_on or len(again) < size
        return PhraseMatch(joins, goes_on)
