"""Fine-tuning an encoder by low-rank changes to its weights (Hu and others 2022).

They are small enough to ship in a model, while the encoder itself is downloaded.
"""

import re

import torch
from torch import Tensor, nn
from torch.nn.functional import linear

from tflex.engine.training.network.layers import quantized

_RANK = 32
#: Blocks from the third on. The lowest gain little, and leaving them out shortens the way back.
_ADAPTED = re.compile(r"\.([2-9]|\d\d)\.")


class Adapted(nn.Module):
    """A frozen linear layer, plus the product of two thin matrices that are trained."""

    def __init__(self, frozen: nn.Linear) -> None:
        super().__init__()
        self.frozen = frozen
        self.down = nn.Parameter(torch.randn(_RANK, frozen.in_features) / frozen.in_features**0.5)
        self.up = nn.Parameter(torch.zeros(_RANK, frozen.out_features))

    def forward(self, values: Tensor) -> Tensor:
        rows = values.flatten(0, -2)
        outputs: Tensor = self.frozen(rows)
        down, up = self.down.to(outputs.dtype), self.up.to(outputs.dtype)
        return outputs.addmm_(linear(rows, down), up).view(*values.shape[:-1], -1)


def add_adapters(model: nn.Module) -> dict[str, Adapted]:
    """Freeze the model, and wrap the linear layers of its upper blocks. Return them by name."""
    model.requires_grad_(False)
    adapters = {
        name: Adapted(layer)
        for name, layer in model.named_modules()
        if isinstance(layer, nn.Linear) and _ADAPTED.search(name)
    }
    for name, adapter in adapters.items():
        model.set_submodule(name, adapter)
    return adapters


def adapter_arrays(adapters: dict[str, Adapted]) -> dict[str, bytes]:
    """Return them as `PretrainedEncoder.adapt` reads them, under `adapters/`."""
    arrays: dict[str, bytes] = {}
    for name, adapter in adapters.items():
        arrays |= quantized(f"adapters/{name}.down", adapter.down)
        arrays |= quantized(f"adapters/{name}.up", adapter.up)
    return arrays
