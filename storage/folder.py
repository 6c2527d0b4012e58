"""The job folder. A shard is done when the manifest has its commit, and that is written last."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import IO

from tflex.errors import JobError
from tflex.storage import version_1
from tflex.storage.locks import LOCK
from tflex.storage.manifest import COMMIT_NAME, Commit, Manifest, size_and_checksum
from tflex.storage.plan import FORMAT_VERSION, Plan
from tflex.storage.schemas import TABLES
from tflex.storage.stores import TAKEN_OVER, Store, in_parallel, without_draft_mark

PLAN, SNAPSHOT, GRAMMAR = "job.json", "corpus.parquet", "grammar.zip"
#: Where actors write. No reader looks there, so a late write changes nothing.
INCOMING = "incoming"
_INCOMING_NAME = re.compile(r"[0-9a-f]{32}")
#: It is kept twice, since without it no file is known to be whole.
MANIFESTS = ("manifest.json.gz", "manifest.spare.json.gz")


def corpus_part_name(number: int) -> str:
    return SNAPSHOT if number == 1 else f"corpus.{number}.parquet"


def new_incoming_name() -> str:
    return f"{INCOMING}/{uuid.uuid4().hex}"


def access_error(store: Store, verb: str, error: OSError) -> JobError:
    return JobError(f"{error.filename or store.path}: cannot {verb}: {error.strerror or error}")


@contextmanager
def accessing(store: Store, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise access_error(store, verb, error) from None


@contextmanager
def driving(store: Store) -> Iterator[None]:
    """Be the folder's one driver."""
    with accessing(store, "write"):
        if not store.lock.acquire():
            raise JobError(f"{store.path}: another process is running this job")
    try:
        yield
    finally:
        store.lock.release()


def job_in(store: Store) -> JobFolder | None:
    """The job that a new one would find there. It refuses a folder that holds something else."""
    with accessing(store, "write"):
        try:
            names = store.sizes().keys()
        except NotADirectoryError:
            if not os.path.lexists(store.path):  # a file stands where a folder above it should be
                raise
            names = None
    if names and PLAN in names:
        return JobFolder.open(store)
    if names is None or (names and not _is_start_of_job(names)):
        raise JobError(f"{store.path}: holds something else; choose a new or empty folder")
    return None


def _is_start_of_job(names: Iterable[str]) -> bool:
    """Whether a driver left these files, by dying before it had written its plan."""
    found = set(map(without_draft_mark, names))
    return LOCK in found and found <= {LOCK, PLAN, SNAPSHOT, GRAMMAR}


class JobFolder:
    def __init__(self, store: Store, plan: Plan) -> None:
        self.store = store
        self.path = store.path
        self.plan = plan

    @classmethod
    def open(cls, store: Store) -> JobFolder:
        with accessing(store, "read"):
            try:
                return cls(store, Plan.from_json(store.read(PLAN), f"{store.path}/{PLAN}"))
            except NotADirectoryError:
                problem = "not a job folder"
            except FileNotFoundError:
                problem = f"not a job folder (no {PLAN})" if store.sizes() else "no such folder"
        raise JobError(f"{store.path}: {problem}")

    def begin(self, plan: Plan, copies: Mapping[str, IO[bytes]]) -> None:
        """Write the copies of its inputs, and then the plan that makes it a job."""
        with accessing(self.store, "write"):
            self._check_lock()
            n_earlier_parts = 0
            with suppress(FileNotFoundError):  # a job that is begun again keeps its version
                stored = Plan.from_json(self.store.read(PLAN), f"{self.path}/{PLAN}")
                plan = replace(plan, version=stored.version, first_version=stored.first_version)
                if not stored.is_copy_whole and stored.schemas != plan.schemas:
                    self.store_manifest(Manifest(is_tidy=False))  # its rows have other columns
                n_earlier_parts = stored.n_corpus_parts
                if not stored.is_copy_whole:
                    n_earlier_parts += 1  # a driver may have died between writing one and naming it
            for name, source in copies.items():
                source.seek(0)
                self.store.copy(source, name)
            self.store.write(PLAN, plan.to_json())
            for number in range(plan.n_corpus_parts + 1, n_earlier_parts + 1):
                self.store.delete(corpus_part_name(number))
        self.plan = plan

    def corpus_parts(self) -> dict[str, str]:
        """The files of the corpus's copy, in order, with their SHA-256."""
        checksums = enumerate([self.plan.snapshot_sha256, *self.plan.later_parts], 1)
        return {corpus_part_name(number): sha256 for number, sha256 in checksums}

    def is_running(self) -> bool:
        with accessing(self.store, "read"):
            return self.store.lock.is_held()

    def manifest(self) -> Manifest:
        """As it is now. Without one, nothing is done."""
        with accessing(self.store, "read"):
            if self.plan.version == 1:
                manifest = version_1.read_manifest(self.store, self.plan)
                self.plan = self.open(self.store).plan  # a driver may have upgraded it meanwhile
                if self.plan.version == 1:
                    return manifest
            for name in MANIFESTS:
                data = self._read(name) or b""
                if not self.plan.is_copy_whole:  # a driver may have added to it meanwhile
                    self.plan = self.open(self.store).plan
                if found := Manifest.from_bytes(data, self.plan):
                    return found
        return Manifest()

    def survey(self, most_checked: int | None = None) -> tuple[Manifest, list[Commit]]:
        """The manifest, and its commits whose files are there in the right sizes.

        If it has more than `most_checked` commits, they are taken on trust.
        """
        manifest = self.manifest()
        while True:
            commits = manifest.commits_in_order()
            if most_checked is not None and len(commits) > most_checked:
                return manifest, commits
            sizes = self._table_files()
            intact = [commit for commit in commits if commit.has_sizes(sizes)]
            if intact == commits:
                return manifest, intact
            newer = self.manifest()  # a driver may have replaced those files meanwhile
            if all(newer.commits.get(commit.first_shard) == commit for commit in commits):
                return manifest, intact
            manifest = newer

    def read_file(self, commit: Commit, table: str) -> bytes | None:
        """None unless it is what the commit says."""
        with accessing(self.store, "read"):
            data = self._read(commit.file_name(table))
        return data if data and size_and_checksum(data) == commit.files[table] else None

    def recover(self) -> None:
        """Call it before anything else, once the folder's lock is held."""
        self.plan = self.open(self.store).plan
        if self.plan.version == 1:
            with accessing(self.store, "write"):
                version_1.finish_replacements(self.store, self.plan)

    def begin_writing(self, manifest: Manifest) -> None:
        """Say that the tables' folders will be untidy, and clear away what a dead driver left."""
        manifest.is_tidy = False
        self.store_manifest(manifest)
        if self.plan.version == 1:  # its files stay as they are, and the manifest names them
            with accessing(self.store, "write"):
                upgraded = replace(self.plan, version=FORMAT_VERSION)
                self.store.write(PLAN, upgraded.to_json())
            self.plan = upgraded
        self._remove_strays(manifest)

    def store_manifest(self, manifest: Manifest) -> None:
        data = manifest.to_bytes()
        with accessing(self.store, "write"):
            for name in MANIFESTS:
                self._check_lock()
                self.store.write(name, data)

    def tidy(self, manifest: Manifest) -> None:
        """Leave only committed rows in the tables' folders, for those who read them directly."""
        if self.plan.version == 1:
            return
        manifest.is_tidy = True
        with accessing(self.store, "read"):
            stored = [Manifest.from_bytes(self._read(n) or b"", self.plan) for n in MANIFESTS]
        self._remove_strays(manifest)
        if any(copy != manifest for copy in stored):
            self.store_manifest(manifest)

    def _remove_strays(self, manifest: Manifest) -> None:
        """Files whose names are not of our making are somebody's own, and stay."""
        named = {c.file_name(table) for c in manifest.commits.values() for table in TABLES}
        strays = [name for name in self._table_files().keys() - named if self._is_ours(name)]
        with accessing(self.store, "write"):
            self._check_lock()
            in_parallel(self.store.delete, strays)
            self.store.clear(INCOMING, _INCOMING_NAME)
            if self.plan.first_version == 1:
                for folder in version_1.FOLDERS:
                    self.store.clear(folder, version_1.FILE_NAME)

    def _is_ours(self, name: str) -> bool:
        """Whether a run of this job could have given this name to a table's file, or its draft."""
        stem, _, suffix = without_draft_mark(name.partition("/")[2]).partition(".")
        if suffix != "parquet" or not COMMIT_NAME.fullmatch(stem):
            return False
        number, _, mark = stem.partition("-")
        if mark:
            most_shards = self.plan.corpus.n_utterances
        else:
            most_shards = Manifest().n_shards(self.plan) if self.plan.first_version == 1 else 0
        return number == f"{int(number):06}" and 1 <= int(number) <= most_shards

    def _check_lock(self) -> None:
        if self.store.lock.is_lost:
            raise JobError(f"{self.path}: {TAKEN_OVER}")

    def _table_files(self) -> dict[str, int]:
        with accessing(self.store, "read"):
            listings = in_parallel(self.store.sizes, TABLES)
        return {name: size for listing in listings for name, size in listing.items()}

    def _read(self, name: str) -> bytes | None:
        try:
            return self.store.read(name)
        except (FileNotFoundError, NotADirectoryError):
            return None
