"""A job's own copies of its corpus and grammar, and the checks that nothing has changed."""

from __future__ import annotations

import hashlib
import io
import os
import tempfile
import zipfile
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import IO

from tflex.engine.core.options import ParseOptions
from tflex.errors import JobError, OptionError
from tflex.grammar.sources import (
    ACCURATE_MODEL,
    BUNDLED,
    NO_MODEL,
    Source,
    fingerprint,
    is_model,
    locate,
    read_sources,
)
from tflex.storage.corpus import file_sha256, take_in
from tflex.storage.corpus_copy import CorpusCopy
from tflex.storage.corpus_files import Found
from tflex.storage.folder import GRAMMAR, PLAN, SNAPSHOT, JobFolder, accessing
from tflex.storage.plan import Plan, options_fingerprint

#: The options that name files which become part of the grammar.
SOURCE_OPTIONS = ("grammar", "wordnet", "verbnet", "lexicon", "model")
_MODEL_NAMES = (NO_MODEL, ACCURATE_MODEL)


def fingerprints(sources: list[Source]) -> tuple[str, str | None]:
    """The SHA-256 of the grammar, and that of its model."""
    model = list(filter(is_model, sources))
    rest = [source for source in sources if not is_model(source)]
    return fingerprint(rest), hashlib.sha256(model[0].content).hexdigest() if model else None


def recorded(option: str, path: str | os.PathLike[str]) -> str:
    """What the plan records of a source: a bundled name as it is, else the absolute path."""
    is_name = path in BUNDLED if option == "grammar" else option == "model" and path in _MODEL_NAMES
    return str(path if is_name else Path(path).resolve())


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
    files = [[(file.name, file.sha256) for file in p.corpus.files] for p in (old, plan)]
    differences = {
        "corpus": files[0] != files[1]
        or replace(old.corpus, files=plan.corpus.files) != plan.corpus,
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


def grammar_of(folder: JobFolder) -> list[Source]:
    """Users' files must be unchanged, or gone. A bundled grammar may have been upgraded since."""
    plan, copy = folder.plan, copied_grammar(folder)
    named = {option: plan.sources[option] for option in SOURCE_OPTIONS if option in plan.sources}
    wanted = (plan.grammar_sha256, plan.model_sha256)
    paths = [path for path in named.values() if path not in (*BUNDLED, NO_MODEL)]
    if all(os.path.isfile(path) or os.path.isdir(path) for path in paths):
        sources = read_sources(**named)
        if fingerprints(sources) == wanted:
            return sources
        kept = {(source.name, source.content) for source in copy}
        changed = [source for source in sources if (source.name, source.content) not in kept]
        if named["grammar"] in BUNDLED:
            changed = [s for s in changed if s.path.parent != locate(named["grammar"])]
        if changed or named["grammar"] not in BUNDLED:
            is_grammar = (
                not is_model(changed[0]) if changed else fingerprints(sources)[0] != wanted[0]
            )
            raise JobError(
                f"{changed[0].path if changed else named['grammar']}: the"
                f" {'grammar' if is_grammar else 'model'} has changed since the job began; start"
                f" a new job, or put back the copy in {folder.path}/{GRAMMAR}"
            )
    if fingerprints(copy) != wanted:
        raise JobError(
            f"{folder.path}/{GRAMMAR}: the job's copy of its grammar is damaged or missing;"
            " repeat the `run` command"
        )
    # The original paths mark a grammar as bundled, which lets it use models of older releases.
    return [source._replace(path=locate(named["grammar"]) / source.path.name) for source in copy]


def copied_grammar(folder: JobFolder) -> list[Source]:
    with accessing(folder.store, "read"):
        try:
            with zipfile.ZipFile(io.BytesIO(folder.store.read(GRAMMAR))) as files:
                names = files.namelist()
                return [Source(Path(GRAMMAR, name), files.read(name), name) for name in names]
        except (FileNotFoundError, zipfile.BadZipFile, zlib.error, RuntimeError, ValueError):
            return []


def check_corpus(folder: JobFolder) -> None:
    """A damaged or unfinished copy is made anew, if the originals are still there."""
    plan = folder.plan
    plan.corpus.check_originals()
    parts = folder.corpus_parts()
    if plan.is_copy_whole and parts == {name: _sha256(folder, name) for name in parts}:
        with accessing(folder.store, "read"), closing(CorpusCopy(folder.store, parts)) as kept:
            if len(kept) != plan.corpus.n_utterances:
                raise JobError(f"{folder.path}/{PLAN}: the number of utterances is damaged")
        return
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
        files = zip(plan.corpus.files, corpus.files, strict=True)
        corpus = replace(corpus, files=[replace(old, sha256=new.sha256) for old, new in files])
        plan = replace(plan, corpus=corpus, later_parts=[], is_copy_whole=True)
        folder.begin(replace(plan, snapshot_sha256=file_sha256(copy)), {SNAPSHOT: copy})


def _sha256(folder: JobFolder, name: str) -> str | None:
    with accessing(folder.store, "read"):
        try:
            with folder.store.open(name) as file:
                return file_sha256(file)
        except FileNotFoundError:
            return None
