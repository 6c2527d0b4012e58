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
from tflex.grammar.compile.compiled import CompiledGrammar, NetworkHeader, aligned
from tflex.grammar.sources import OWN_FOLDER, OWN_MODEL, Source, bundled_name, is_rules

FORMAT_VERSION = 4
# Version 2 is a network too, but none of that version has adapters for its encoder.
_OF_FEATURES, _OF_OTHER_ARRAYS, _OF_A_NETWORK = 1, 3, 4
MAGIC = b"TFLEXMDL"
_OPENING = struct.Struct("<8sII")  # magic, version, header length
_CHECKSUM = struct.Struct("<I")
_RULE = struct.Struct("<If")  # label, log probability
_MOST_UNPACKED_BYTES = 1 << 28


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
        rules = b"".join(_RULE.pack(*rule) for rule in self.backbone.items())
        if not (self.network or self.arrays):
            header = json.dumps(fields).encode()
            body = zlib.compress(header + rules + self.weights, 9)
            return _OPENING.pack(MAGIC, _OF_FEATURES, len(header)) + body
        sizes = {name: len(values) for name, values in self.arrays.items()}
        fields |= {"network": self.network._asdict()} if self.network else {}
        header = json.dumps(fields | {"arrays": sizes}).encode()
        header += b" " * (-len(header) % 8)
        body = aligned([header, rules, *self.arrays.values()])
        version = _OF_A_NETWORK if self.network else _OF_OTHER_ARRAYS
        opening = _OPENING.pack(MAGIC, version, len(header))
        return opening + body + _CHECKSUM.pack(zlib.crc32(body))

    @classmethod
    def read(cls, source: Source) -> Model:
        if not source.content.startswith(MAGIC):
            raise GrammarError(f"{source.path}: not a model from `tflex train`")
        try:
            _, version, header_size = _OPENING.unpack_from(source.content)
            if not 1 <= version <= FORMAT_VERSION:
                raise GrammarError(
                    f"{source.path}: the model's format is version {version}, and this release"
                    f" reads up to version {FORMAT_VERSION}; upgrade TFLEX"
                )
            body = _body(memoryview(source.content)[_OPENING.size :], version)
            return cls._from_body(body, header_size, version)
        except (struct.error, zlib.error, ValueError, TypeError, KeyError, AttributeError):
            raise GrammarError(f"{source.path}: the model is damaged") from None

    @classmethod
    def _from_body(cls, body: memoryview, header_size: int, version: int) -> Model:
        fields = json.loads(bytes(body[:header_size]))
        at = header_size + _RULE.size * fields.pop("rules")
        backbone = dict(_RULE.iter_unpack(body[header_size:at]))
        for name, size in fields.get("arrays", {}).items():
            fields["arrays"][name] = body[at : at + size]
            at += size + -size % 8
        if "network" in fields:
            fields["network"] = NetworkHeader(**fields["network"])
        model = cls(backbone=backbone, weights=bytes(body[at:]), **fields)
        n_weights = len(model.weights)
        weights_fit = n_weights.bit_count() == 1 if version == _OF_FEATURES else n_weights == 0
        if not (weights_fit and all(map(math.isfinite, [model.cutoff, *backbone.values()]))):
            raise ValueError
        return model


def _body(stored: memoryview, version: int) -> memoryview:
    """A network's weights hardly compress, and are used where they lie."""
    if version == _OF_FEATURES:
        stream = zlib.decompressobj()
        body = memoryview(stream.decompress(stored, _MOST_UNPACKED_BYTES))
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
    labels = memoryview(compiled.arrays["labels"]).cast("I")[::3]  # each row's name
    own = memoryview(compiled.arrays["scores"]).cast("d")
    scores = array("d", map(model.backbone.get, labels, own))
    arrays = compiled.arrays | {"backbone": scores.tobytes()}
    arrays |= {f"network/{name}": values for name, values in model.arrays.items()}
    if not model.network:
        arrays["weights"] = model.weights
    return replace(compiled, cutoff=model.cutoff, arrays=arrays, network=model.network)
