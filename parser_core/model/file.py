"""The model file: a zip archive of JSON and raw numbers. Nothing in it is ever run."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np

from parser_core.chart import Calibration, Reranker
from parser_core.decoration import (
    DECORATOR_MEMBER,
    SLOTS,
    STEP,
    Decorator,
    FunctionTagger,
    decorator_members,
    read_decorator,
)
from parser_core.formats import BoundedZip, write_atomically
from parser_core.model.classic_file import classic_members, read_classic
from parser_core.model.parts import Parts
from parser_core.pcfg import ROOT, Counts, Settings
from parser_core.scorers import (
    VECTOR_STEP,
    Array,
    CorrectionMemory,
    GuideWeights,
    NetworkScorer,
    Reading,
    Shape,
    WordVectors,
    merged,
    step_of,
    tally_from_json,
)
from parser_core.trees import FormatError, InputError, check_label, check_tokens

FORMAT = "ippann-model"
VERSION = 5
"""Version 2 added remembered corrections, and weights as 16-bit floats. Version 3 has a decorator,
and a function tagger only if it came from an older file. Version 4 may have a re-ranker, classic
grammars, weights for guides, and a network that reads given tags and lemmas. In version 5, a
remembered correction may have a context, weights may be 32-bit floats, guides have a
tally, the re-ranker may have a second table, and the decorator has a scheme."""
ZIP_MARK = b"PK\x03\x04"
_RERANKER, _GUIDES = "reranker.i16", "guides.i16"

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    OverflowError,
    RuntimeError,
    TypeError,
    ValueError,
    OSError,
)


def model_bytes(parts: Parts) -> bytes:
    """Return the content of a model's file, which is always the same for the same model."""
    scorer, older = parts.network, parts.decorator.older
    arrays = ({"functions": (older.weights, np.float32(STEP))} if older else {}) | {
        f"scorer/{number}/{name}": (array, step_of(name))
        for number, weights in enumerate(scorer.networks if scorer else ())
        for name, array in merged(weights).items()
    }
    for name, array in scorer.reading.adapters.items() if scorer else ():
        arrays[f"adapters/{name}"] = array, step_of(name)
    if scorer and scorer.words:
        arrays["word_vectors"] = scorer.words.table, VECTOR_STEP
    numbers = {}
    for name, (array, step) in arrays.items():
        steps = np.round(array / step).astype("<i2")
        if (steps * step == array).all():
            numbers[f"{name}.i16"] = steps.tobytes()
        elif (array.astype("<f2") == array).all():
            numbers[f"{name}.f16"] = array.astype("<f2").tobytes()
        else:
            numbers[f"{name}.f32"] = array.astype("<f4").tobytes()
    if parts.reranker:
        numbers[_RERANKER] = parts.reranker.weights.astype("<i2").tobytes()
    if parts.guides:
        numbers[_GUIDES] = parts.guides.steps.astype("<i2").tobytes()
    numbers |= decorator_members(parts.decorator, Decorator()) | classic_members(parts.classic)
    documents = {
        "manifest": {
            "format": FORMAT,
            "version": VERSION,
            "credit": parts.credit,
            "settings": asdict(parts.settings),
            "calibration": parts.calibration,
            "scorer": scorer and _describe(scorer),
            "tag_tally": parts.guides.tag_tally if parts.guides else {},
        },
        **parts.counts.to_json(),
        **({"functions": older.classes} if older else {}),
        **({"word_vectors": scorer.words.words} if scorer and scorer.words else {}),
        "recall": parts.memory.to_json(),
    }
    members = {
        f"{name}.json": json.dumps(value, separators=(",", ":")).encode()
        for name, value in documents.items()
    }
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in (members | numbers).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that a failure leaves what was at `path` untouched."""
    try:
        write_atomically(path, content)
    except OSError as error:
        raise InputError(f"{path}: the model cannot be written there ({error.strerror}).") from None


def read_stream(stream: IO[bytes], name: str) -> Parts:
    try:
        return _read(BoundedZip(stream, name), name)
    except FormatError:
        raise
    except _DAMAGE:
        cause = "this is not an ippann model, or it is damaged. Make one with 'ippann train'."
        raise FormatError(cause, name) from None


def _read(archive: BoundedZip, name: str) -> Parts:
    content, member = archive.read, archive.read_json
    manifest = member("manifest.json")
    if manifest["format"] != FORMAT:
        raise ValueError
    if manifest["version"] > VERSION:
        raise FormatError("a newer ippann made this model. Upgrade ippann to open it.", name)
    counts = Counts.from_json({key: member(f"{key}.json") for key in ("rules", "words", "chains")})
    memory = CorrectionMemory.from_json(member("recall.json") if manifest["version"] > 1 else [])
    given = manifest["settings"]
    settings = Settings(
        int(given["horizontal"]),
        int(given["vertical"]),
        int(given["min_context"]),
        float(given["back_off"]),
        bool(given.get("one_spelling")),
    )
    _check(counts)

    def array(stem: str, shape: tuple[int, ...], step: float | np.float32) -> Array:
        if f"{stem}.i16" in archive.namelist():
            steps = np.frombuffer(content(f"{stem}.i16"), "<i2")
            return np.asarray(steps.reshape(shape) * np.float32(step))
        ending, kind = ("f16", "<f2") if f"{stem}.f16" in archive.namelist() else ("f32", "<f4")
        values = np.frombuffer(content(f"{stem}.{ending}"), kind).reshape(shape).astype(np.float32)
        if not (abs(values) < 100).all():
            raise ValueError
        return values

    older = None
    if manifest["version"] < 3 or "functions.json" in archive.namelist():
        classes = {key: [*map(str, tags)] for key, tags in dict(member("functions.json")).items()}
        if not all(classes.values()):
            raise ValueError
        older = FunctionTagger(classes, array("functions", (SLOTS,), STEP))
    if older and manifest["version"] < 3:
        decorator = Decorator.following(older)
    else:
        decorator = read_decorator(member(DECORATOR_MEMBER), content, Decorator(older=older))
    calibration = Calibration(*((float(a), float(b)) for a, b in manifest["calibration"]))
    scorer = None
    if given := manifest["scorer"]:
        chains, tags = tuple(map(tuple, given["chains"])), tuple(given["tags"])
        shapes = Shape(len(chains) + 1, len(tags), *map(int, given["sizes"])).of_weights()
        networks = tuple(
            {
                key: array(f"scorer/{number}/{key}", size, step_of(key))
                for key, size in shapes.items()
            }
            for number in range(given["networks"])
        )
        reading = Reading.from_json(
            given.get("reading", Reading().to_json()),
            lambda key, size: array(f"adapters/{key}", size, step_of(key)),
        )
        weight, encoder = float(given["weight"]), str(given["encoder"])
        vectors = None
        if "words" in shapes:
            words = tuple(map(str, member("word_vectors.json")))
            size = len(words), shapes["words"][0]
            vectors = WordVectors(words, array("word_vectors", size, VECTOR_STEP))
        habits = (bool(given.get(key)) for key in ("one_spelling", "reads_tags", "reads_lemmas"))
        scorer = NetworkScorer(chains, tags, networks, weight, encoder, reading, vectors, *habits)
        if not (
            networks and 0 < scorer.weight <= 5 and bool(scorer.encoder) == ("projection" in shapes)
        ):
            raise ValueError
    if not np.isfinite(calibration).all():
        raise ValueError
    reranker = None
    if _RERANKER in archive.namelist():
        weights = np.frombuffer(content(_RERANKER), "<i2")
        reranker = Reranker(weights)
        if reranker.with_both_tables().weights.shape != Reranker().weights.shape:
            raise ValueError
    guides = None
    if _GUIDES in archive.namelist():
        weights = np.frombuffer(content(_GUIDES), "<i2")
        guides = GuideWeights(
            weights.reshape(GuideWeights().steps.shape),
            tally_from_json(manifest.get("tag_tally", {})),
        )
    credit, classic = str(manifest["credit"]), read_classic(archive)
    parts = Parts(counts, settings, decorator, credit, (), calibration, reranker)
    return parts.having(scorer, classic, guides, memory)


def _describe(scorer: NetworkScorer) -> dict[str, Any]:
    weights = scorer.networks[0]
    return {
        "chains": scorer.chains,
        "tags": scorer.tags,
        "weight": scorer.weight,
        "encoder": scorer.encoder,
        **({"reading": scorer.reading.to_json()} if scorer.encoder else {}),
        "one_spelling": scorer.one_spelling,
        "reads_tags": scorer.reads_tags,
        "reads_lemmas": scorer.reads_lemmas,
        "networks": len(scorer.networks),
        "sizes": [
            len(weights.get("projection", ())),
            weights["embedding"].shape[1],
            weights["recurrent0"].shape[1],
            len(weights["chains"]),
            len(weights.get("words", ())),
        ],
    }


def _check(counts: Counts) -> None:
    """Refuse counts that use an undefined label, because the kernels index arrays unchecked."""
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


def holds_a_scheme(content: bytes) -> bool:
    """Say whether a model file is of a format version that has room for a scheme."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return bool(json.loads(archive.read("manifest.json"))["version"] >= 5)
