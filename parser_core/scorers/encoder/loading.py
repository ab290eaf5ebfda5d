"""Opening an encoder, once in each process: with NumPy if it can be, or else with Transformers."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from parser_core.scorers.encoder import hub
from parser_core.scorers.encoder.checkpoint import map_weights
from parser_core.scorers.encoder.failures import unloadable
from parser_core.scorers.encoder.pieces import LONGEST_WINDOW, Splitter
from parser_core.scorers.encoder.pytorch import PyTorchRuntime
from parser_core.scorers.encoder.transformer import Transformer, is_supported
from parser_core.scorers.encoder.vectors import Encoder
from parser_core.trees import InputError

if TYPE_CHECKING:
    from tokenizers import Tokenizer

_PLAIN_TOKENIZERS = ("Bert", "Roberta", "XLMRoberta", "Camembert", "PreTrained", "")
"""These kinds of tokenizer are described in full by their tokenizer.json."""

_lock = threading.Lock()


@cache
def load_encoder(name: str, revision: str = "") -> Encoder:
    """Open an encoder, downloading it if need be. No code from its repository is ever run."""
    folder = hub.fetch_encoder(name, revision)
    with _lock:
        try:
            return _opened(name, folder)
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise unloadable(name, error) from None


@cache
def _opened(name: str, folder: Path) -> Encoder:
    revision = "" if folder == Path(name) else folder.name
    config = hub.read_json(folder / hub.CONFIG)
    options = hub.read_json(folder / hub.TOKENIZER_CONFIG)
    if not config:
        raise ValueError(f"The folder has no {hub.CONFIG}.")
    kind = options.get("tokenizer_class") or config.get("tokenizer_class") or ""
    if not (
        is_supported(config)
        and kind.partition("Tokenizer")[0] in _PLAIN_TOKENIZERS
        and all((folder / file).is_file() for file in (hub.TOKENIZER, hub.WEIGHTS))
    ):
        other = PyTorchRuntime(name, revision)
        return Encoder(revision, Splitter(other.tokenize, other.longest, other.unknown), other)
    model = Transformer(config, map_weights(folder / hub.WEIGHTS))
    tokenizer = _tokenizer(folder / hub.TOKENIZER, options)
    longest = min(options.get("model_max_length") or LONGEST_WINDOW, model.positions)
    unknown = tokenizer.token_to_id("[UNK]") or tokenizer.token_to_id("<unk>") or 0
    splitter = Splitter(
        lambda text, framed: tokenizer.encode(text, add_special_tokens=framed), longest, unknown
    )
    return Encoder(revision, splitter, model)


def _tokenizer(file: Path, options: Mapping[str, Any]) -> Tokenizer:
    """Load a tokenizer, and set it up as Transformers would."""
    from tokenizers import Tokenizer, normalizers, pre_tokenizers

    try:
        tokenizer = Tokenizer.from_file(str(file))
    except Exception as error:  # it raises nothing narrower
        raise ValueError(f"{file.name}: {error}") from None
    tokenizer.no_padding()
    tokenizer.no_truncation()
    if isinstance(tokenizer.pre_tokenizer, pre_tokenizers.ByteLevel):
        tokenizer.pre_tokenizer.add_prefix_space = True
    if isinstance(tokenizer.normalizer, normalizers.BertNormalizer) and "do_lower_case" in options:
        tokenizer.normalizer.lowercase = options["do_lower_case"]
        tokenizer.normalizer.strip_accents = options.get("strip_accents")
    return tokenizer
