"""Word vectors from a pretrained Hugging Face encoder, which is never changed. Needs PyTorch."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parser_core.trees import InputError

Vectors = NDArray[np.float16]

_LONGEST_WINDOW = 512
_PIECES_A_BATCH = 1500
_PIECES_A_WORD = 16


def check_installed() -> None:
    if not (find_spec("torch") and find_spec("transformers")):
        raise InputError(
            "An encoder needs PyTorch and Transformers. In ippann's folder, install them with: "
            "pip install '.[neural]'"
        )


@cache
def load_encoder(name: str) -> Encoder:
    check_installed()
    return Encoder(name)


class Encoder:
    """A word's vector is the mean of its pieces', in the middle layers and in the upper ones."""

    def __init__(self, name: str) -> None:
        self._torch, transformers = import_module("torch"), import_module("transformers")
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:  # no code from the model's repository is ever run
            self._tokenizer = transformers.AutoTokenizer.from_pretrained(
                name, add_prefix_space=True, trust_remote_code=False
            )
            model = transformers.AutoModel.from_pretrained(name, trust_remote_code=False)
        except (OSError, ValueError, KeyError) as error:
            cause = str(error).strip().splitlines()[0]
            raise InputError(
                f"The encoder {name!r} cannot be loaded. Give 'none', 'features', or the name or "
                f"folder of a Hugging Face model. ({cause})"
            ) from None
        accelerator = self._torch.accelerator.current_accelerator(check_available=True)
        self._device = accelerator or self._torch.device("cpu")
        model = model.get_encoder() if model.config.is_encoder_decoder else model
        self._model = model.float().eval().to(self._device)
        positions = getattr(model.config, "max_position_embeddings", None) or _LONGEST_WINDOW
        self.window = min(self._tokenizer.model_max_length, positions, _LONGEST_WINDOW) - 4
        # The special pieces that stand before and after a text.
        probe = self._tokenizer("a", return_special_tokens_mask=True)
        ids, special = probe["input_ids"], probe["special_tokens_mask"]
        self._before, self._after = (
            ids[: special.index(0)],
            ids[len(ids) - special[::-1].index(0) :],
        )
        self._lock = threading.Lock()
        self.vectors = lru_cache(maxsize=256)(self._one)

    def _one(self, tokens: tuple[str, ...]) -> Vectors:
        return next(self.encode([tokens]))

    def encode(self, sentences: Sequence[Sequence[str]]) -> Iterator[Vectors]:
        """For each sentence in turn, [token, dimension]. Sort them by length, for speed."""
        held: list[list[list[int]]] = []
        for number, tokens in enumerate(sentences, 1):
            with self._lock:
                words = self._tokenizer(list(tokens), add_special_tokens=False)["input_ids"]
            held.append(
                [ids[:_PIECES_A_WORD] or [self._tokenizer.unk_token_id or 0] for ids in words]
            )
            if (
                number == len(sentences)
                or sum(len(w) for one in held for w in one) > _PIECES_A_BATCH
            ):
                yield from self._words(held)
                held = []

    def _words(self, sentences: list[list[list[int]]]) -> Iterator[Vectors]:
        """A long sentence is read in overlapping windows, each trusted most at its centre."""
        texts = [[piece for word in words for piece in word] for words in sentences]
        half = self.window // 2
        windows = [
            (n, at)
            for n, text in enumerate(texts)
            for at in range(0, max(len(text) - half, 1), half)
        ]
        states = self._run([texts[n][at : at + self.window] for n, at in windows])
        totals = [np.zeros((len(text), states.shape[2] + 1), np.float32) for text in texts]
        for (n, at), state in zip(windows, states, strict=True):
            part = totals[n][at : at + self.window]
            trust = np.minimum(np.arange(len(part)), np.arange(len(part))[::-1])[:, None] + 1
            part[:, :-1] += trust * state[: len(part)]
            part[:, -1:] += trust
        for words, total in zip(sentences, totals, strict=True):
            sizes = np.array([len(word) for word in words])
            sums = np.add.reduceat(total[:, :-1] / total[:, -1:], np.cumsum(sizes) - sizes)
            yield (sums / sizes[:, None]).astype(np.float16)

    def _run(self, texts: list[list[int]]) -> Any:
        torch, rows = self._torch, [self._before + text + self._after for text in texts]
        width, padding = max(map(len, rows)), self._tokenizer.pad_token_id or 0
        ids = torch.tensor([row + [padding] * (width - len(row)) for row in rows])
        mask = torch.arange(width) < torch.tensor([len(row) for row in rows])[:, None]
        with self._lock, torch.inference_mode():
            output = self._model(
                input_ids=ids.to(self._device),
                attention_mask=mask.long().to(self._device),
                output_hidden_states=True,
            )
            layers = torch.stack(output.hidden_states)
            count = len(layers)
            parts = layers[count // 3 : 2 * count // 3].mean(0), layers[2 * count // 3 :].mean(0)
            # A few dimensions are huge and nearly constant, and would drown the rest.
            scaled = [(part / part.abs().mean(-1, keepdim=True)).clamp(-5, 5) for part in parts]
            return torch.cat(scaled, -1)[:, len(self._before) :].cpu().numpy()
