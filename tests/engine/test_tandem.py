"""Tandem parsing gives what deferred semantics gives, and its thread stays out of the way.

`make sanitize-threads` runs these under ThreadSanitizer.
"""

import gc
import json
import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import tflex
from tests.engine.chart.test_properties import engine_for, random_cases
from tests.engine.chart.test_sign_chart import add_words, random_rule, toy_sentence
from tests.support.random_types import SEEDS, RandomGrammar
from tests.support.trips_checkout import FILES, write_folder
from tests.support.typed import TOY, WITH_MAPPING, erg
from tflex.engine.core.options import ParseOptions
from tflex.engine.listening import Listener
from tflex.engine.tandem import threads
from tflex.grammar.compile.compiler import compile_grammar
from tflex.grammar.notations.delphin.lexicon import DelphinLexicon
from tflex.grammar.notations.nltk.notation import NltkNotation
from tflex.grammar.notations.trips.logical_form.nodes import Nodes
from tflex.grammar.notations.trips.ontology import Ontology
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.structures import Record

MODES = ("deferred", "tandem")
SENTENCE = "Kim saw the dog with a telescope in the park"


def outcome(result):
    analyses = [
        (one.tree, one.score, one.semantics, [(term.id, term.word_index) for term in one.terms])
        for one in result.analyses
    ]
    work = result.chart_edges, result.chart_bytes, result.limit_hit
    return result.status, result.n_parses, result.error, analyses, work


def semantic_parser(parser):
    return getattr(parser, "_engine", parser).search.tandem.semantic_parser


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.0005)


def word_by_word(parser, text, waits=True):
    """With `waits`, the second thread is done before each word; without, it is anywhere."""
    utterance, outcomes = parser.incremental(), []
    for word in text.split():
        outcomes.append(outcome(utterance.add(word)))
        if waits and parser._engine.search.tandem:
            wait_for(semantic_parser(parser).is_idle)
    return outcomes


def assert_equal_results(grammar, texts, n_live, **options):
    """The last `n_live` texts are also given word by word. Returns the semantic parser."""
    deferred, tandem = (tflex.Parser(grammar, semantics=mode, **options) for mode in MODES)
    for text in texts:
        assert outcome(tandem.parse(text)) == outcome(deferred.parse(text)), text
    for number, text in enumerate(texts[-n_live:]):
        assert word_by_word(tandem, text, number % 2 == 0) == word_by_word(deferred, text), text
    semantic_parser(tandem).pause()
    return semantic_parser(tandem)


def threads_of_tandems():
    return {thread for thread in threading.enumerate() if thread.name == threads.NAME}


@pytest.mark.parametrize("beam", [0, 1, 3])
def test_random_flat_grammars_whose_semantics_rejects_analyses(write, beam):
    n_failed = n_ready = 0
    for case, grammar, sentences in random_cases(write, "tfg"):
        split = compile_grammar(replace(grammar, local=frozenset("fg"), semantics="f"))
        deferred, tandem = engines = [
            engine_for(split, ParseOptions(beam=beam, n_best=2, semantics=mode, chart_limit=5000))
            for mode in MODES
        ]
        if tandem.search.tandem is None:  # a grammar without features
            continue
        for text in map(" ".join, sentences):
            assert outcome(tandem.parse(text)) == outcome(deferred.parse(text)), f"{case}\n{text}"
        listeners = list(map(Listener, engines))
        for words in sentences:
            for text in (" ".join(words[:size]) for size in range(1, len(words) + 1)):
                expected, found = (outcome(own.parse_prefix(text)) for own in listeners)
                assert found == expected, f"{case}\n{text}"
                if len(words) % 2:
                    wait_for(semantic_parser(tandem).is_idle)
        semantic_parser(tandem).pause()
        n_failed += semantic_parser(tandem).n_failed
        n_ready += semantic_parser(tandem).rebuilder.n_ready
    assert n_failed >= 10
    assert n_ready >= 100


@pytest.mark.parametrize("restrictor", ["", "VALUE"])
def test_random_typed_grammars(tmp_path, restrictor):
    n_failed = n_ready = 0
    for seed in SEEDS:
        (folder := tmp_path / str(seed)).mkdir()
        grammar = RandomGrammar(seed, folder)
        add_words(grammar, {word: [grammar.term() for _ in range(3)] for word in "uvw"})
        arities = enumerate([1, 2, 2, 2, 3])
        grammar.add_instances("rule", {f"r{n}": random_rule(grammar, size) for n, size in arities})
        grammar.add_instances("instance", {"root": f"sign & [ VALUE {grammar.types['a'][1]} ]"})
        grammar.save(f"parsing-packing-restrictor := {restrictor}.")
        texts = [" ".join(grammar.random.choices("uvw", k=size)) for size in (1, 2, 3, 3)]
        second = assert_equal_results(folder, texts, 2, beam=0, n_best=20)
        n_failed, n_ready = n_failed + second.n_failed, n_ready + second.rebuilder.n_ready
    assert n_ready >= 10
    assert bool(n_failed) == bool(restrictor)


@pytest.mark.parametrize("grammar", [TOY, TOY / WITH_MAPPING], ids=["plain", "mapping"])
@pytest.mark.parametrize(
    "options", [{"n_best": 9}, {"skip": 1}, {"memory_limit": 0.02}, {"chart_limit": 25}], ids=str
)
def test_the_typed_toy(grammar, options):
    texts = [" ".join(toy_sentence(random.Random(seed))) for seed in range(30)]
    texts += ["Kim&Sandy gave up", "Kim spills the beans", "Zed saw cats+dogs", SENTENCE]
    assert assert_equal_results(grammar, texts, 12, **options).n_verified


@pytest.mark.parametrize(
    "options", [{}, {"model": "none", "n_best": 3}], ids=["network", "no_model"]
)
def test_english_on_switchboard(shared, options):
    texts = (shared / "switchboard" / "by-length.txt").read_text().splitlines()
    random.Random(0).shuffle(texts)
    second = assert_equal_results("english", texts, 10, time_limit=None, **options)
    assert second.rebuilder.n_ready > 0


@pytest.mark.parametrize(
    "options",
    [
        {"relax": "agr", "skip": 1},
        {"algorithm": "best-first"},
        {"memory_limit": 0.03},
        {"chart_limit": 200},
    ],
    ids=str,
)
def test_english_with_repairs_and_limits(options):
    texts = ["she like the the apples", "we have a heart attack victim at marketplace mall", ""]
    assert_equal_results("english", texts, 3, model="none", **options)


def test_lambda_terms(shared):
    texts = ["John sees a dog with every girl in Noosa", "every boy chases Mary with a dog"]
    assert assert_equal_results(shared / "grammars/sample/sem2.fcfg", texts, 2, n_best=5).n_verified


def test_values_that_both_threads_work_out(write, monkeypatch):
    grammar = write(
        "compares.fcfg",
        """
        S[SEM=?x] -> A[SEM=?x] 'is' A[SEM=?x]
        A[SEM=<?f(?x)>] -> F[SEM=?f] A[SEM=?x]
        A[SEM=<kim>] -> 'Kim'
        F[SEM=<\\x.x>] -> 'just'
        F[SEM=<\\x.mother(x)>] -> 'mother'
        """,
    )
    rng = random.Random(0)
    sides = [" ".join([*rng.choices(["just", "mother"], k=n % 6), "Kim"]) for n in range(40)]
    texts = [f"{rng.choice(sides)} is {side}" for side in sides]
    assert tflex.Parser(grammar)._engine.compiled.computes
    assert assert_equal_results(grammar, texts, 40).n_verified
    monkeypatch.setattr(NltkNotation, "cache_bytes", 0)  # which numbers the values anew each time
    assert assert_equal_results(grammar, texts, 40).n_verified


def test_predicates_and_gathered_forms_in_trips_notation(tmp_path):
    texts = ["the porter pushes 3 carts", "which cart the ox pushes", "twelve oxen nap"]
    texts += ["the ox leans on the cart", "the ox pushes the hay wagons", "the pony; naps"]
    assert assert_equal_results(write_folder(tmp_path, FILES), texts, 6, n_best=3).n_verified


def test_roles_keep_their_order_whichever_thread_names_them_first():
    roles = (("mod1", "a"), ("assoc-with1", "b"), ("mod1", "c"))
    for first in ("mod1", "assoc-with1"):
        vocabulary = Vocabulary.from_json(Vocabulary().to_json())
        vocabulary.feature(first)
        cells = vocabulary.encode(Record("&", roles, closed=True))
        nodes = Nodes(vocabulary, (cells, b""), Ontology([]))
        assert [nodes.value(cell) for _, cell in nodes.pairs(1)] == ["b", "a", "c"]


@pytest.mark.skipif("TRIPS_HOME" not in os.environ, reason="needs a TRIPS checkout in TRIPS_HOME")
def test_trips_on_switchboard(shared):
    texts = (shared / "switchboard" / "by-length.txt").read_text().splitlines()[::-1]
    wordnet = os.environ.get("WNSEARCHDIR", "/usr/share/wordnet")
    assert_equal_results(os.environ["TRIPS_HOME"], texts, 80, wordnet=wordnet, time_limit=None)


def test_the_erg(shared):
    items = map(json.loads, (shared / "delphin/ace/erg-2007.jsonl").read_text().splitlines())
    texts = [item["text"] for item in items if item["profile"] == "mrs"][::5]
    assert assert_equal_results(erg(shared, 2007), texts, 6, time_limit=None).n_verified


@pytest.mark.parametrize("grammar", ["english", TOY])
def test_signs_of_earlier_words_serve_the_last_but_no_other_utterance(grammar, monkeypatch):
    parser = tflex.Parser(grammar, semantics="tandem", model="none")
    *earlier, last = SENTENCE.split()
    utterance, rebuilder = parser.incremental(), semantic_parser(parser).rebuilder
    for word in earlier:
        utterance.add(word)
        wait_for(semantic_parser(parser).is_idle)
    needed, ready = rebuilder.n_needed, rebuilder.n_ready
    assert utterance.add(last).status == "complete"
    assert rebuilder.n_ready - ready > 0.3 * (rebuilder.n_needed - needed)

    monkeypatch.setattr(threads, "ensure_running", lambda _: None)
    alone = tflex.Parser(grammar, semantics="tandem", model="none")
    assert len({str(outcome(one.parse(SENTENCE))) for one in (alone, alone, parser)}) == 1
    assert semantic_parser(alone).rebuilder.n_ready == 0


@pytest.mark.parametrize("grammar", ["english", TOY / WITH_MAPPING], ids=["flat", "typed"])
def test_an_analysis_may_describe_itself_while_the_second_thread_works(grammar):
    def descriptions(mode):
        utterance = tflex.Parser(grammar, semantics=mode).incremental()
        analyses = (utterance.add(word).best for word in f"{SENTENCE} in Zed's yurts".split())
        return [(a.constituents(), a.heads, a.lemmas, a.feats, a.senses) for a in analyses]

    assert descriptions("tandem") == descriptions("deferred")


def test_lattices_and_lists():
    edges = [(0, 1, "Kim", 0), (1, 2, "sleep", 0), (1, 2, "sleeps", -1), (0, 2, "dogs", -9)]
    for grammar in ("english", TOY):
        expected, found = (
            [
                outcome(parser.parse_lattice(edges)),
                outcome(parser.parse_n_best([("Kim sleep", 0), ("Kim sleeps", -1)])),
            ]
            for parser in (tflex.Parser(grammar, semantics=mode) for mode in MODES)
        )
        assert found == expected


def test_several_threads_may_share_a_parser():
    texts = [" ".join(toy_sentence(random.Random(seed))) for seed in range(24)]
    deferred, tandem = (tflex.Parser(TOY / WITH_MAPPING, semantics=mode) for mode in MODES)
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda text: word_by_word(tandem, text, waits=False), texts))
    assert found == [word_by_word(deferred, text) for text in texts]


def test_an_exception_on_the_second_thread_changes_nothing(monkeypatch):
    whole_sign = DelphinLexicon.whole_sign

    def only_on_the_first_thread(self, word):
        if threading.current_thread().name == threads.NAME:
            raise MemoryError
        return whole_sign(self, word)

    monkeypatch.setattr(DelphinLexicon, "whole_sign", only_on_the_first_thread)
    assert assert_equal_results(TOY, [SENTENCE], 1).n_raised


def test_an_exception_that_an_analysis_needs_reaches_the_caller(monkeypatch):
    parser = tflex.Parser(TOY, semantics="tandem")
    expected = outcome(parser.parse(SENTENCE))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(DelphinLexicon, "whole_sign", lambda *_: 1 // 0)
        parser.parse(SENTENCE)
    assert outcome(parser.parse(SENTENCE)) == expected


def test_ctrl_c_does_not_wait_for_the_second_thread(monkeypatch):
    whole_sign, is_stuck, release = DelphinLexicon.whole_sign, threading.Event(), threading.Event()
    is_armed = threading.Event()

    def stuck(self, word):
        if threading.current_thread().name == threads.NAME and is_armed.is_set():
            is_stuck.set()
            os.kill(os.getpid(), signal.SIGINT)
            release.wait(60)
        return whole_sign(self, word)

    monkeypatch.setattr(DelphinLexicon, "whole_sign", stuck)
    parser, text = tflex.Parser(TOY, semantics="tandem"), "Kim saw the dog" + " in the park" * 20
    expected = outcome(parser.parse(text))
    is_armed.set()
    with pytest.raises(KeyboardInterrupt):
        wait_for(lambda: parser.parse(text) and is_stuck.is_set())
    assert not semantic_parser(parser).is_idle()
    is_armed.clear()
    release.set()
    assert outcome(parser.parse(text)) == expected


def test_the_time_limit_holds():
    text = "Kim saw the dog" + " in the park" * 60
    result = tflex.Parser(TOY, semantics="tandem", time_limit=1e-9).parse(text)
    assert (result.status, result.limit_hit) == ("fragments", "time")


def test_only_a_tandem_has_a_thread_and_only_while_it_is_kept(parser_for):
    before = threads_of_tandems()
    others = [tflex.Parser(TOY), parser_for("S -> 'Kim'", ".cfg", semantics="tandem")]
    assert all(other.parse("Kim").best for other in others)
    assert threads_of_tandems() <= before
    parser = tflex.Parser(TOY, semantics="tandem")
    result = parser.incremental().add("Kim")
    (thread,) = threads_of_tandems() - before
    del parser
    gc.collect()
    thread.join(60)
    assert not thread.is_alive()
    assert result.best.constituents()


LIVE = f"""
import os, sys, tflex
parser = tflex.Parser({str(TOY)!r}, semantics="tandem")
utterance = parser.incremental()
for word in ("Kim saw the dog" + " in the park" * 8).split():
    utterance.add(word)
"""
FORK = """
child = os.fork()
statuses = [utterance.add(word).status for word in ("with", "Sandy")]
second = parser._engine.search.tandem.semantic_parser
before = second.n_verified
while second.n_verified == before:
    parser.parse("Kim saw the dog" + " in the park" * 8)
if child:
    assert os.waitpid(child, 0)[1] == 0
print(*statuses, flush=True)
"""


@pytest.mark.parametrize(
    ("ending", "printed"), [("", ""), (FORK, "fragments complete\n" * 2)], ids=["exit", "fork"]
)
def test_a_process_may_end_or_fork_while_the_second_thread_works(ending, printed):
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", LIVE + ending]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, printed, "")
