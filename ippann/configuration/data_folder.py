"""The folder that holds one installation's database and secrets."""

from __future__ import annotations

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from parser_core.formats import flush_to_disk
from parser_core.trees import InputError

VARIABLE = "IPPANN_DATA"


def data_folder() -> Path:
    folder = Path(os.environ.get(VARIABLE) or user_data_path("ippann", appauthor=False))
    folder = folder.expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The data folder {folder} cannot be made ({error.strerror}). "
            f"Name another with --data or {VARIABLE}."
        ) from None
    return folder


def stored_secret(path: Path) -> str:
    """Read the secret from a file that only its owner can read, making it on first use."""
    if not path.exists() or not path.stat().st_size:
        descriptor, partial = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(descriptor, "w") as stream:
            stream.write(secrets.token_urlsafe(40))
            flush_to_disk(stream)
        Path(partial).replace(path)
    return path.read_text().strip()
