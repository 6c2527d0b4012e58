"""A parser beside other threads and processes."""

import multiprocessing
import os
import pickle
import random
import signal
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest

import tflex

TEXT = "Caf\u00e9s don't sell what we, uh, need"
CATALAN = "S -> S S | 'a'"
VALUES = (
    "tree semantics score words lemmas upos feats senses supersenses char_starts char_ends heads"
    " relations repairs"
)


def values(result):
    def of(best):
        terms = [(repr(term), term.word_index, term.notation) for term in best.terms]
        nodes = best.constituents(), best.constituents(semantics=False)
        return [getattr(best, name) for name in VALUES.split()], terms, nodes, best.draw()

    return result.text, result.status, result.n_words, list(map(of, result.analyses))


def parse(text):
    return tflex.Parser(n_best=2).parse(text)


def test_a_process_pool_returns_whole_results():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        returned = list(pool.map(parse, [TEXT, ""]))
    assert list(map(values, returned)) == [values(parse(TEXT)), values(parse(""))]
    assert values(pickle.loads(pickle.dumps(returned[0]))) == values(returned[0])


def test_a_result_with_repairs_pickles(parser_for):
    result = parser_for("S -> 'a' 'b'", ".cfg", skip=1).parse("a a b")
    assert pickle.loads(pickle.dumps(result)).best.repairs == result.best.repairs != []


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_while_another_thread_parses_can_parse(parser_for):
    parser, is_done, has_begun = parser_for(CATALAN, ".cfg"), threading.Event(), threading.Event()

    def keep_parsing():
        while not is_done.is_set():
            has_begun.set()
            parser.parse("a " * 150)

    thread = threading.Thread(target=keep_parsing)
    thread.start()
    has_begun.wait()
    try:
        for _ in range(3):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(parser.parse("a a a a").n_parses)
            assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 5
    finally:
        is_done.set()
        thread.join()


def test_time_in_which_the_parser_cannot_run_is_not_counted(parser_for):
    parser, text = parser_for(CATALAN, ".cfg", time_limit=0.5), "a " * 120
    lexicon = parser._engine.lexicon
    edges = lexicon.edges
    lexicon.edges = lambda tokens: threading.Event().wait(0.6) or edges(tokens)
    result = parser.parse(text)
    assert (result.status, result.limit_hit) == ("complete", None)
    assert result.cpu_ms < 500 < result.wall_ms


def test_the_work_on_an_utterance_does_not_depend_on_those_before_it(shared):
    texts = (shared / "switchboard" / "by-length.txt").read_text().splitlines()

    def work(order):
        results = tflex.Parser().parse_many(order)
        return {result.text: (result.chart_edges, result.chart_bytes) for result in results}

    assert work(texts) == work(random.Random(0).sample(texts, len(texts)))
