"""The multiword tokens of a CoNLL-U corpus, which only the job's copy of the corpus has."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tflex.errors import JobError

if TYPE_CHECKING:
    from tflex.jobs.job import Job


def given_tokens(job: Job) -> Iterator[tuple[int, list[int]]]:
    """Each sentence's position, with the first and last word of each such token, in order."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    from tflex.storage.corpus.description import file_sha256
    from tflex.storage.folder import JobFolder
    from tflex.storage.stores import store_at

    folder = JobFolder.open(store_at(job.path))
    for name, sha256 in folder.corpus_parts().items():
        try:
            with folder.store.open(name) as file:
                if file_sha256(file) != sha256:
                    raise JobError(f"{job.path}: {name} is damaged; `tflex resume` copies it again")
                part = pq.ParquetFile(file)
                if "tokens" not in part.schema_arrow.names:  # version 1
                    return
                for batch in part.iter_batches(columns=["position", "tokens"]):
                    columns = [column.to_pylist() for column in batch.drop_null().columns]
                    yield from zip(*columns, strict=True)
        except FileNotFoundError:
            return  # the results can be read without the copy
        except (OSError, pa.ArrowException) as error:
            raise JobError(f"{job.path}: cannot read {name}: {error}") from None
