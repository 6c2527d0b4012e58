"""Training in 16-bit floats, which is several times as fast where the processor has them."""

from pathlib import Path

import torch

HAS_BFLOAT16 = "avx512_bf16" in Path("/proc/cpuinfo").read_text()


def mixed_precision() -> torch.autocast:
    return torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16)
