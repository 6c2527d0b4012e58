"""The words of a lexicon of templates, each compiled into the tables when it is first met."""

from functools import cache
from typing import NamedTuple

from tflex.grammar.compile.entries import Copy, EntryCompiler, GrowingTables
from tflex.grammar.compile.stencils import Stencil
from tflex.grammar.lexicon.lookup import Dictionary, Entry, LemmaEntries
from tflex.grammar.lexicon.senses import spelling_of

_PHRASE_RELATIONS = {"n": "compound", "num": "compound", "name": "flat"}
_MOST_NO_PHRASES = 10_000  # the first met, which are the common ones; there is no end to them


class Word(NamedTuple):
    #: In the tables, or -1 if it has no entry.
    number: int
    categories: frozenset[str] = frozenset()
    #: The relation of each of a phrase's words, `head` among them; or one for all but the head.
    inner: str = "fixed"
    #: Whether the user's own lexicon has it.
    is_users: bool = False


NO_WORD = Word(-1)


class TemplateWords:
    def __init__(self, tables: GrowingTables, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self._compiler = EntryCompiler(tables)
        self._in_rules = {word.lower(): n for n, word in enumerate(tables.compiled.words)}
        self._known: dict[str, Word] = {}
        self._no_phrases: set[str] = set()
        self._guessed: dict[str, Word] = {}
        self._shaped: dict[tuple[str, str], Word] = {}
        self._named: dict[str, Word] = {}
        self._stencil = cache(self._compile_template)

    def __len__(self) -> int:
        return len(self._known) + len(self._guessed) + len(self._shaped) + len(self._named)

    def entry_of(self, rule: int) -> tuple[str, Entry] | None:
        """With its lemma; None for an entry that the grammar's rules list."""
        found: tuple[str, Entry] | None = self._compiler.note_on(rule)
        return found

    def known(self, spelling: str) -> Word:
        word = self._known.get(spelling)
        if word is None:
            if spelling in self._no_phrases:
                return NO_WORD
            lemmas, old = self.dictionary.look_up(spelling), self._in_rules.get(spelling, -1)
            word = self._added(lemmas, old)
            if word is not NO_WORD or " " not in spelling:
                self._known[spelling] = word
            elif len(self._no_phrases) < _MOST_NO_PHRASES:
                self._no_phrases.add(spelling)
        return word

    def phrase(self, spellings: list[str]) -> Word:
        *opening, last = spellings
        if opening and not self.dictionary.may_go_on(" ".join(opening), last):
            return NO_WORD
        return self.known(" ".join(spellings))

    def guessed(self, spelling: str) -> Word:
        if spelling not in self._guessed:
            self._guessed[spelling] = self._added(self.dictionary.guesses(spelling))
        return self._guessed[spelling]

    def shaped(self, shape: str, lemma: str) -> Word:
        if (shape, lemma) not in self._shaped:
            self._shaped[shape, lemma] = self._added(self.dictionary.shaped(shape, lemma))
        return self._shaped[shape, lemma]

    def named(self, form: str) -> Word:
        """As a name and nothing else: the lexicon's, at its full score, or else any name."""
        if form not in self._named:
            self._named[form] = self._name(form)
        return self._named[form]

    def _name(self, form: str) -> Word:
        for lemma, entries, _ in self.dictionary.look_up(spelling_of(form)):
            for entry in entries:
                if self.dictionary.template(entry.template).mother.category == "name":
                    return self._added([LemmaEntries(lemma, [entry._replace(score=0.0)])])
        if form.endswith("s") and self.dictionary.shaped("name-in-s", form):
            return self.shaped("name-in-s", form)
        return self.shaped("name", form)

    def _added(self, lemmas: list[LemmaEntries], old: int = -1) -> Word:
        copies: list[Copy] = []
        categories: dict[str, None] = {}
        inner, is_users = "", False
        for lemma, entries, score in lemmas:
            joined = lemma.replace(" ", "_")
            is_users = is_users or lemma in self.dictionary.users
            for entry in entries:
                template, values, own_score, own_inner = entry
                stencil, category = self._stencil(template)
                categories[category] = None
                inner = inner or own_inner
                if stencil:
                    copies.append((stencil, values, joined, score + own_score, (lemma, entry)))
        if not categories and old < 0:
            return NO_WORD
        number = self._compiler.word_of_copies(copies, old)
        usual = _PHRASE_RELATIONS.get(next(iter(categories), ""), "fixed")
        return Word(number, _shared(frozenset(categories)), inner or usual, is_users)

    def _compile_template(self, number: int) -> tuple[Stencil | None, str]:
        """With its category."""
        template = self.dictionary.template(number)
        stencil = self._compiler.stencil(template.rule(), list(template.slots))
        return stencil, str(template.mother.category)


@cache
def _shared(categories: frozenset[str]) -> frozenset[str]:
    """Thousands of words have each set."""
    return categories
