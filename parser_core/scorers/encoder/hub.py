"""Finding an encoder's files: in a folder, in the Hugging Face cache, or on the hub.

`huggingface_hub` is slow to import, and most runs need no encoder, so it is imported late.
"""

from __future__ import annotations

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from parser_core.scorers.encoder.failures import download_failure, unloadable
from parser_core.scorers.encoder.transformer import is_supported
from parser_core.trees import Progress

CONFIG, TOKENIZER_CONFIG = "config.json", "tokenizer_config.json"
TOKENIZER, WEIGHTS = "tokenizer.json", "model.safetensors"
_FILES = (TOKENIZER_CONFIG, TOKENIZER, WEIGHTS)
_REPORTS = 20


class Offer(NamedTuple):
    """An encoder that ippann recommends, at the revision that it was tried with."""

    name: str
    revision: str
    size: str


ENGLISH_ENCODER = Offer(
    "FacebookAI/roberta-base", "e2da8e2f811d1448a5b465c236feacd80ffbac7b", "500 MB"
)
MULTILINGUAL_ENCODER = Offer(
    "FacebookAI/xlm-roberta-base", "e73636d4f797dec63c3081bb6ed5c7b0bb3f2089", "1.1 GB"
)
_REVISIONS = {offer.name: offer.revision for offer in (ENGLISH_ENCODER, MULTILINGUAL_ENCODER)}


def local_encoder(name: str, revision: str = "") -> Path | None:
    """Return an encoder's folder if nothing has to be downloaded, without using the network."""
    if Path(name).is_dir():
        return Path(name)
    from huggingface_hub import try_to_load_from_cache

    with suppress(ValueError, OSError):
        config = try_to_load_from_cache(name, CONFIG, revision=revision or _REVISIONS.get(name))
        if isinstance(config, str):
            folder = Path(config).parent
            # The cache also remembers which files the hub does not have.
            known = (try_to_load_from_cache(name, file, revision=folder.name) for file in _FILES)
            if not is_supported(read_json(folder / CONFIG)) or all(known):
                return folder
    return None


def fetch_encoder(
    name: str, revision: str = "", tell: Callable[[str], object] = lambda text: None
) -> Path:
    """Return an encoder's folder, downloading it first if need be.

    `tell` is called with the progress, and may raise to stop the download.
    """
    if folder := local_encoder(name, revision):
        return folder
    if Path(name).is_absolute():
        raise unloadable(name, "There is no such folder.")
    tell(f"Downloading the encoder {name}")
    download, told = _Download(name, revision or _REVISIONS.get(name)), 0
    download.start()
    try:
        while download.is_alive():
            download.join(0.2)
            done, total = download.megabytes
            if total and (step := _REPORTS * done // total) > told:
                told = step
                tell(
                    Progress(
                        f"Downloading the encoder {name}: {done:,} of {total:,} MB", done / total
                    )
                )
    finally:
        download.unwanted = True
    if isinstance(download.outcome, Exception):
        raise download_failure(name, download.outcome) from None
    return download.outcome


def read_json(file: Path) -> dict[str, Any]:
    """Read a JSON object. A missing file gives an empty one."""
    return dict(json.loads(file.read_bytes())) if file.is_file() else {}


class _Download(threading.Thread):
    """A download in a thread, which the caller watches for progress.

    The hub's client reports from threads of its own, where the caller's `tell` must not run.
    """

    outcome: Path | Exception

    def __init__(self, repository: str, revision: str | None) -> None:
        super().__init__(daemon=True)
        self._repository, self._revision = repository, revision
        self.megabytes, self.unwanted = (0, 0), False

    def run(self) -> None:
        from huggingface_hub.errors import RemoteEntryNotFoundError

        try:
            folder = self._get(CONFIG, self._revision).parent
            # Transformers fetches what the other families need.
            for file in _FILES if is_supported(read_json(folder / CONFIG)) else ():
                with suppress(RemoteEntryNotFoundError):
                    self._get(file, folder.name)
            self.outcome = folder
        except Exception as error:
            self.outcome = error

    def _get(self, file: str, revision: str | None) -> Path:
        from huggingface_hub import hf_hub_download

        download = self

        class Counter(tqdm):  # type: ignore[type-arg]
            def __init__(self, total: int | None = None, initial: int = 0, **looks: object) -> None:
                super().__init__(total=total, initial=initial, disable=True)

            def update(self, n: float | None = 1) -> None:
                if download.unwanted:
                    raise InterruptedError
                self.n += n or 0
                if file == WEIGHTS:
                    download.megabytes = round(self.n / 1e6), round((self.total or 0) / 1e6)

        return Path(hf_hub_download(self._repository, file, revision=revision, tqdm_class=Counter))
