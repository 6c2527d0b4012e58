from tflex.grammar.notation import FlatNotation
from tflex.grammar.notations.nltk import cfg, fcfg, printing
from tflex.grammar.sources import Source, suffix_of
from tflex.grammar.terms.rules import Grammar

_READERS = {".cfg": cfg.read, ".pcfg": cfg.read_probabilistic, ".fcfg": fcfg.read}


class NltkNotation(FlatNotation):
    show = staticmethod(printing.show)

    @staticmethod
    def read(sources: list[Source]) -> Grammar:
        return _READERS[suffix_of(sources)](sources)
