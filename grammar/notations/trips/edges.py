"""The lexical edges of a TRIPS grammar. A word's entries are compiled when it is first met."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from tflex.grammar.compile.entries import GrowingTables, RuleWords
from tflex.grammar.lexicon.interface import EntryUse, Lexicon, PhraseMatch, Tags
from tflex.grammar.lexicon.leaves import Leaf, LexicalEdge
from tflex.grammar.lexicon.parts_of_speech import tags_by_category
from tflex.grammar.notations.trips.language import Language

_MOST_COMPILED_WORDS = 15_000


class TripsLexicon(Lexicon):
    def __init__(self, tables: GrowingTables, language: Language) -> None:
        self.language = language
        self.compiler = RuleWords(tables)
        self._words: dict[str, tuple[int, bool]] = {}

    def is_full(self) -> bool:
        return len(self._words) > _MOST_COMPILED_WORDS

    def _word(self, words: str) -> tuple[int, bool]:
        """Its number in the tables, and whether its entries are more than a guess."""
        if words not in self._words:
            entries, is_known = self.language.entries(words)
            self._words[words] = (self.compiler.word(entries), is_known)
        return self._words[words]

    def tokens(self, text: str, given: Sequence[str] | None) -> list[tuple[str, str]]:
        if given is None:
            return self.language.split(text)
        return [(form, self.language.spelling(form)) for form in given]

    def edges(self, tokens: list[tuple[str, str]]) -> tuple[list[LexicalEdge], list[str]]:
        """An edge for each word and each phrase of the lexicon."""
        forms = tuple([form for form, _ in tokens])
        spellings = [spelling for _, spelling in tokens]
        runs = self._runs_of_marks(spellings)
        edges: list[LexicalEdge] = []
        for start in reversed(range(len(tokens))):
            is_mark = runs[start][0] > start
            for end, word in self._words_from(start, spellings):
                size = end - start
                leaf = Leaf(forms[start:end], ("", *["dep"] * (size - 1)), 0, size)
                edges.append((start, end, leaf, word, 0.0))
                last, score = runs[end]
                if last > end and not is_mark:
                    with_marks = leaf.followed_by(*_marks(forms[end:last]))
                    edges.append((start, last, with_marks, word, score))
        first, opening = runs[0]
        edges += [
            (0, end, leaf.preceded_by(*_marks(forms[:first])), word, score + opening)
            for start, end, leaf, word, score in edges
            if start == first > 0
        ]
        unknown = [form for form, spelling in tokens if not self._word(spelling)[1]]
        return edges, list(dict.fromkeys(unknown))

    def _runs_of_marks(self, spellings: list[str]) -> list[tuple[int, float]]:
        """By vertex: where the marks end that may be passed over from there, at what score."""
        runs = [(vertex, 0.0) for vertex in range(len(spellings) + 1)]
        for start in reversed(range(len(spellings))):
            if (score := self.language.skip_score(spellings[start])) is not None:
                end, rest = runs[start + 1]
                runs[start] = (end, rest + score)
        return runs

    def _words_from(self, start: int, spellings: list[str]) -> Iterator[tuple[int, int]]:
        """The end and the number of the word at `start`, and of each phrase that it begins."""
        last_end = min(start + self.language.longest_phrase, len(spellings))
        for end in range(start + 1, last_end + 1):
            words = " ".join(spellings[start:end])
            if end == start + 1 or self.language.has_phrase(words):
                yield end, self._word(words)[0]

    def tags(self, words: list[str], uses: list[EntryUse], *tree: object) -> list[Tags]:
        """The words of a phrase get none, since its entry speaks of the whole."""
        found = []
        for form, (rule, _, size) in zip(words, uses, strict=True):
            lemma, category = self.compiler.note_on(rule) or (None, None)
            if size > 1:
                lemma = category = None
            found.append(tags_by_category(form, category, lemma))
        return found

    def can_pass_over(self, token: tuple[str, str]) -> bool:
        return self.language.skip_score(token[1]) is not None

    def match_phrase(self, tokens: list[tuple[str, str]]) -> PhraseMatch:
        words = " ".join([token[1] for token in tokens if not self.can_pass_over(token)])
        return PhraseMatch(self.language.has_phrase(words), words in self._openings)

    @cached_property
    def _openings(self) -> set[str]:
        phrases = [phrase.split(" ") for phrase in self.language.lexicon.forms if " " in phrase]
        return {" ".join(words[:size]) for words in phrases for size in range(1, len(words))}


def _marks(forms: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return forms, ("punct",) * len(forms)
