"""Starting a job: its grammar, and at least the first part of its corpus, are checked first."""

from __future__ import annotations

import logging
import math
import sys
import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import asdict
from threading import Event
from typing import Any

from tflex.engine.core.options import ParseOptions, check_count, relaxed_features
from tflex.grammar import cache
from tflex.grammar.sources import Source, read_sources, report_problems
from tflex.jobs import inputs
from tflex.jobs.copying import Copier, CorpusPart, NewColumnsError, read_in_parts
from tflex.jobs.job import Job, PathLike, Running, check_workers, finish
from tflex.storage.corpus.description import file_sha256
from tflex.storage.corpus.files import Found, find_files
from tflex.storage.corpus.intake import PROSE_HINT, take_in
from tflex.storage.corpus.selection import LeftOut, notes_on
from tflex.storage.folder import GRAMMAR, SNAPSHOT, JobFolder, driving, job_in
from tflex.storage.formats.records import Choices
from tflex.storage.outputs import refuse_job_files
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
    source_paths = _pop_source_paths(grammar, options)
    parse_options = ParseOptions.from_keywords(options)
    check_workers(workers)
    if shard_size is not None:
        check_count("shard_size", shard_size, 1)
    running = Running(workers=workers, address=address, progress=progress)
    choices = Choices(
        text_column, id_column, encoding, corpus_format, _listed(columns), _listed(tiers), split
    )
    sources = _checked_grammar(source_paths, parse_options, progress)
    store = store_at(out)
    refuse_job_files(out)
    found = _corpus_files(corpus, progress)
    stop = Event()
    with closing(_parts_of(found, choices, job_in(store), stop, progress)) as parts:
        first = next(parts)
        plan = _plan(first, source_paths, sources, parse_options, shard_size)
        with driving(store):
            folder = _begin(store, plan, first, sources)
            if first.is_last:
                first.file.close()  # which frees its room on the disk
                finish(folder, parse_options, running, sources=sources)
            else:
                copier = Copier(folder, parts, stop)
                _finish_while_copying(folder, parse_options, running, sources, copier)
    return Job(folder)


def _pop_source_paths(grammar: PathLike, options: dict[str, Any]) -> dict[str, PathLike]:
    """By option, the files that make up the grammar."""
    given = {name: options.pop(name, None) for name in inputs.SOURCE_OPTIONS} | {"grammar": grammar}
    return {name: path for name, path in given.items() if path is not None}


def _checked_grammar(
    source_paths: dict[str, PathLike], options: ParseOptions, progress: bool
) -> list[Source]:
    """It is compiled now, so that a fault in it or in the options shows before a folder is made."""
    sources = read_sources(**source_paths)
    compiled = cache.load(sources, options.insert, options.repair_cost)
    relaxed_features(compiled, options)
    if progress:
        report_problems(compiled.problems)
    return sources


def _corpus_files(corpus: Any, progress: bool) -> list[Found]:
    left_out: list[LeftOut] = []
    found = find_files(corpus, left_out)
    _tell(notes_on(left_out), progress)
    return found


def _parts_of(
    found: list[Found], choices: Choices, earlier: JobFolder | None, stop: Event, progress: bool
) -> Generator[CorpusPart, None, None]:
    """Where there is an `earlier` job, the corpus is read whole, to be compared with that job's."""
    notes: list[str] = []
    if earlier:
        with tempfile.TemporaryFile() as snapshot:
            corpus = inputs.kept_from_version_1(earlier, found, choices, snapshot)
            corpus = corpus or take_in(found, choices, snapshot, notes)
            _tell(notes, progress)
            yield CorpusPart(snapshot, corpus, is_last=True)
        return
    with closing(read_in_parts(found, choices, notes, stop)) as parts:
        for part in parts:
            if part.is_last:
                _tell(notes, progress)
            yield part


def _plan(
    first: CorpusPart,
    source_paths: dict[str, PathLike],
    sources: list[Source],
    options: ParseOptions,
    shard_size: int | None,
) -> Plan:
    even_share = math.ceil(first.corpus.n_utterances / _SHARDS_WANTED)
    first_size = shard_size or max(_SMALLEST_SHARD, min(even_share, _LARGEST_SHARD))
    grammar_sha256, model_sha256 = inputs.fingerprints(sources)
    return Plan(
        corpus=first.corpus,
        snapshot_sha256=file_sha256(first.file),
        sources={option: inputs.recorded(option, path) for option, path in source_paths.items()},
        grammar_sha256=grammar_sha256,
        options=asdict(options),
        options_sha256=options_fingerprint(asdict(options), first_size),
        shard_size=first_size,
        model_sha256=model_sha256,
        sizes_by_time=shard_size is None,
        is_copy_whole=first.is_last,
    )


def _begin(store: Store, plan: Plan, first: CorpusPart, sources: list[Source]) -> JobFolder:
    """The caller holds the lock. Before that, another process may have begun a job here."""
    copies = {SNAPSHOT: first.file, GRAMMAR: inputs.archive(sources)}
    if earlier := job_in(store):
        if first.is_last and inputs.has_whole_copy(earlier):
            plan = inputs.with_copy_of(earlier, plan)
            del copies[SNAPSHOT]
        inputs.check_same(earlier, plan)
        if first.is_last and SNAPSHOT in copies:
            inputs.check_rows_line_up(earlier, first.file)
    folder = JobFolder(store, plan)
    folder.begin(plan, copies)
    return folder


def _finish_while_copying(
    folder: JobFolder,
    options: ParseOptions,
    running: Running,
    sources: list[Source],
    copier: Copier,
) -> None:
    try:
        finish(folder, options, running, sources=sources, copier=copier)
    except NewColumnsError:
        _tell([_NEW_COLUMNS], running["progress"])
        copier.copy_rest()
        finish(folder, options, running, sources=sources)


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
