"""Job folders, parsed in this process: the tools' tests need many, and Ray starts slowly."""

import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from types import SimpleNamespace

import tflex
from tflex.engine.parser import Engine
from tflex.grammar.notations import notation_of
from tflex.jobs.committer import committing
from tflex.jobs.cutting import Cutter
from tflex.jobs.rows import Parsed, RowCollector, error_result
from tflex.jobs.shards import Part
from tflex.storage.corpus.job_copy import CorpusCopy, utterances_in

GRAMMAR = """
(start s)
((s) (np) (head (vp)))
((vp) (head (v)) (np))
((vp) 0.6 (head (vp)) (pp))
((np) (det) (head (n)))
((np) 0.4 (head (np)) (pp))
((pp) (p) (head (np)))
((np) "we") ((np) "(kim)") ((np) "a\\\\") ((det) "the") ((v) "saw") ((p) "with")
((n) "man") ((n) "hat") ((n) "café")
"""


def quick_job(corpus, out, grammar, skipped=(), **options):
    """As `tflex.run`, but the shards in `skipped` fail."""
    with without_ray(skipped):
        return tflex.run(corpus, out, grammar, **options)


@contextmanager
def without_ray(skipped=(), at_once=1):
    """Jobs run and resume in this process, and commit `at_once` shards at a time."""

    def drive(folder, todo, compiled, options, planned, **_):
        engine, cutter = Engine(notation_of(compiled), options), Cutter(folder.plan, todo, planned)
        with (
            committing(folder, todo.manifest) as committer,
            closing(CorpusCopy(folder.store, folder.corpus_parts())) as corpus,
        ):
            for count, shard in enumerate(iter(lambda: cutter.next_shard(1), None), 1):
                committer.note_begun(shard)
                if shard.number in skipped:
                    failure = replace(planned, worker="here:1", seconds=0.01, error="<b>died</b>")
                    committer.note_failure(shard, failure)
                    continue
                rows = RowCollector(shard.number, folder.plan.schemas)
                for utterance in utterances_in(corpus.tables(shard.positions)):
                    if utterance.error:
                        rows.add(utterance, error_result(utterance, utterance.error))
                    else:
                        rows.add(utterance, engine.parse(utterance.text, utterance.words))
                    rows.encode_if_many()
                parsed = Parsed(len(shard.positions), rows.to_parquet(), rows.size, 0.01)
                shard.parts.append(Part(shard.positions, parsed, "here:1"))
                committer.note_finished(shard)
                if count % at_once == 0:
                    committer.commit_now()

    name, real = "tflex.jobs.driver", sys.modules.get("tflex.jobs.driver")
    sys.modules[name] = SimpleNamespace(drive=drive)
    try:
        yield
    finally:
        del sys.modules[name]
        sys.modules.update({name: real} if real else {})
