"""The model file: a zip archive of JSON and raw numbers. Nothing in it is ever run."""

from __future__ import annotations

import json
import os
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from parser_core.errors import FormatError, InputError
from parser_core.grammar.counts import ROOT, Counts, Rule, Settings
from parser_core.learning.function_tags import SLOTS, STEP, FunctionTagger
from parser_core.trees import check_label, check_tokens

FORMAT = "ippann-model"
VERSION = 1
MAX_MEMBER_BYTES = 512 * 2**20

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
    OSError,
)


def write_model(
    path: Path, counts: Counts, settings: Settings, functions: FunctionTagger, credit: str
) -> None:
    """The same counts give the same file. A failure leaves what was at `path` untouched."""
    members = {
        "manifest.json": {
            "format": FORMAT,
            "version": VERSION,
            "credit": credit,
            "settings": asdict(settings),
        },
        "rules.json": sorted((*rule, count) for rule, count in counts.rules.items()),
        "words.json": sorted((*key, count) for key, count in counts.words.items()),
        "chains.json": sorted(counts.chains.items()),
        "functions.json": functions.classes,
    }
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            with zipfile.ZipFile(stream, "w") as archive:
                for name, value in members.items():
                    text = json.dumps(value, separators=(",", ":"))
                    archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
                weights = np.round(functions.weights / STEP).astype("<i2").tobytes()
                archive.writestr(zipfile.ZipInfo("functions.i16"), weights, zipfile.ZIP_DEFLATED)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: the model cannot be written there ({error.strerror}).") from None
    finally:
        if partial.exists():
            partial.unlink()


def read_model(path: Path) -> tuple[Counts, Settings, FunctionTagger, str]:
    if not path.is_file():
        raise InputError(f"{path}: there is no such model file. The bundled model is 'english'.")
    with path.open("rb") as stream:
        try:
            return _read(zipfile.ZipFile(stream), str(path))
        except FormatError:
            raise
        except _DAMAGE:
            cause = "this is not an ippann model, or it is damaged. Make one with 'ippann train'."
            raise FormatError(cause, str(path)) from None


def _read(archive: zipfile.ZipFile, name: str) -> tuple[Counts, Settings, FunctionTagger, str]:
    def content(member_name: str) -> bytes:
        if archive.getinfo(member_name).file_size > MAX_MEMBER_BYTES:
            raise FormatError(f"a part unpacks to over {MAX_MEMBER_BYTES >> 20} MB.", name)
        return archive.read(member_name)

    def member(member_name: str) -> Any:
        return json.loads(content(member_name))

    manifest = member("manifest.json")
    if manifest["format"] != FORMAT:
        raise ValueError
    if manifest["version"] > VERSION:
        raise FormatError("a newer ippann made this model. Upgrade ippann to open it.", name)
    counts = Counts(
        rules={
            Rule(tuple(lineage), tuple((label, bool(is_tag)) for label, is_tag in children)): count
            for lineage, children, count in member("rules.json")
        },
        words={(word, tag, parent): n for word, tag, parent, n in member("words.json")},
        chains={tuple(chain): count for chain, count in member("chains.json")},
    )
    given = manifest["settings"]
    settings = Settings(
        int(given["horizontal"]),
        int(given["vertical"]),
        int(given["min_context"]),
        float(given["back_off"]),
    )
    _check(counts)
    weights = np.frombuffer(content("functions.i16"), "<i2").reshape(SLOTS) * np.float32(STEP)
    classes = {label: [*map(str, tags)] for label, tags in dict(member("functions.json")).items()}
    if not all(classes.values()):
        raise ValueError
    return counts, settings, FunctionTagger(classes, weights), str(manifest["credit"])


def _check(counts: Counts) -> None:
    """The kernels index arrays unchecked, so everything named must be defined."""
    labels = {rule.lineage[0] for rule in counts.rules} - {ROOT}
    tags = {tag for _, tag, _ in counts.words}
    for label in labels | tags:
        check_label(label)
    if counts.words:
        check_tokens([word for word, _, _ in counts.words])
    numbers = [*counts.rules.values(), *counts.words.values(), *counts.chains.values()]
    if not (
        all(1e-30 < number < 1e30 for number in numbers)
        and all(parent in labels or parent == ROOT for _, _, parent in counts.words)
        and all(chain and labels.issuperset(chain) for chain in counts.chains)
        and all(
            rule.children
            and all(isinstance(label, str) for label in rule.lineage)
            and all(label in (tags if is_tag else labels) for label, is_tag in rule.children)
            for rule in counts.rules
        )
    ):
        raise ValueError
