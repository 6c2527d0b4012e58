"""The notations, as siblings: each folder's `notation.py` has a subclass of `Notation`.

To add one, write that class, name it in `_CLASSES`, and say here and in `sources.py` which files
are its own. May import all other rooms of the grammar.
"""

from importlib import import_module

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notation import FlatNotation, Notation
from tflex.grammar.sources import Source, is_delphin, is_model, is_trips, suffix_of
from tflex.grammar.terms.rules import Grammar

_CLASSES = {
    "delphin": "DelphinNotation",
    "nltk": "NltkNotation",
    "tfg": "TfgNotation",
    "trips": "TripsNotation",
}


def notation_called(name: str) -> type[Notation]:
    """Only the one that is used is imported."""
    notation: type[Notation] = getattr(import_module(f"{__name__}.{name}.notation"), _CLASSES[name])
    return notation


def notation_of(compiled: CompiledGrammar) -> Notation:
    return notation_called(compiled.notation)(compiled)


def notation_for(sources: list[Source]) -> type[Notation]:
    if is_delphin(sources):
        return notation_called("delphin")
    if is_trips(sources):
        return notation_called("trips")
    return notation_called("tfg" if suffix_of(sources) == ".tfg" else "nltk")


def read_grammar(sources: list[Source]) -> Grammar:
    """For a notation with categories."""
    notation = notation_for(sources)
    assert issubclass(notation, FlatNotation)
    return notation.read([source for source in sources if not is_model(source)])
