"""The files that let a stopped training go on."""

from pathlib import Path
from typing import Any

import torch

from tflex.errors import JobError


def save(value: object, file: Path) -> None:
    """Whole or not at all."""
    draft = file.with_suffix(".draft")
    try:
        torch.save(value, draft)
        draft.replace(file)
    except (OSError, RuntimeError):  # PyTorch reports a full disk as the second
        raise JobError(f"{file}: cannot write the checkpoint; is the disk full?") from None


def load(file: Path, mmap: bool = False) -> Any:
    try:
        return torch.load(file, weights_only=True, mmap=mmap)
    except Exception:  # PyTorch's reader raises whatever the damage leads it to
        raise JobError(f"{file}: cannot read the checkpoint; delete it to redo it") from None
