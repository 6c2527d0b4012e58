"""A pretrained encoder from Hugging Face, as a vector for each word. It needs an extra."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING

from tflex.errors import GrammarError

if TYPE_CHECKING:
    from torch import Tensor

#: The upper layers know less of syntax than these, so they are not run.
_LAYERS, _AVERAGED_LAYERS = 8, 4
_MOST_PIECES_OF_WORD, _MOST_WORDS = 6, 80  # so that a window stays within 512 pieces
_ROW_SIZE = 64  # pieces; several short windows share a row of a batch
_WRITTEN_CLOSE = re.compile(r"(?i:n['\u2019]t|['\u2019](?:s|re|ve|d|ll|m))|[.,;:!?)%-]")


class PretrainedEncoder:
    def __init__(self, name: str) -> None:
        """`name` is a model's on Hugging Face, or a folder. `TFLEX_ENCODER` takes its place."""
        name = os.environ.get("TFLEX_ENCODER") or name
        try:
            import torch
            from transformers import AutoConfig, AutoModel, AutoTokenizer, logging
        except ImportError:
            raise GrammarError(
                f"the encoder {name} needs PyTorch and Transformers:"
                ' run `pip install ".[accurate]"` in a clone of TFLEX'
            ) from None
        logging.set_verbosity_error()
        logging.disable_progress_bar()
        try:
            self._tokenizer = AutoTokenizer.from_pretrained(name)
            settings = AutoConfig.from_pretrained(name)
            settings.num_hidden_layers = min(settings.num_hidden_layers, _LAYERS)
            self.model = AutoModel.from_pretrained(name, config=settings, dtype=torch.float32)
        except (OSError, ValueError) as error:
            cause = str(error).strip().split("\n")[0]
            raise GrammarError(
                f"cannot load the encoder {name}; it is downloaded from Hugging Face once,"
                f" or set TFLEX_ENCODER to a folder that has it: {cause}"
            ) from None
        self.width: int = settings.hidden_size
        self._opening, *_, self._closing = self._tokenizer("a")["input_ids"]
        self._pieces = lru_cache(1 << 16)(self._split)

    def adapt(self, arrays: Mapping[str, bytes | memoryview]) -> None:
        """Add a model's low-rank changes to the weights (Hu and others 2022), if it has any."""
        import torch

        def matrix(name: str, n_columns: int) -> "Tensor":
            weights = torch.frombuffer(bytearray(arrays[f"{name}.weights"]), dtype=torch.int8)
            scales = torch.frombuffer(bytearray(arrays[f"{name}.scales"]), dtype=torch.float32)
            if len(weights) != len(scales) * n_columns:
                raise ValueError(f"{name} does not fit the encoder")
            return weights.view(-1, n_columns) * scales[:, None]

        for name, layer in self.model.named_modules():
            if f"{name}.down.weights" in arrays:
                down = matrix(f"{name}.down", layer.in_features)
                layer.weight.data += matrix(f"{name}.up", layer.out_features).T @ down

    def vectors(self, sentences: Sequence[Sequence[str]], masked_share: float = 0) -> "Tensor":
        """Return a row for each word of each sentence. Training hides a share of the words."""
        import torch

        windows = [
            self._window(words[first : first + _MOST_WORDS])
            for words in sentences
            for first in range(0, len(words), _MOST_WORDS)
        ]
        pieces = [[self._opening, *chain(*window), self._closing] for window in windows]
        sizes = torch.tensor([len(word) for window in windows for word in window])
        is_inner = torch.tensor([0 < at < len(own) - 1 for own in pieces for at in range(len(own))])
        numbers = torch.tensor(list(chain(*pieces)))
        if masked_share:
            is_masked = (torch.rand(len(sizes)) < masked_share).repeat_interleave(sizes)
            numbers[is_inner] = numbers[is_inner].masked_fill(
                is_masked, self._tokenizer.mask_token_id
            )
        states = self._states(numbers, list(map(len, pieces)))[is_inner].float()
        return torch.segment_reduce(states, "mean", lengths=sizes)

    def _states(self, pieces: "Tensor", sizes: list[int]) -> "Tensor":
        """Encode windows of these sizes. Each attends to its own pieces alone."""
        import torch

        row_size = max(*sizes, min(_ROW_SIZE, sum(sizes)))
        starts = torch.tensor(_packed(sizes, row_size))
        counts = torch.tensor(sizes)
        positions = torch.arange(len(pieces)) - (counts.cumsum(0) - counts).repeat_interleave(
            counts
        )
        places = starts.repeat_interleave(counts) + positions
        batch = torch.zeros(3, (int(starts.max()) // row_size + 1) * row_size, dtype=torch.long)
        # RoBERTa counts positions from after its padding's number.
        first = getattr(self.model.embeddings, "padding_idx", -1) + 1
        windows = torch.arange(1, len(sizes) + 1).repeat_interleave(counts)
        batch[:, places] = torch.stack([pieces, positions + first, windows])
        numbers, positions, windows = batch.view(3, -1, row_size)
        layers = self.model(
            numbers,
            attention_mask=(windows[:, :, None] == windows[:, None])[:, None],
            position_ids=positions,
            token_type_ids=torch.zeros_like(numbers),
            output_hidden_states=True,
        ).hidden_states
        return torch.stack(layers[-_AVERAGED_LAYERS:]).mean(0).flatten(0, 1)[places]

    def _window(self, words: Sequence[str]) -> list[list[int]]:
        """The encoder has read running text, so it gets the spaces that such text would have."""
        return [
            self._pieces(word if _WRITTEN_CLOSE.fullmatch(word) or before in "-($" else f" {word}")
            for before, word in zip([" ", *words], words, strict=False)
        ]

    def _split(self, text: str) -> list[int]:
        printable = text.encode(errors="replace").decode()
        pieces: list[int] = self._tokenizer(printable, add_special_tokens=False)["input_ids"]
        return pieces[:_MOST_PIECES_OF_WORD] or [self._tokenizer.unk_token_id]


def _packed(sizes: list[int], row_size: int) -> list[int]:
    """Return where each size starts in rows that are laid end to end: the first that has room.

    >>> _packed([3, 6, 4], 8)
    [12, 0, 8]
    """
    starts, used = [0] * len(sizes), list[int]()
    for at in sorted(range(len(sizes)), key=lambda at: -sizes[at]):
        row = next((n for n, size in enumerate(used) if size + sizes[at] <= row_size), len(used))
        if row == len(used):
            used.append(0)
        starts[at] = row * row_size + used[row]
        used[row] += sizes[at]
    return starts


def encoder_for_parsing(name: str, adapters: Mapping[str, bytes | memoryview]) -> PretrainedEncoder:
    """Load it to run on one thread, as an actor has one core."""
    encoder = PretrainedEncoder(name)
    import torch

    torch.set_num_threads(1)
    encoder.model.requires_grad_(False)
    encoder.adapt(adapters)
    return encoder
