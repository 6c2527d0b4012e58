"""Starting a job: its grammar, and at least the first part of its corpus, are checked first."""

from __future__ import annotations

import logging
import shutil
import sys
import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import asdict
from threading import Event
from typing import IO, Any

from tflex.engine.core.options import ParseOptions, check_count, relaxed_features
from tflex.grammar import cache
from tflex.grammar.sources import read_sources, report_problems
from tflex.jobs import inputs
from tflex.jobs.copying import Copier, CorpusPart, NewColumnsError, read_in_parts
from tflex.jobs.job import Job, PathLike, Running, check_workers
from tflex.storage.corpus import PROSE_HINT, Corpus, file_sha256, find_files, take_in
from tflex.storage.corpus_files import Found
from tflex.storage.folder import GRAMMAR, SNAPSHOT, JobFolder, accessing, check_usable, driving
from tflex.storage.formats.records import Choices
from tflex.storage.plan import Plan, options_fingerprint
from tflex.storage.stores import Store, store_at

_SHARDS_WANTED, _SMALLEST_SHARD, _LARGEST_SHARD = 32, 16, 2000
_MOST_NOTES = 10
_NEW_COLUMNS = "the corpus has other columns further on, so parsing begins again"


def run(
    corpus: PathLike | Sequence[PathLike] | Any,
    out: PathLike,
    grammar: PathLike = "english",
    *,
    workers: int | None = None,
    address: str | None = None,
    shard_size: int | None = None,
    text_column: str | None = None,
    id_column: str | None = None,
    encoding: str | None = None,
    corpus_format: str | None = None,
    columns: str | Sequence[str] | None = None,
    tiers: str | Sequence[str] | None = None,
    split: str = "none",
    progress: bool = False,
    **options: Any,
) -> Job:
    """Parse a corpus on Ray into the folder `out`. `options` are those of `Parser`.

    `corpus` is paths, or a pandas or Polars frame, an Arrow table or a dict of lists.
    If `out` holds this same job, unfinished, it is resumed.
    """
    given = {name: options.pop(name, None) for name in inputs.SOURCE_OPTIONS} | {"grammar": grammar}
    named = {name: path for name, path in given.items() if path is not None}
    parse_options = ParseOptions.from_keywords(options)
    check_workers(workers)
    if shard_size is not None:
        check_count("shard_size", shard_size, 1)
    sources = read_sources(**named)
    # A fault in the grammar or the options is found before a folder is made.
    compiled = cache.load(sources, parse_options.insert, parse_options.repair_cost)
    relaxed_features(compiled, parse_options)
    grammar_sha256, model_sha256 = inputs.fingerprints(sources)
    store, ignored = store_at(out), list[str]()
    found = find_files(corpus, ignored)
    choices = Choices(
        text_column, id_column, encoding, corpus_format, _listed(columns), _listed(tiers), split
    )
    check_usable(store)
    if progress:
        report_problems(compiled.problems)
        if ignored:
            print(f"tflex: not corpus files ({len(ignored)}): {ignored[0]}...", file=sys.stderr)
    stop = Event()
    with closing(_parts_of(store, found, choices, stop, progress)) as parts:
        snapshot, taken, is_whole = next(parts)
        even = -(-taken.n_utterances // _SHARDS_WANTED)
        sizes_by_time = shard_size is None
        shard_size = shard_size or max(_SMALLEST_SHARD, min(even, _LARGEST_SHARD))
        plan = Plan(
            taken,
            file_sha256(snapshot),
            {name: inputs.recorded(name, path) for name, path in named.items()},
            grammar_sha256,
            asdict(parse_options),
            options_fingerprint(asdict(parse_options), shard_size),
            shard_size,
            model_sha256,
            sizes_by_time=sizes_by_time,
            is_copy_whole=is_whole,
        )
        with driving(store):
            if check_usable(store):
                inputs.check_same(JobFolder.open(store), plan)
            job = Job(JobFolder(store, plan))
            job._folder.begin(plan, {SNAPSHOT: snapshot, GRAMMAR: inputs.archive(sources)})
            running = Running(workers=workers, address=address, progress=progress)
            copier = Copier(job._folder, parts, stop)
            if is_whole:
                snapshot.close()
            try:
                job._finish(sources, parse_options, None, None if is_whole else copier, **running)
            except NewColumnsError:
                _tell([_NEW_COLUMNS], progress)
                copier.copy_rest()
                job._finish(sources, parse_options, None, **running)
    return job


def _parts_of(
    store: Store, found: list[Found], choices: Choices, stop: Event, progress: bool
) -> Generator[CorpusPart, None, None]:
    """For a folder that holds a job it is read whole, to be compared with that job's."""
    notes: list[str] = []
    if check_usable(store):
        with tempfile.TemporaryFile() as snapshot:
            taken = _kept_from_version_1(store, found, choices, snapshot)
            taken = taken or take_in(found, choices, snapshot, notes)
            _tell(notes, progress)
            yield CorpusPart(snapshot, taken, True)
        return
    with closing(read_in_parts(found, choices, notes, stop)) as parts:
        for part in parts:
            if part.is_last:
                _tell(notes, progress)
            yield part


def _kept_from_version_1(
    store: Store, found: list[Found], choices: Choices, sink: IO[bytes]
) -> Corpus | None:
    """Such a job goes on with its own copy: today's readers may find other rows in its files."""
    plan = JobFolder.open(store).plan
    if plan.first_version > 1 or plan.corpus.choices != choices:
        return None
    if not plan.corpus.was_read_from(found):
        return None
    with accessing(store, "read"), suppress(FileNotFoundError), store.open(SNAPSHOT) as copy:
        if file_sha256(copy) == plan.snapshot_sha256:
            copy.seek(0)
            shutil.copyfileobj(copy, sink)
            return plan.corpus
    return None


def _listed(names: str | Sequence[str] | None) -> list[str] | None:
    if isinstance(names, str):
        return [name.strip() for name in names.split(",") if name.strip()]
    return None if names is None else list(map(str, names))


def _tell(notes: list[str], progress: bool) -> None:
    """What was guessed about the corpus, or left out of it, is said even in a quiet run."""
    shown = [note for note in dict.fromkeys(notes) if note != PROSE_HINT]
    if len(shown) > _MOST_NOTES:
        shown[_MOST_NOTES:] = [f"and {len(shown) - _MOST_NOTES} more notes on the corpus"]
    if progress and PROSE_HINT in notes:
        shown.append(PROSE_HINT)
    for note in shown:
        if progress:
            print(f"tflex: {note}", file=sys.stderr)
        else:
            logging.getLogger("tflex").warning("tflex: %s", note)
