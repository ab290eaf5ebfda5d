"""Encoders of the other families, through Transformers. They need the `neural` extra."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from parser_core.scorers.encoder.checkpoint import Array
from parser_core.scorers.encoder.pieces import LONGEST_WINDOW
from parser_core.trees import InputError, Span


class _Encoding(NamedTuple):
    ids: list[int]
    special_tokens_mask: list[int]
    offsets: list[Span]  # none, for not every tokenizer has them


class PyTorchRuntime:
    def __init__(self, name: str, revision: str) -> None:
        if not (find_spec("torch") and find_spec("transformers")):
            raise InputError(
                f"The encoder {name} needs PyTorch and Transformers. Only the BERT, RoBERTa and "
                "XLM-R families run without, from a model.safetensors and a tokenizer.json. In "
                "ippann's folder, install them with: pip install '.[neural]'"
            )
        self._torch, transformers = import_module("torch"), import_module("transformers")
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        source = {"revision": revision or "main", "trust_remote_code": False}
        self._tokenizer = transformers.AutoTokenizer.from_pretrained(
            name, add_prefix_space=True, **source
        )
        model = transformers.AutoModel.from_pretrained(name, **source)
        accelerator = self._torch.accelerator.current_accelerator(check_available=True)
        self._device = accelerator or self._torch.device("cpu")
        model = model.get_encoder() if model.config.is_encoder_decoder else model
        self._model = model.float().eval().to(self._device)
        positions = getattr(model.config, "max_position_embeddings", None) or LONGEST_WINDOW
        self.longest: int = min(self._tokenizer.model_max_length, positions)
        self.unknown: int = self._tokenizer.unk_token_id or 0
        self._lock = threading.Lock()

    def tokenize(self, text: str, framed: bool) -> _Encoding:
        with self._lock:
            found = self._tokenizer(
                text, add_special_tokens=framed, return_special_tokens_mask=True
            )
        return _Encoding(found["input_ids"], found["special_tokens_mask"], [])

    def hidden_states(self, texts: Sequence[Sequence[int]]) -> list[Array]:
        torch, width = self._torch, max(map(len, texts))
        padding = [self._tokenizer.pad_token_id or 0]
        ids = torch.tensor([[*text, *padding * (width - len(text))] for text in texts])
        mask = torch.arange(width) < torch.tensor([len(text) for text in texts])[:, None]
        with self._lock, torch.inference_mode():
            output = self._model(
                input_ids=ids.to(self._device),
                attention_mask=mask.long().to(self._device),
                output_hidden_states=True,
            )
            return [layer.cpu()[:, :width][mask].numpy() for layer in output.hidden_states]
