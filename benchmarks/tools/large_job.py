"""A job of any size, without parsing it all."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow.compute as pc

import tflex
from benchmarks.suites import dialogue_texts, varied
from tflex.storage.folder import JobFolder
from tflex.storage.manifest import Commit, Manifest, new_commit_name, size_and_checksum
from tflex.storage.schemas import TABLES, ParquetBuffer, from_parquet
from tflex.storage.stores import store_at

SHARD_SIZE = 2000


def repeated_job(out: Path, n_shards: int, **options: Any) -> Path:
    """A job of one shard of dialogue, which is parsed once beside `out` and then repeated."""
    corpus = out.with_name("corpus.txt")
    corpus.write_text("\n".join(varied(dialogue_texts(), SHARD_SIZE)))
    job = tflex.run(corpus, f"{out}-seed", shard_size=SHARD_SIZE, **options)
    source = JobFolder.open(store_at(job.path))
    plan = replace(job.plan, corpus=replace(job.plan.corpus, n_utterances=n_shards * SHARD_SIZE))
    out.mkdir()
    (folder := JobFolder(store_at(out), plan)).begin(plan, {})
    seed, manifest = source.manifest(), Manifest()
    tables = {n: from_parquet(source.store.read(seed.commits[1].file_name(n))) for n in TABLES}
    for shard in range(1, n_shards + 1):
        manifest.shard_ends.append(shard * SHARD_SIZE)
        manifest.attempts[shard] = seed.attempts[1]
        manifest.commits[shard] = commit = Commit(new_commit_name(shard), shard, shard, {})
        for name, table in tables.items():
            positions, file = pc.add(table["position"], (shard - 1) * SHARD_SIZE), ParquetBuffer()
            file.add(table.set_column(0, "position", positions))
            folder.store.write(commit.file_name(name), data := file.finish())
            commit.files[name] = size_and_checksum(data)
    folder.store_manifest(manifest)
    return out
