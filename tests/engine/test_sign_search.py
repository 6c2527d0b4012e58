"""Parsing with a typed grammar: counts, limits, fragments, what is remembered, and speech."""

import random

import pytest

import tflex
from tests.support.typed import TOY, WITH_MAPPING, edited_toy, predicates, trees
from tflex.grammar.notations.delphin import lexicon
from tflex.grammar.notations.delphin.notation import DelphinNotation

GRAMMARS = pytest.mark.parametrize("grammar", [TOY, TOY / WITH_MAPPING], ids=["plain", "mapping"])
TEXTS = [
    *["Kim saw the dog with a telescope in the park", "the dog saw Kim", "Zed saw Zoe", "Zoe"],
    *["Kim&Sandy gave up", "Kim gave", "cats+dogs bark", "the guinea pigs", "guinea", "dog the"],
    *["Kim spills the beans", "Kim spills the box", "mice and cats and dogs chase mice", ""],
]


def ambiguous(n_prepositions):
    return "Kim saw the dog" + " in the park" * n_prepositions


def summary(result):
    analyses = [(one.tree, one.semantics, one.score) for one in result.analyses]
    costs = result.chart_edges, result.chart_bytes, result.limit_hit
    return result.status, result.n_parses, result.unknown_words, analyses, costs


def test_attachments_are_counted_by_the_catalan_numbers():
    parser = tflex.Parser(TOY, beam=0)
    assert [parser.parse(ambiguous(n)).n_parses for n in range(7)] == [1, 2, 5, 14, 42, 132, 429]


def test_readings_are_counted_as_far_as_the_beam_or_n_best():
    for options, counts in ({}, (3, 1)), ({"n_best": 7}, (7, 7)), ({"n_best": 99}, (14, 14)):
        result = tflex.Parser(TOY, **options).parse(ambiguous(3))
        assert (result.n_parses, len(set(trees(result)))) == counts


@GRAMMARS
@pytest.mark.parametrize("limits", [{}, {"chart_limit": 25}], ids=str)
def test_interleaving_builds_more_signs_for_the_same_analyses(grammar, limits):
    deferred, interleaved = (
        list(tflex.Parser(grammar, semantics=mode, n_best=5, **limits).parse_many(TEXTS))
        for mode in ("deferred", "interleaved")
    )
    assert [summary(r)[:4] for r in interleaved] == [summary(r)[:4] for r in deferred]
    assert sum(r.chart_bytes for r in interleaved) > sum(r.chart_bytes for r in deferred)


def test_a_spanning_only_rule_builds_no_fragment(tmp_path):
    free = edited_toy(tmp_path / "toy", {"ace/config.tdl": "spanning-only-rules := ."})
    results = [tflex.Parser(grammar).parse("the dog zzz") for grammar in (TOY, free)]
    assert results[0].chart_edges + 1 == results[1].chart_edges
    assert "(fragment" not in results[0].best.tree


def test_fragments_have_an_mrs_each_with_its_own_variables():
    result = tflex.Parser(TOY).parse("Kim sleeps zzz the dogs")
    assert (result.status, result.n_parses, result.unknown_words) == ("fragments", 0, ["zzz"])
    assert result.best.tree == (
        "(FRAGMENTS (specifier_head (kim Kim) (singular_verb (sleep sleeps))) (UNKNOWN zzz)"
        " (specifier_head (the the) (plural_noun (dog dogs))))"
    )
    tops = [piece.split()[0] for piece in result.best.semantics.split("[ LTOP: ")[1:]]
    assert len(set(tops)) == 2


@GRAMMARS
@pytest.mark.parametrize("limits", [{}, {"chart_limit": 25}, {"memory_limit": 0.01}], ids=str)
def test_results_do_not_depend_on_what_is_remembered(grammar, limits, monkeypatch):
    options = {"beam": 0, "n_best": 20, **limits}
    expected = {text: summary(tflex.Parser(grammar, **options).parse(text)) for text in TEXTS}
    assert any(costs[-1] for *_, costs in expected.values()) == bool(limits)
    parser, texts = tflex.Parser(grammar, **options), TEXTS * 2
    for forgetful in (None, (DelphinNotation, "cache_bytes"), (lexicon, "_MOST_BYTES")):
        if forgetful:
            monkeypatch.setattr(*forgetful, 0)
        random.Random(0).shuffle(texts)
        assert [summary(parser.parse(text)) for text in texts] == [expected[t] for t in texts]


def test_a_result_outlives_what_was_remembered(monkeypatch):
    expected = [summary(r) for r in tflex.Parser(TOY / WITH_MAPPING).parse_many(TEXTS)]
    monkeypatch.setattr(DelphinNotation, "cache_bytes", 0)
    monkeypatch.setattr(lexicon, "_MOST_BYTES", 0)
    results = list(tflex.Parser(TOY / WITH_MAPPING).parse_many(TEXTS))
    assert list(map(summary, results)) == expected


@pytest.mark.parametrize(
    ("limit", "value", "name"),
    [("chart_limit", 30, "chart"), ("memory_limit", 0.02, "memory"), ("time_limit", 1e-9, "time")],
)
def test_a_limit_gives_fragments_over_all_the_words(limit, value, name):
    result = tflex.Parser(TOY, **{limit: value}).parse(ambiguous(60))
    assert (result.status, result.limit_hit) == ("fragments", name)
    assert result.best.words == ambiguous(60).split()


def test_the_time_limit_ends_the_counting_of_readings():
    result = tflex.Parser(TOY, beam=0, time_limit=0.5).parse(ambiguous(25))
    assert (result.status, result.limit_hit) == ("complete", "time")


@pytest.mark.parametrize(
    "semantics", ["RELS <! !>", "RELS <! relation !>"], ids=["the same", "growing"]
)
def test_a_loop_of_unary_rules_is_cut_and_named(tmp_path, semantics):
    rule = f"loop := unary & [ SYNSEM np, C-CONT [ {semantics} ], ARGS < [ SYNSEM np ] > ]."
    parser = tflex.Parser(edited_toy(tmp_path / "toy", {"rules.tdl": rule}), beam=0)
    result = parser.parse("Kim sleeps")
    assert result.status == "complete"
    assert "unary rules never end" in result.error
    assert "rules.tdl:40" in result.error


def test_unary_rules_that_grow_without_end_cost_one_utterance(tmp_path):
    rule = (
        "loop := unary & [ SYNSEM [ HEAD conj, MOD < bool . #rest > ],"
        " ARGS < [ SYNSEM [ HEAD conj, MOD #rest ] ] > ]."
    )
    parser = tflex.Parser(edited_toy(tmp_path / "toy", {"rules.tdl": rule}))
    result = parser.parse("Kim and Sandy")
    assert (result.status, "unary rules never end" in result.error) == ("error", True)
    assert parser.parse("Kim sleeps").status == "complete"


@GRAMMARS
def test_pretokenized_words_go_past_repp(grammar):
    parser = tflex.Parser(grammar, pretokenized=True)
    assert parser.parse("Kim sleeps.").unknown_words == ["sleeps."]
    assert predicates(parser.parse(" Kim  sleeps").best)[-1] == ("_sleep_v", 6, 12)


@GRAMMARS
def test_skipping(grammar):
    best = tflex.Parser(grammar, skip=2).parse("Kim the zzz sleeps").best
    assert [(repair.kind, repair.name) for repair in best.repairs] == [
        ("skipped", "the"),
        ("skipped", "zzz"),
    ]
    assert predicates(best)[-1] == ("_sleep_v", 12, 18)
    assert tflex.Parser(grammar, skip=1).parse("Kim the zzz sleeps").status == "fragments"


@GRAMMARS
@pytest.mark.parametrize(
    ("choices", "path"),
    [
        ("the guinea pig|pigs sleep", "the guinea pigs sleep"),
        ("Kim gave a|up", "Kim gave up"),
        ("Kim spills|sees the box", "Kim sees the box"),
        ("Kim&Sandy sleeps|sleep.", "Kim & Sandy sleep"),
    ],
)
def test_a_lattice_gives_its_best_path_that_parses(grammar, choices, path):
    edges = [
        (at, at + 1, word, -rank)
        for at, words in enumerate(choices.split())
        for rank, word in enumerate(words.split("|"))
    ]
    parser = tflex.Parser(grammar)
    result = parser.parse_lattice(edges)
    assert (result.status, result.chosen_path, result.unknown_words) == ("complete", path, [])
    assert (result.best.score, result.best.semantics) == (-1, parser.parse(path).best.semantics)


@GRAMMARS
def test_an_n_best_list_gives_its_best_hypothesis_that_parses(grammar):
    hypotheses = [("Kim sleep", 0), ("Sandy sleeps", -2), ("Kim sleeps.", -1)]
    result = tflex.Parser(grammar).parse_n_best(hypotheses)
    assert (result.status, result.chosen_path, result.best.score) == ("complete", "Kim sleeps", -1)


@GRAMMARS
def test_word_by_word_gives_what_each_prefix_gives(grammar):
    words, parser = ["the", "guinea", "pig", "gave", "up", "w/Kim."], tflex.Parser(grammar)
    utterance = tflex.Parser(grammar).incremental()
    for count, word in enumerate(words, 1):
        assert summary(utterance.add(word)) == summary(parser.parse(" ".join(words[:count])))


@pytest.mark.parametrize(
    "option", [{"relax": "NUM"}, {"insert": "det"}, {"algorithm": "best-first"}]
)
def test_options_for_other_grammars_are_refused(option):
    with pytest.raises(tflex.OptionError, match=next(iter(option))):
        tflex.Parser(TOY, **option)
