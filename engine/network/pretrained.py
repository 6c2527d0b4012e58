"""A pretrained encoder from Hugging Face, as a vector for each word. It needs an extra."""

import os
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import TYPE_CHECKING

from tflex.errors import GrammarError

if TYPE_CHECKING:
    from torch import Tensor

#: The upper layers know less of syntax than these, so they are not run.
_LAYERS, _AVERAGED_LAYERS = 8, 4
_MOST_PIECES_OF_WORD, _MOST_WORDS = 6, 80  # so that a window stays within 512 pieces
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
            self._model = AutoModel.from_pretrained(name, config=settings, dtype=torch.float32)
        except (OSError, ValueError) as error:
            cause = str(error).strip().split("\n")[0]
            raise GrammarError(
                f"cannot load the encoder {name}; it is downloaded from Hugging Face once,"
                f" or set TFLEX_ENCODER to a folder that has it: {cause}"
            ) from None
        self.width: int = settings.hidden_size
        self._opening, *_, self._closing = self._tokenizer("a")["input_ids"]
        self._pieces = lru_cache(1 << 16)(self._split)

    def vectors(self, sentences: Sequence[Sequence[str]]) -> list["Tensor"]:
        """For each sentence, a row for each word. They are encoded in one batch."""
        import torch

        windows = [
            self._window(words[first : first + _MOST_WORDS])
            for words in sentences
            for first in range(0, len(words), _MOST_WORDS)
        ]
        rows = [torch.tensor([self._opening, *chain(*window), self._closing]) for window in windows]
        batch = torch.nn.utils.rnn.pad_sequence(rows, True, self._tokenizer.pad_token_id)
        mask = torch.arange(batch.shape[1]) < torch.tensor([[len(row)] for row in rows])
        with torch.no_grad():
            layers = self._model(batch, attention_mask=mask, output_hidden_states=True)
        states = torch.stack(layers.hidden_states[-_AVERAGED_LAYERS:]).mean(0)
        words = []
        for window, state in zip(windows, states, strict=True):
            sizes = torch.tensor(list(map(len, window)))
            words.append(torch.segment_reduce(state[1 : 1 + sizes.sum()], "mean", lengths=sizes))
        return list(torch.split(torch.cat(words), list(map(len, sentences))))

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


@cache
def encoder_named(name: str) -> PretrainedEncoder:
    """For parsing: one for the process, on one thread, as an actor has one core."""
    encoder = PretrainedEncoder(name)
    import torch

    torch.set_num_threads(1)
    return encoder
