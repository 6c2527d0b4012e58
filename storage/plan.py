"""A job's plan, `job.json`: all that decides its rows."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass, field
from typing import Any

import pyarrow as pa

from tflex.errors import JobError
from tflex.storage.corpus.description import Corpus, CorpusFile
from tflex.storage.formats.records import Choices
from tflex.storage.schemas import schemas

FORMAT_VERSION = 3
_FORMAT = "tflex-job"


@dataclass(frozen=True)
class Plan:
    corpus: Corpus
    #: Of the job's own copy of the corpus.
    snapshot_sha256: str
    #: By option: a bundled name or an absolute path. `grammar` is always among them.
    sources: dict[str, str]
    #: Of all the files that those name, but the model.
    grammar_sha256: str
    options: dict[str, Any]
    options_sha256: str
    #: Of every shard, or of the first ones if the rest are sized by time.
    shard_size: int
    model_sha256: str | None = None
    sizes_by_time: bool = False
    #: The SHA-256 of each further part of the corpus's copy, and whether that is all of it.
    later_parts: list[str] = field(default_factory=list)
    is_copy_whole: bool = True
    #: Of the folder's layout, and the one that the job began in, whose columns its files keep.
    version: int = FORMAT_VERSION
    first_version: int = FORMAT_VERSION

    @property
    def schemas(self) -> dict[str, pa.Schema]:
        """Of its files, by table."""
        return schemas(self.corpus.columns, self.corpus.column_types, self.first_version)

    @property
    def can_be_resumed(self) -> bool:
        """An unfinished copy needs the corpus's files, and `resume` finds only those on a disk."""
        return self.is_copy_whole or all(file.path for file in self.corpus.files)

    @property
    def n_corpus_parts(self) -> int:
        return 1 + len(self.later_parts)

    def to_json(self) -> bytes:
        stored = {"format": _FORMAT, "version": self.version, **asdict(self)}
        return json.dumps(stored, indent=1).encode()

    @classmethod
    def from_json(cls, data: bytes, place: str) -> Plan:
        try:
            stored = json.loads(data)
            if stored.pop("format") != _FORMAT:
                raise ValueError
            if (version := stored["version"]) not in range(1, FORMAT_VERSION + 1):
                raise JobError(
                    f"{place}: the job's format is version {version}, and this release reads"
                    f" versions up to {FORMAT_VERSION}; upgrade TFLEX"
                )
            stored.setdefault("first_version", version)
            corpus = stored.pop("corpus")
            files = [CorpusFile(**file) for file in corpus.pop("files")]
            plan = cls(Corpus(files, Choices(**corpus.pop("choices")), **corpus), **stored)
            if not plan._is_sound():
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise JobError(f"{place}: damaged, or not written by TFLEX") from None
        return plan

    def _is_sound(self) -> bool:
        """Whether the values that every reader of a job uses have the right types."""
        texts = [*self.schemas["utterances"].names, *self.corpus.columns]
        texts += [self.sources["grammar"], *self.sources.values(), *self.later_parts]
        texts += [file.path or "" for file in self.corpus.files]
        return (
            all(isinstance(text, str) for text in texts)
            and all(isinstance(count, int) for count in (self.shard_size, self.corpus.n_utterances))
            and self.shard_size >= 1
            and self.corpus.n_utterances >= 0
        )


def options_fingerprint(options: dict[str, Any], shard_size: int) -> str:
    return hashlib.sha256(json.dumps([options, shard_size], sort_keys=True).encode()).hexdigest()
