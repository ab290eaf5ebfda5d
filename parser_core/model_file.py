"""The model file: a zip archive of JSON and raw numbers. Nothing in it is ever run."""

from __future__ import annotations

import json
import os
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parser_core.calibration import Calibration
from parser_core.errors import FormatError, InputError
from parser_core.grammar.counts import ROOT, Counts, Rule, Settings
from parser_core.learning.function_tags import SLOTS, STEP, FunctionTagger
from parser_core.learning.lstm import Array
from parser_core.learning.network import Shape, step_of
from parser_core.learning.scorer import Scorer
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


class Parts(NamedTuple):
    counts: Counts
    settings: Settings
    functions: FunctionTagger
    credit: str = ""
    scorer: Scorer | None = None
    calibration: Calibration = Calibration()


def write_model(path: Path, parts: Parts) -> None:
    """The same model gives the same file. A failure leaves what was at `path` untouched."""
    counts, scorer = parts.counts, parts.scorer
    documents = {
        "manifest.json": {
            "format": FORMAT,
            "version": VERSION,
            "credit": parts.credit,
            "settings": asdict(parts.settings),
            "calibration": parts.calibration,
            "scorer": scorer and _describe(scorer),
        },
        "rules.json": sorted((*rule, count) for rule, count in counts.rules.items()),
        "words.json": sorted((*key, count) for key, count in counts.words.items()),
        "chains.json": sorted(counts.chains.items()),
        "functions.json": parts.functions.classes,
    }
    steps = {"functions.i16": parts.functions.weights / STEP} | {
        f"scorer/{number}/{name}.i16": array / step_of(name)
        for number, weights in enumerate(scorer.networks if scorer else ())
        for name, array in weights.items()
    }
    members = {
        name: json.dumps(value, separators=(",", ":")).encode() for name, value in documents.items()
    }
    members |= {name: np.round(array).astype("<i2").tobytes() for name, array in steps.items()}
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            with zipfile.ZipFile(stream, "w") as archive:
                for name, content in members.items():
                    archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path}: the model cannot be written there ({error.strerror}).") from None
    finally:
        if partial.exists():
            partial.unlink()


def read_model(path: Path) -> Parts:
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


def _read(archive: zipfile.ZipFile, name: str) -> Parts:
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

    def array(member_name: str, shape: tuple[int, ...], step: float | np.float32) -> Array:
        return np.asarray(
            np.frombuffer(content(member_name), "<i2").reshape(shape) * np.float32(step)
        )

    classes = {label: [*map(str, tags)] for label, tags in dict(member("functions.json")).items()}
    functions = FunctionTagger(classes, array("functions.i16", (SLOTS,), STEP))
    calibration = Calibration(*((float(a), float(b)) for a, b in manifest["calibration"]))
    scorer = None
    if given := manifest["scorer"]:
        chains, tags = tuple(map(tuple, given["chains"])), tuple(given["tags"])
        shapes = Shape(len(chains) + 1, len(tags), *map(int, given["sizes"])).of_weights()
        networks = tuple(
            {
                key: array(f"scorer/{number}/{key}.i16", size, step_of(key))
                for key, size in shapes.items()
            }
            for number in range(given["networks"])
        )
        scorer = Scorer(chains, tags, networks, float(given["weight"]), str(given["encoder"]))
        if not (
            networks and 0 < scorer.weight <= 5 and bool(scorer.encoder) == ("projection" in shapes)
        ):
            raise ValueError
    if not (all(classes.values()) and np.isfinite(calibration).all()):
        raise ValueError
    return Parts(counts, settings, functions, str(manifest["credit"]), scorer, calibration)


def _describe(scorer: Scorer) -> dict[str, Any]:
    weights = scorer.networks[0]
    return {
        "chains": scorer.chains,
        "tags": scorer.tags,
        "weight": scorer.weight,
        "encoder": scorer.encoder,
        "networks": len(scorer.networks),
        "sizes": [
            len(weights.get("projection", ())),
            weights["embedding"].shape[1],
            weights["recurrent0"].shape[1],
            len(weights["chains"]),
        ],
    }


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
