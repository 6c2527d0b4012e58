from tflex.grammar.lexicon.interface import EntryUse, Tags
from tflex.grammar.lexicon.template_words import TemplateWords

class Tagger:
    def __init__(self, words: TemplateWords) -> None: ...
    def tags(
        self,
        words: list[str],
        uses: list[EntryUse],
        heads: list[int] | None,
        relations: list[str] | None,
        likely_upos: list[str] | None,
    ) -> list[Tags]: ...
