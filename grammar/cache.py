"""Loading a grammar through the cache of compiled grammars."""

import contextlib
import functools
import gc
import hashlib
import os
import sys
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import platformdirs

from tflex.errors import GrammarError
from tflex.grammar.compile.compiled import FORMAT_VERSION, CompiledGrammar
from tflex.grammar.compile.signs import without_backbone
from tflex.grammar.mem_model import is_mem, read_mem
from tflex.grammar.notations import notation_for
from tflex.grammar.sources import OWN_MODEL, Source, fingerprint, is_delphin, is_model
from tflex.grammar.trained import with_model

_MOST_FILES = 64


def load(sources: list[Source], insert: Sequence[str] = (), cost: float = 0) -> CompiledGrammar:
    """The compiled grammar, with its model, and with the categories to `insert` at that cost."""
    compiled = _load_rules([source for source in sources if not is_model(source)], insert, cost)
    if not (model := next(filter(is_model, sources), None)):
        return compiled
    if is_delphin(sources) and model.name == OWN_MODEL and not model.content:
        problem = f"{model.path}: the model is missing or empty, so readings are not ranked"
        return replace(compiled, problems=[*compiled.problems, problem])
    if not is_mem(model):
        return with_model(compiled, sources, model)
    if not is_delphin(sources):
        raise GrammarError(f"{model.path}: a .mem model ranks only a DELPH-IN grammar's readings")
    read = _cached(fingerprint([model._replace(name=str(model.path))]), lambda: _mem(model))
    arrays = compiled.arrays | read.arrays
    return replace(compiled, arrays=arrays, problems=compiled.problems + read.problems)


def _load_rules(sources: list[Source], insert: Sequence[str], cost: float) -> CompiledGrammar:
    # A DELPH-IN grammar's messages have whole paths, so a copy of it needs tables of its own.
    place = str(sources[0].path) if is_delphin(sources) else None
    identity = fingerprint(sources), place, (insert, cost) if insert else None
    key = hashlib.sha256(repr(identity).encode()).hexdigest()
    return _cached(key, lambda: _compile(sources, insert, cost))


def _mem(model: Source) -> CompiledGrammar:
    """As a grammar without rules, so that it is cached too: it may have millions of lines."""
    arrays, problems = read_mem(model)
    empty = without_backbone("", [], {}, problems)
    return replace(empty, arrays=dict(arrays))


def _cached(key: str, make: Callable[[], CompiledGrammar]) -> CompiledGrammar:
    """A cache that is damaged or cannot be written only costs time."""
    file = cache_folder() / f"{key[:32]}-{_compiler_identity()}.grammar"
    with contextlib.suppress(OSError, ValueError):
        return CompiledGrammar.from_bytes(file.read_bytes())
    compiled = make()
    with contextlib.suppress(OSError):
        _store(compiled, file)
    return compiled


def cache_folder() -> Path:
    return Path(os.environ.get("TFLEX_CACHE") or platformdirs.user_cache_dir("tflex"))


def _compile(sources: list[Source], insert: Sequence[str], cost: float) -> CompiledGrammar:
    collecting = gc.isenabled()
    gc.disable()  # the collector would walk the growing grammar again and again, and free nothing
    try:
        return notation_for(sources).compile(sources, insert, cost)
    except RecursionError:
        raise GrammarError(f"{sources[0].path}: a value is nested too deeply") from None
    finally:
        if collecting:
            gc.enable()


@functools.cache
def _compiler_identity() -> str:
    """The format version and a digest of this package, so that no upgrade meets stale tables."""
    digest = hashlib.sha256(sys.byteorder.encode())
    for module in sorted(Path(__file__).parent.rglob("*.p[yx]*")):
        if module.suffix in (".py", ".pyx", ".pxd"):
            digest.update(module.read_bytes())
    return f"v{FORMAT_VERSION}-{digest.hexdigest()[:12]}"


def _store(compiled: CompiledGrammar, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(compiled.to_bytes())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
    # Every edit of a grammar leaves a file, so the oldest have to go.
    files = sorted(file.parent.glob("*-v*-*.grammar"), key=lambda old: old.stat().st_mtime)
    for old in files[:-_MOST_FILES]:
        old.unlink()
