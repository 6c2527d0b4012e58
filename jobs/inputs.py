"""A job's own copies of its corpus and grammar, and the checks that nothing has changed."""

from __future__ import annotations

import hashlib
import io
import os
import shutil
import tempfile
import zipfile
import zlib
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

from tflex.engine.core.options import ParseOptions
from tflex.errors import JobError, OptionError
from tflex.grammar.sources import (
    ACCURATE_MODEL,
    BUNDLED,
    MODEL_SUFFIX,
    NO_MODEL,
    Source,
    fingerprint,
    is_model,
    locate,
    read_sources,
)
from tflex.storage import snapshot
from tflex.storage.corpus.description import Corpus, file_sha256
from tflex.storage.corpus.files import Found
from tflex.storage.corpus.intake import take_in
from tflex.storage.corpus.job_copy import CorpusCopy
from tflex.storage.folder import GRAMMAR, PLAN, SNAPSHOT, JobFolder, accessing
from tflex.storage.formats.records import Choices
from tflex.storage.plan import Plan, options_fingerprint
from tflex.storage.schemas import from_parquet

#: The options that name files which become part of the grammar.
SOURCE_OPTIONS = ("grammar", "wordnet", "verbnet", "lexicon", "model")
#: By option, the values that are names and no paths.
_NAMES = {"grammar": BUNDLED, "model": (NO_MODEL, ACCURATE_MODEL)}


def fingerprints(sources: list[Source]) -> tuple[str, str | None]:
    """The SHA-256 of the grammar, and that of its model."""
    model = list(filter(is_model, sources))
    rest = [source for source in sources if not is_model(source)]
    return fingerprint(rest), hashlib.sha256(model[0].content).hexdigest() if model else None


def recorded(option: str, path: str | os.PathLike[str]) -> str:
    """What the plan records of a source: a bundled name as it is, else the absolute path."""
    return str(path if path in _NAMES.get(option, ()) else Path(path).resolve())


def archive(sources: list[Source]) -> IO[bytes]:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as files:
        for source in sources:
            files.writestr(source.name, source.content)
    return packed


def options_of(folder: JobFolder) -> ParseOptions:
    plan = folder.plan
    if options_fingerprint(plan.options, plan.shard_size) != plan.options_sha256:
        raise JobError(f"{folder.path}/{PLAN}: the options have changed since the job began")
    try:
        return ParseOptions(**plan.options)
    except (TypeError, OptionError) as error:
        raise JobError(f"{folder.path}/{PLAN}: the options are damaged: {error}") from None


def check_same(folder: JobFolder, plan: Plan) -> None:
    """Refuse a `run` into a folder that holds a different job."""
    old = folder.plan
    if not old.is_copy_whole and old.corpus.may_begin(plan.corpus):
        old = replace(old, corpus=plan.corpus)
    differences = {
        "corpus": _wherever_it_lies(old.corpus) != _wherever_it_lies(plan.corpus),
        "grammar": old.grammar_sha256 != plan.grammar_sha256,
        "model": old.model_sha256 != plan.model_sha256,
        "shard size": old.shard_size != plan.shard_size,
        **{
            name.replace("_", "-"): old.options.get(name, value) != value
            for name, value in plan.options.items()
        },
    }
    if changed := [name for name, differs in differences.items() if differs]:
        raise JobError(
            f"{folder.path}: holds a job with a different {' and '.join(changed)};"
            " choose a new or empty folder"
        )


def _wherever_it_lies(corpus: Corpus) -> Corpus:
    return replace(corpus, files=[replace(file, path=None) for file in corpus.files])


def kept_from_version_1(
    folder: JobFolder, found: list[Found], choices: Choices, sink: IO[bytes]
) -> Corpus | None:
    """Such a job goes on with its own copy: today's readers may find other rows in its files."""
    store, plan = folder.store, folder.plan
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


def grammar_of(folder: JobFolder) -> list[Source]:
    """Users' files must be unchanged, or gone. A bundled grammar may have been upgraded since."""
    plan, copy = folder.plan, copied_grammar(folder)
    wanted = (plan.grammar_sha256, plan.model_sha256)
    if originals := _original_grammar(plan):
        if fingerprints(originals) == wanted:
            return originals
        _refuse_users_changes(folder, originals, copy)
    if fingerprints(copy) != wanted:
        raise JobError(
            f"{folder.path}/{GRAMMAR}: the job's copy of its grammar is damaged or missing;"
            " repeat the `run` command"
        )
    # The original paths mark a grammar as bundled, which lets it use models of older releases.
    place = locate(plan.sources["grammar"])
    return [source._replace(path=place / source.path.name) for source in copy]


def _original_grammar(plan: Plan) -> list[Source] | None:
    """None if something that the plan names is gone."""
    named = {option: plan.sources[option] for option in SOURCE_OPTIONS if option in plan.sources}
    paths = [path for option, path in named.items() if path not in _NAMES.get(option, ())]
    if named.get("model") == ACCURATE_MODEL:
        paths.append(str(locate(named["grammar"]) / "models" / f"{ACCURATE_MODEL}{MODEL_SUFFIX}"))
    is_there = all(os.path.isfile(path) or os.path.isdir(path) for path in paths)
    return read_sources(**named) if is_there else None


def _refuse_users_changes(folder: JobFolder, originals: list[Source], copy: list[Source]) -> None:
    """The originals differ from the plan. That is allowed only for a bundled grammar's own."""
    grammar = folder.plan.sources["grammar"]
    kept = {(source.name, source.content) for source in copy}
    changed = [source for source in originals if (source.name, source.content) not in kept]
    if grammar in BUNDLED:
        changed = [source for source in changed if locate(grammar) not in source.path.parents]
        if not changed:
            return
    if changed:
        place, is_grammar = str(changed[0].path), not is_model(changed[0])
    else:  # a file has left the grammar's folder
        place, is_grammar = grammar, fingerprints(originals)[0] != folder.plan.grammar_sha256
    raise JobError(
        f"{place}: the {'grammar' if is_grammar else 'model'} has changed since the job began;"
        f" start a new job, or put back the copy in {folder.path}/{GRAMMAR}"
    )


def copied_grammar(folder: JobFolder) -> list[Source]:
    with accessing(folder.store, "read"):
        try:
            with zipfile.ZipFile(io.BytesIO(folder.store.read(GRAMMAR))) as files:
                names = files.namelist()
                return [Source(Path(GRAMMAR, name), files.read(name), name) for name in names]
        except (FileNotFoundError, zipfile.BadZipFile, zlib.error, RuntimeError, ValueError):
            return []


def has_whole_copy(folder: JobFolder) -> bool:
    """Whether the job's copy of its corpus is finished and undamaged."""
    parts = folder.corpus_parts()
    return folder.plan.is_copy_whole and parts == {name: _sha256(folder, name) for name in parts}


def with_copy_of(folder: JobFolder, plan: Plan) -> Plan:
    """The plan of a repeated `run`, with the rows that the job already has from those files."""
    old, given = folder.plan, plan.corpus
    if old.sizes_by_time and plan.sizes_by_time:  # then the size follows from the number of rows
        checksum = options_fingerprint(plan.options, old.shard_size)
        plan = replace(plan, shard_size=old.shard_size, options_sha256=checksum)
    corpus = replace(old.corpus, files=given.files, choices=given.choices)
    copied = replace(plan, corpus=corpus, is_copy_whole=True)
    return replace(copied, snapshot_sha256=old.snapshot_sha256, later_parts=old.later_parts)


def check_rows_line_up(folder: JobFolder, copy: IO[bytes]) -> None:
    """Refuse a new copy in which the parsed rows have moved, as they may in a later release."""
    for commit in reversed(folder.manifest().commits_in_order()):
        if file := folder.read_file(commit, "utterances"):
            (last,) = from_parquet(file, ["position", "id", "text"])[-1:].to_pylist()
            given = snapshot.id_and_text(copy, last["position"])
            if given not in [(last["id"], last["text"]), (last["id"], "")]:  # a lattice has no text
                raise JobError(
                    f"{folder.path}: its corpus now gives other rows than when the job began;"
                    " choose a new or empty folder"
                )
            return


def check_corpus(folder: JobFolder) -> None:
    """A damaged or unfinished copy is made anew, if the originals are still there."""
    plan = folder.plan
    parts, is_copied = folder.corpus_parts(), has_whole_copy(folder)
    plan.corpus.check_originals(is_copied)
    if is_copied:
        with accessing(folder.store, "read"), closing(CorpusCopy(folder.store, parts)) as kept:
            if len(kept) != plan.corpus.n_utterances:
                raise JobError(f"{folder.path}/{PLAN}: the number of utterances is damaged")
    else:
        _copy_corpus_again(folder)


def mend_corpus(folder: JobFolder) -> None:
    """For a finished job, which needs no copy: only a damaged one would stop an export."""
    checksums = folder.corpus_parts().items()
    if any(_sha256(folder, name) not in (None, sha256) for name, sha256 in checksums):
        check_corpus(folder)


def _copy_corpus_again(folder: JobFolder) -> None:
    plan = folder.plan
    found = [Found(f.path, f.name) for f in plan.corpus.files if f.path and os.path.isfile(f.path)]
    if len(found) < len(plan.corpus.files):
        state = "damaged or missing" if plan.is_copy_whole else "unfinished"
        raise JobError(
            f"{folder.path}/{SNAPSHOT}: the job's copy of its corpus is {state};"
            " repeat the `run` command"
        )
    with tempfile.TemporaryFile() as copy:
        corpus = take_in(found, plan.corpus.choices, copy)
        check_same(folder, replace(plan, corpus=corpus))
        check_rows_line_up(folder, copy)
        # The files keep their recorded paths, and those that were unread get their checksums.
        pairs = zip(plan.corpus.files, corpus.files, strict=True)
        files = [replace(old, sha256=new.sha256) for old, new in pairs]
        whole = replace(
            plan,
            corpus=replace(corpus, files=files),
            snapshot_sha256=file_sha256(copy),
            later_parts=[],
            is_copy_whole=True,
        )
        folder.begin(whole, {SNAPSHOT: copy})


def _sha256(folder: JobFolder, name: str) -> str | None:
    with accessing(folder.store, "read"):
        try:
            with folder.store.open(name) as file:
                return file_sha256(file)
        except FileNotFoundError:
            return None
