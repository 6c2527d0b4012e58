"""The words of a lexicon of templates, each compiled into the tables when it is first met."""

from typing import NamedTuple

from tflex.grammar.compile.entries import Copy, EntryCompiler, GrowingTables, Stencil
from tflex.grammar.lexicon.lookup import Dictionary, Entry, LemmaEntries
from tflex.grammar.lexicon.senses import spelling_of
from tflex.grammar.lexicon.templates import SLOT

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
        self._tested: dict[int, set[str]] = {}
        self._stencils: dict[object, Stencil | None] = {}
        self._filled: dict[object, tuple[Stencil | None, str]] = {}

    def __len__(self) -> int:
        return len(self._known) + len(self._guessed) + len(self._shaped)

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
        if ("", form) not in self._shaped:
            names = [
                LemmaEntries(lemma, [entry._replace(score=0.0)])
                for lemma, entries, _ in self.dictionary.look_up(spelling_of(form))
                for entry in entries
                if self.dictionary.template(entry.template).mother.category == "name"
            ]
            shape = (
                "name-in-s"
                if form.endswith("s") and self.dictionary.shaped("name-in-s", form)
                else "name"
            )
            self._shaped["", form] = self._added(names[:1]) if names else self.shaped(shape, form)
        return self._shaped["", form]

    def _added(self, lemmas: list[LemmaEntries], old: int = -1) -> Word:
        copies: list[Copy] = []
        categories: dict[str, None] = {}
        inner = ""
        for lemma, entries, score in lemmas:
            joined = lemma.replace(" ", "_")
            for entry in entries:
                stencil, category = self._filled.get(entry[:2]) or self._fill(entry)
                categories[category] = None
                inner = inner or entry.inner
                if stencil:
                    copies.append((stencil, joined, score + entry.score, (lemma, entry)))
        if not categories and old < 0:
            return NO_WORD
        number = self._compiler.word_of_copies(copies, old)
        usual = _PHRASE_RELATIONS.get(next(iter(categories), ""), "fixed")
        is_users = any(found.lemma in self.dictionary.users for found in lemmas)
        return Word(number, frozenset(categories), inner or usual, is_users)

    def _fill(self, entry: Entry) -> tuple[Stencil | None, str]:
        """The entry's stencil, with blanks only for the word's own lemma; and its category."""
        template, values = self.dictionary.template(entry.template), dict(entry.values)
        if entry.template not in self._tested:
            self._tested[entry.template] = self._compiler.tested(template.sample()) - {
                SLOT + "lemma"
            }
        fixed = {
            s: value for s, value in values.items() if SLOT + s in self._tested[entry.template]
        }
        key = (entry.template, *fixed.values())
        if key not in self._stencils:
            blanks = [SLOT + slot for slot in template.slots if slot not in fixed]
            self._stencils[key] = self._compiler.stencil(template.filled(fixed), blanks)
        stencil, atoms = self._stencils[key], {SLOT + slot: value for slot, value in values.items()}
        found = stencil and self._compiler.filled(stencil, atoms), str(template.mother.category)
        self._filled[entry[:2]] = found
        return found
