"""Bringing a teacher's answers into line with the grammar.

Where its likeliest answers make no analysis, a student that learned them would send the search to
its wider levels too. So it also learns the analysis that the search finds there (Kummerfeld and
others 2010).
"""

from collections.abc import Callable

import torch
from torch import Tensor

from tflex.engine.network.scores import GivenScores
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.engine.search.guided import GuidedSearch
from tflex.engine.training.lessons import lesson_of_analysis
from tflex.engine.training.network.corpus import Answers, Corpus, batches
from tflex.engine.training.network.fitting import head_places
from tflex.engine.training.oracle import MOST_RELATIONS

_ANALYSIS_SHARE = 0.6  # of a word's answers
_MOST_COST = 9.0  # that of an answer which the teacher has not given
_LIKELY = 0.7  # a cost; as in network.pyx
_BATCH_WORDS = 4000


def add_analyses(corpus: Corpus, engine: Engine, on_words: Callable[[int], object]) -> None:
    """Parse the sentences that have no tree, with their answers as a network's scores."""
    header = engine.compiled.network
    assert header is not None
    bare = [at for at, sentence in enumerate(corpus.sentences) if not sentence.lesson]
    for forms, tokens in batches(list(map(corpus.text, bare)), _BATCH_WORDS):
        heads = _costs(*head_places(corpus.heads, tokens)[:2], tokens.shape[1]).numpy()
        relations = _costs_of(corpus.relations, tokens, MOST_RELATIONS + 1).numpy()
        supertags = _costs_of(corpus.supertags, tokens, len(header.supertags))
        is_loose = (supertags[..., :2].amin(-1) < _LIKELY).tolist()
        is_mark = (corpus.heads.weights[tokens].sum(-1) == 0).tolist()
        for at, row in enumerate(forms.tolist()):
            words = [corpus.written[form] for form in row if form]
            own = slice(1, len(words) + 1)
            scores = GivenScores(
                list(map(len, words)),
                is_mark[at][own],
                is_loose[at][own],
                list(heads[at, own, : own.stop].copy()),
                list(relations[at, own]),
                supertags=list(supertags[at, own].numpy()),
            )
            if analysis := _wider_analysis(engine, words, scores):
                corpus.add_lesson(
                    int(tokens[at, 1]), lesson_of_analysis(engine, analysis), _ANALYSIS_SHARE
                )
            on_words(len(words))


def _wider_analysis(engine: Engine, words: list[str], scores: GivenScores) -> Analysis | None:
    """Return the best complete analysis, unless the search's first level has it."""
    with engine.turn():
        read = engine.read(" ".join(words), words)
        result = read if isinstance(read, Result) else engine.analyse(read, False, scores=scores)
        assert isinstance(engine.search, GuidedSearch)
        return result.best if engine.search.agenda.level > 0 else None


def _costs_of(answers: Answers, tokens: Tensor, size: int) -> Tensor:
    return _costs(answers.choices[tokens], answers.weights[tokens], size)


def _costs(choices: Tensor, weights: Tensor, size: int) -> Tensor:
    """Return, for each of so many choices, the logarithm of how much likelier the best is."""
    chances = torch.zeros(*choices.shape[:2], size).scatter_add_(2, choices, weights) + 1e-9
    return (chances.amax(-1, keepdim=True) / chances).log().clamp(max=_MOST_COST)
