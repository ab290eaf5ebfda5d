"""An encoder's weights, mapped from their safetensors file, so that all processes share them.

The `safetensors` library copies what it reads, so the format's one header is read here.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from parser_core.formats import flush_to_disk

Array = NDArray[np.float32]

_TYPES = {"F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_OLD_NAMES = {"gamma": "weight", "beta": "bias"}
_LONGEST_HEADER = 2**24


def map_weights(file: Path) -> dict[str, Array]:
    """Map the embeddings and the layers as 32-bit floats, named without the family's prefix.

    BLAS needs such floats at aligned addresses, and many published files have neither. Those are
    rewritten once, into the hub's cache.
    """
    tensors = _mapped(file)
    if all(array.dtype == np.float32 and array.flags.aligned for array in tensors.values()):
        return tensors
    try:
        copy = _place_for_copy(file)
        if not copy.exists():
            _write(tensors, copy)
        return _mapped(copy)
    except OSError:  # a cache that is full or read-only: this process keeps its own copy
        return {name: _floats(array) for name, array in tensors.items()}


def _mapped(file: Path) -> dict[str, Array]:
    content = np.asarray(np.memmap(file, np.uint8, "r"))
    size = int.from_bytes(content[:8].tobytes(), "little")
    if size > _LONGEST_HEADER:
        raise ValueError(f"{file.name} is not a safetensors file")
    cut_short = f"{file.resolve()} is cut short. Delete it, and download it again."
    if 8 + size > len(content):
        raise ValueError(cut_short)
    data, tensors = content[8 + size :], {}
    for key, tensor in json.loads(content[8 : 8 + size].tobytes()).items():
        stem, _, last = key.removeprefix("bert.").removeprefix("roberta.").rpartition(".")
        if stem.startswith(("embeddings.", "encoder.layer.")):
            start, end = tensor["data_offsets"]
            if end > len(data):
                raise ValueError(cut_short)
            array = data[start:end].view(_TYPES[tensor["dtype"]]).reshape(tensor["shape"])
            tensors[f"{stem}.{_OLD_NAMES.get(last, last)}"] = array
    return tensors


def _floats(array: np.ndarray) -> Array:
    if array.dtype == np.uint16:  # bfloat16 is the upper half of a float
        return (array.astype(np.uint32) << 16).view(np.float32)
    return array.astype(np.float32)


def _place_for_copy(file: Path) -> Path:
    from huggingface_hub import constants

    status = file.stat()
    identity = f"{file.resolve()} {status.st_size} {status.st_mtime_ns}"
    folder = Path(constants.HF_ASSETS_CACHE) / "ippann"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{hashlib.sha256(os.fsencode(identity)).hexdigest()[:32]}.safetensors"


def _write(tensors: Mapping[str, np.ndarray], path: Path) -> None:
    described, end = {}, 0
    for name, array in tensors.items():
        start, end = end, end + 4 * array.size
        described[name] = {"dtype": "F32", "shape": array.shape, "data_offsets": [start, end]}
    header = json.dumps(described).encode()
    header += b" " * (-(8 + len(header)) % 64)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(len(header).to_bytes(8, "little") + header)
            for array in tensors.values():
                _floats(array).tofile(stream)
            flush_to_disk(stream)
        if not path.exists():  # Windows cannot replace a copy that another process has mapped
            partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
