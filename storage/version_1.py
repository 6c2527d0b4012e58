"""Reading a job folder of version 1, which has shards of one size and a commit file for each."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from functools import partial

from tflex.storage.manifest import MALFORMED, Attempt, Commit, Manifest, size_and_checksum
from tflex.storage.plan import Plan
from tflex.storage.schemas import TABLES
from tflex.storage.stores import Store, in_parallel

#: A retry wrote a shard's new files and commit to `staged` before it replaced the old ones.
FOLDERS = _COMMITS, _STAGED = "commits", "staged"
#: The names of the files in those folders.
FILE_NAME = re.compile(rf"[0-9]{{6,}}\.({'|'.join(['json', *TABLES])})")


def read_manifest(store: Store, plan: Plan) -> Manifest:
    total, size = plan.corpus.n_utterances, plan.shard_size
    manifest = Manifest([min(end, total) for end in range(size, total + size, size)])
    for shard, (attempts, commit) in _records(store, plan, _COMMITS).items():
        manifest.attempts[shard] = attempts
        if commit.files:
            manifest.commits[shard] = commit
    for shard, (_, staged) in _records(store, plan, _STAGED).items():
        # In the middle of a replacement, each file is the old one or the new.
        for table in staged.files if shard in manifest.commits else ():
            with suppress(FileNotFoundError):
                if size_and_checksum(store.read(staged.file_name(table))) == staged.files[table]:
                    manifest.commits[shard].files[table] = staged.files[table]
    return manifest


def finish_replacements(store: Store, plan: Plan) -> None:
    """Put in place the files that a retry had staged when it died."""
    for shard, (_, commit) in _records(store, plan, _STAGED).items():
        with suppress(FileNotFoundError):
            tables = {table: store.read(f"{_STAGED}/{commit.name}.{table}") for table in TABLES}
            if {table: size_and_checksum(data) for table, data in tables.items()} == commit.files:
                for table, data in tables.items():
                    store.write(commit.file_name(table), data)
                store.write(_record_name(_COMMITS, shard), store.read(_record_name(_STAGED, shard)))
    store.clear(_STAGED, FILE_NAME)


def _record_name(folder: str, shard: int) -> str:
    return f"{folder}/{shard:06}.json"


def _records(store: Store, plan: Plan, folder: str) -> dict[int, tuple[list[Attempt], Commit]]:
    """By shard. A record that cannot be understood counts as missing."""
    names = [re.fullmatch(r"\w+/([0-9]+)\.json", name) for name in store.sizes(folder)]
    n_shards = Manifest().n_shards(plan)
    shards = [int(name[1]) for name in names if name and 0 < int(name[1]) <= n_shards]
    records = in_parallel(partial(_record, store, folder), shards)
    return {shard: record for shard, record in zip(shards, records, strict=True) if record}


def _record(store: Store, folder: str, shard: int) -> tuple[list[Attempt], Commit] | None:
    try:
        stored = json.loads(store.read(_record_name(folder, shard)))
        attempts = list(map(Attempt.from_json, stored["attempts"]))
        files = {table: list(stored["files"][table]) for table in TABLES if stored["files"]}
    except (FileNotFoundError, *MALFORMED):
        return None
    return attempts, Commit(f"{shard:06}", shard, shard, files)
