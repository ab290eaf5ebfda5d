"""A learner as its difference from its base model, which is quick to store after every tree.

Version 2 of the snapshot added the decorator. Version 3 adds the record, the optimiser's state and
moved embeddings, and keeps the counts that the rules were estimated from in a member of their own.
"""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from parser_core.chart import Reranker
from parser_core.decoration import DECORATOR_MEMBER, decorator_members, read_decorator
from parser_core.formats import BoundedZip
from parser_core.model import Model, parts_of
from parser_core.pcfg import Counts
from parser_core.scorers import Adaptation, CorrectionMemory, GuideWeights
from parser_core.training.examples import TrainingExamples
from parser_core.training.online import Learner
from parser_core.training.record import Record
from parser_core.training.stepwise import Estimate, OnlineCounts

_ESTIMATE = "estimate.json"
_RERANKER, _RERANKER_SQUARES, _GUIDES = "reranker.i32", "reranker_squares.i32", "guides.i32"
"""Each has the slots whose weights differ from the base's, and then those weights."""
_SQUARES = "squares/"


def pack_learner(learner: Learner) -> bytes:
    """Return a snapshot of all but the learner's examples, which only the next update needs."""
    adaptation, counts, base = learner.adaptation, learner.counts, parts_of(learner.base)
    arrays = _arrays(adaptation) if adaptation else {}
    state = {
        "version": 3,
        "scale": counts.scale,
        "recent": counts.recent.to_json(),
        "waiting": counts.waiting,
        "one_spelling": base.settings.one_spelling,
        "recall": learner.memory.to_json(),
        "record": learner.record,
        "share": learner.share,
        "inventories": adaptation and [adaptation.scorer.chains, adaptation.scorer.tags],
        "steps": adaptation.steps if adaptation else 0,
        "shapes": {name: array.shape for name, array in arrays.items()},
        "types": {name: array.dtype.str for name, array in arrays.items()},
        "tag_tally": learner.guides.tag_tally if learner.guides else {},
    }
    members = {"state.json": json.dumps(state).encode(), _ESTIMATE: counts.estimate.content}
    if learner.reranker:
        members[_RERANKER] = _changes(
            (base.reranker or Reranker()).with_both_tables().weights, learner.reranker.weights
        )
    if (squares := learner.reranker_squares) is not None:
        members[_RERANKER_SQUARES] = _changes(np.zeros_like(squares), squares)
    if learner.guides:
        members[_GUIDES] = _changes((base.guides or GuideWeights()).steps, learner.guides.steps)
    members |= decorator_members(learner.decorator, base.decorator)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content, zipfile.ZIP_DEFLATED, 1)
        for name, array in arrays.items():
            archive.writestr(name, array.tobytes())
    return stream.getvalue()


def unpack_learner(
    content: bytes,
    base: Model,
    examples: TrainingExamples,
    start: Callable[[], Model] | None = None,
) -> Learner:
    """Open a snapshot of any version. It shares with `base` all that has not changed."""
    archive = BoundedZip(io.BytesIO(content), "A stored parser")
    state, parts = archive.read_json("state.json"), parts_of(base)
    if parts.settings.one_spelling and not state.get("one_spelling"):
        # It began from no parser, and that base is not stored but made afresh.
        base = Model(parts._replace(settings=replace(parts.settings, one_spelling=False)))
    learner, changed = replace(Learner.of(base, examples), start=start), dict[str, Any]()
    if state["version"] > 1:
        described = archive.read_json(DECORATOR_MEMBER)
        changed["decorator"] = read_decorator(described, archive.read, parts.decorator)
    if state["version"] > 2:
        estimate, recent = Estimate.read(archive.read(_ESTIMATE), base), state["recent"]
        counts = OnlineCounts(estimate, Counts.from_json(recent), state["scale"], state["waiting"])
        changed |= {"record": Record.from_json(state["record"]), "share": state["share"]}
    else:
        estimate = Estimate(base, Counts.from_json(state["added"]), state["scale"])
        counts = OnlineCounts(estimate, scale=state["scale"])
    if learner.adaptation:
        changed["adaptation"] = _adaptation(learner.adaptation, archive, state)
    if _RERANKER in archive.namelist():
        before = (learner.reranker or Reranker()).weights
        changed["reranker"] = Reranker(_changed(before, archive.read(_RERANKER)))
    if examples and _RERANKER_SQUARES in archive.namelist():  # only further learning needs them
        zeros = np.zeros(len(before), np.uint16)
        changed["reranker_squares"] = _changed(zeros, archive.read(_RERANKER_SQUARES))
    if _GUIDES in archive.namelist():
        steps = _changed((parts.guides or GuideWeights()).steps, archive.read(_GUIDES))
        changed["guides"] = GuideWeights(steps, state.get("tag_tally", {}))
    memory = CorrectionMemory.from_json(state["recall"])
    return replace(learner, counts=counts, memory=memory, **changed)


def _arrays(adaptation: Adaptation) -> dict[str, np.ndarray]:
    """Return the arrays to store. Adapted weights are already rounded to 16 bits."""
    weights = {
        f"{number}/{name}": array.astype("<f2" if array.dtype.kind == "f" else "<i4")
        for number, network in enumerate(adaptation.scorer.networks)
        for name, array in network.items()
        if name != "embedding"
    }
    return weights | {
        f"{number}/{_SQUARES}{name}": array.astype("<f4")
        for number, squares in enumerate(adaptation.squares)
        for name, array in squares.items()
    }


def _adaptation(blank: Adaptation, archive: BoundedZip, state: Mapping[str, Any]) -> Adaptation:
    networks = tuple(map(dict, blank.scorer.networks))
    squares = tuple(dict[str, np.ndarray]() for _ in networks)
    for member, shape in state["shapes"].items():
        number, _, name = member.partition("/")
        kind = state.get("types", {}).get(member, "<f2")
        array = np.frombuffer(archive.read(member), kind).reshape(shape)
        own = (squares if name.startswith(_SQUARES) else networks)[int(number)]
        own[name.removeprefix(_SQUARES)] = array.astype(np.float32) if kind == "<f2" else array
    chains, tags = tuple(map(tuple, state["inventories"][0])), tuple(state["inventories"][1])
    scorer = replace(blank.scorer, chains=chains, tags=tags, networks=networks)
    return Adaptation(scorer, squares, state.get("steps", 0))


def _changes(before: np.ndarray, after: np.ndarray) -> bytes:
    slots = np.flatnonzero(before != after)
    return np.stack([slots, after[slots]]).astype("<i4").tobytes()


def _changed(before: np.ndarray, changes: bytes) -> np.ndarray:
    if not changes:
        return before
    after, (slots, weights) = before.copy(), np.frombuffer(changes, "<i4").reshape(2, -1)
    after[slots] = weights
    return after
