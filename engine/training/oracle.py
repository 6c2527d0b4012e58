"""The analysis closest to a treebank's, found by parsing with the treebank as the scores."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tflex.engine.core.options import ParseOptions
from tflex.engine.network.scores import GivenScores
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.engine.training.supervision import Gold
from tflex.grammar.compile.compiled import CompiledGrammar, NetworkHeader
from tflex.grammar.lexicon.interface import is_punctuation

_ROW_SIZE = 64  # as in scores.pxd
MOST_RELATIONS = _ROW_SIZE - 1
#: The first round takes only the treebank's heads.
_CUTOFF = 4.6
#: The costs of a head that a word has only until a filler moves; see `_before_moves`.
_SWAPPED, _LIFTED = 1.0, 2.5
#: Those of mistakes. A near head is a neighbour in the sentence or in the treebank's tree.
_WRONG_RELATION, _NEAR, _FAR = 4.0, 5.0, 8.0
_WEIGHT = 4.0  # so that the grammar's own scores mostly break ties
#: Heads are only final after the fillers of gaps have moved, so several analyses are compared.
_RIVALS = 4
#: Those of words that may be passed over, or lie within a phrase of the lexicon.
_LOOSE = ("discourse", "reparandum", "fixed", "case", "mark")
_STRANDED = ("cop", "case")


def for_oracle(
    compiled: CompiledGrammar,
    options: ParseOptions,
    relations: list[str],
    slots: dict[str, list[str]],
) -> tuple[CompiledGrammar, ParseOptions]:
    """To parse with. A variable in a slot that is not listed fits any relation."""
    header = NetworkHeader([], relations, slots, [], [], _WEIGHT, 0)
    guided = replace(compiled, network=header, cutoff=_CUTOFF)
    return guided, replace(options, beam=_RIVALS, n_best=_RIVALS)


def universal(relation: str) -> str:
    return relation.partition(":")[0]


def marks_of(words: Sequence[str], gold: Gold) -> list[bool]:
    if gold.relations:
        return [relation == "punct" for relation in gold.relations]
    return list(map(is_punctuation, words))


def closest(engine: Engine, text: str, words: Sequence[str], gold: Gold) -> Result:
    """Its first analysis has the fewest mistakes."""
    assert engine.compiled.network is not None
    scores = _scores(words, gold, engine.compiled.network.relations)
    with engine.turn() as turn:
        read = engine.read(text, words)
        result = turn.timed(
            read if isinstance(read, Result) else engine.analyse(read, scores=scores)
        )
    result.analyses.sort(key=lambda analysis: len(mistakes(analysis, words, gold)))
    return result


def mistakes(analysis: Analysis, words: Sequence[str], gold: Gold) -> list[int]:
    """The places of the words, punctuation aside, that have another head or relation."""
    heads, relations = analysis.heads or [], analysis.relations or []
    assert gold.heads is not None
    return [
        at
        for at, is_mark in enumerate(marks_of(words, gold))
        if not is_mark
        and (
            heads[at] != gold.heads[at]
            or (gold.relations and universal(relations[at]) != universal(gold.relations[at]))
        )
    ]


def _scores(words: Sequence[str], gold: Gold, names: list[str]) -> GivenScores:
    heads, relations = [0, *(gold.heads or ())], ["", *map(universal, gold.relations or ())]
    head_rows, relation_rows = [], []
    for word in range(1, len(heads)):
        head_rows.append(array("f", _head_costs(word, heads)))
        relation_rows.append(array("f", [_WRONG_RELATION if gold.relations else 0]) * _ROW_SIZE)
        if gold.relations and relations[word] in names:
            relation_rows[-1][names.index(relations[word])] = 0
    moved = list(_before_moves(heads, relations)) if gold.relations else []
    for word, head, cost in moved:
        head_rows[word - 1][head] = min(head_rows[word - 1][head], cost)
    free = [(word, head) for word, head, cost in moved if cost == _SWAPPED]
    loose = [name in _LOOSE and word not in heads for word, name in enumerate(relations)][1:]
    lengths, marks = list(map(len, words)), marks_of(words, gold)
    return GivenScores(lengths, marks, loose or marks, head_rows, relation_rows, free)


def _head_costs(word: int, heads: list[int]) -> list[float]:
    """Of the root and of each word, as this word's head."""
    head = heads[word]
    near = {heads[head], word - 1, word + 1}
    costs = [
        _NEAR if other in near or heads[other] in (word, head) else _FAR
        for other in range(len(heads))
    ]
    costs[head] = 0
    return costs


def _before_moves(heads: list[int], relations: list[str]) -> Iterator[tuple[int, int, float]]:
    """Words, with the heads that they may have in the chart if they fill or leave a gap."""
    for word in range(1, len(heads)):
        head = heads[word]
        if relations[word] in _STRANDED and 0 < head < word:  # "where is it", "who with"
            yield from ((word, heads[head], _SWAPPED), (head, word, _SWAPPED))
            for other in range(1, len(heads)):
                if heads[other] == head and other != word:
                    yield other, word, _SWAPPED
        above = heads[head]
        while word < above < head:  # "what do you want to eat"
            yield word, above, _LIFTED
            above = heads[above]
        for between in range(head + 1, word):  # "what flights are there from Boston"
            if head and _is_above(between, head, heads):
                yield word, between, _LIFTED


def _is_above(word: int, below: int, heads: list[int]) -> bool:
    while below and below != word:
        below = heads[below]
    return below == word
