"""A trained model as a file: plain arrays and a JSON header, tied to one grammar."""

from __future__ import annotations

import hashlib
import json
import math
import struct
import zlib
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tflex.errors import GrammarError
from tflex.grammar.compile.compiled import CompiledGrammar, NetworkHeader
from tflex.grammar.sources import OWN_FOLDER, OWN_MODEL, Source, bundled_name, is_rules

#: Version 2 is written only for a network and 3 for other arrays, so that older releases still
#: read the others.
FORMAT_VERSION = 3
MAGIC = b"TFLEXMDL"
_OPENING = struct.Struct("<8sII")  # magic, version, header length
_CHECKSUM = struct.Struct("<I")
_LARGEST = 1 << 28


@dataclass(frozen=True)
class Model:
    #: `grammar_identity` of the grammar that it was trained for, and its name if it is bundled.
    grammar_sha256: str
    bundled: str | None
    #: The default for `--cutoff`.
    cutoff: float
    #: The stochastic backbone: log probabilities by rule label.
    backbone: dict[int, float]
    #: Signed bytes, as many as a power of two; `engine/ranking/features.pxd` says what they weigh.
    weights: bytes
    #: What it was trained on, for people to read.
    notes: dict[str, Any]
    #: Or else: a network's arrays, a language model's, or those of `typed/models.py`.
    network: NetworkHeader | None = None
    arrays: Mapping[str, bytes | memoryview] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        names = ("grammar_sha256", "bundled", "cutoff", "notes")
        fields = {name: getattr(self, name) for name in names} | {"rules": len(self.backbone)}
        rules = b"".join(struct.pack("<If", *rule) for rule in self.backbone.items())
        if not (self.network or self.arrays):
            header = json.dumps(fields).encode()
            body = zlib.compress(header + rules + self.weights, 9)
            return _OPENING.pack(MAGIC, 1, len(header)) + body
        sizes = {name: len(values) for name, values in self.arrays.items()}
        fields |= {"network": self.network._asdict()} if self.network else {}
        header = json.dumps(fields | {"arrays": sizes}).encode()
        header += b" " * (-len(header) % 8)
        blocks = [header, rules, *self.arrays.values()]
        body = b"".join(part for block in blocks for part in (block, bytes(-len(block) % 8)))
        opening = _OPENING.pack(MAGIC, 2 if self.network else 3, len(header))
        return opening + body + _CHECKSUM.pack(zlib.crc32(body))

    @classmethod
    def read(cls, source: Source) -> Model:
        if not source.content.startswith(MAGIC):
            raise GrammarError(f"{source.path}: not a model from `tflex train`")
        try:
            _, version, size = _OPENING.unpack_from(source.content)
            if not 1 <= version <= FORMAT_VERSION:
                raise GrammarError(
                    f"{source.path}: the model's format is version {version}, and this release"
                    f" reads up to version {FORMAT_VERSION}; upgrade TFLEX"
                )
            body = _body(memoryview(source.content)[_OPENING.size :], version)
            fields = json.loads(bytes(body[:size]))
            end = size + 8 * fields.pop("rules")
            backbone = dict(struct.iter_unpack("<If", body[size:end]))
            for name, length in fields.get("arrays", {}).items():
                fields["arrays"][name], end = body[end : end + length], end + length + -length % 8
            if version == 2:
                fields["network"] = NetworkHeader(**fields["network"])
            model = cls(backbone=backbone, weights=bytes(body[end:]), **fields)
            is_finite = all(map(math.isfinite, [model.cutoff, *backbone.values()]))
            if not is_finite or len(model.weights).bit_count() != (version == 1):
                raise ValueError
        except (struct.error, zlib.error, ValueError, TypeError, KeyError, AttributeError):
            raise GrammarError(f"{source.path}: the model is damaged") from None
        return model


def _body(stored: memoryview, version: int) -> memoryview:
    """A network's weights hardly compress, and are used where they lie."""
    if version == 1:
        stream = zlib.decompressobj()
        body = memoryview(stream.decompress(stored, _LARGEST))
        is_whole = stream.eof
    else:
        body = stored[: -_CHECKSUM.size]
        is_whole = _CHECKSUM.pack(zlib.crc32(body)) == stored[-_CHECKSUM.size :]
    if not is_whole:
        raise ValueError
    return body


def grammar_identity(sources: list[Source]) -> str:
    """Of the grammar's own files, whatever their names and line ends.

    Words added by options do not count.
    """
    digest = hashlib.sha256()
    for source in sources:
        if is_rules(source) or source.name.startswith(OWN_FOLDER):
            digest.update(hashlib.sha256(source.content.replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()


def with_model(compiled: CompiledGrammar, sources: list[Source], file: Source) -> CompiledGrammar:
    """The grammar with the model's backbone and its ranking weights."""
    model = Model.read(file)
    # Labels outlast changes to a grammar, so an upgrade of a bundled one keeps users' models.
    is_upgraded = model.bundled is not None and model.bundled == bundled_name(sources)
    if model.grammar_sha256 != grammar_identity(sources) and not is_upgraded:
        problem = (
            f"{file.path}: the model was trained for {model.bundled or 'another grammar'}, or for"
            " another version of this one; train it again"
        )
        if file.name != OWN_MODEL:
            raise GrammarError(problem)
        return replace(compiled, problems=[*compiled.problems, problem])
    return applied(model, compiled)


def applied(model: Model, compiled: CompiledGrammar) -> CompiledGrammar:
    if model.arrays and not model.network:
        return replace(compiled, cutoff=model.cutoff, arrays={**compiled.arrays, **model.arrays})
    labels = memoryview(compiled.arrays["labels"]).cast("I")[::3]
    own = memoryview(compiled.arrays["scores"]).cast("d")
    scores = array("d", map(model.backbone.get, labels, own))
    arrays = compiled.arrays | {"backbone": scores.tobytes()}
    arrays |= {f"network/{name}": values for name, values in model.arrays.items()}
    if not model.network:
        arrays["weights"] = model.weights
    return replace(compiled, cutoff=model.cutoff, arrays=arrays, network=model.network)
