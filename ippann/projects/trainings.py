"""A project's own parsers: uploaded as model files, or trained from its confirmed trees.

Training runs `ippann train` in a process of its own, so that its memory is given back and a crash
cannot take the server with it.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.db import connection, transaction

from ippann.projects import tag_sets
from ippann.projects.models import Parser, Project
from ippann.projects.parsers import model_named, path_of
from parser_core import InputError, load_model
from parser_core.decoration.layers import skeleton
from parser_core.formats.entry import Entry
from parser_core.learning.encoder import check_installed, load_encoder


def choose(project: Project, name: str) -> None:
    """From now on. A tree that has been opened stays as it is until it is edited."""
    own = {parser.key for parser in project.parsers.filter(state=Parser.State.READY)}
    if name not in ("", "english", *own):
        raise InputError("This project has no such parser. Choose one from its list.")
    if encoder := model_named(name)._encoder:
        load_encoder(encoder)
    project.model = name
    project.save(update_fields=["model"])
    if not project.closed:
        tag_sets.start_from_model(project)


def upload(project: Project, file: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "model")).open("wb") as stream:
            stream.writelines(file.chunks())
        try:
            model = load_model(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), file.name)) from None
    if model._encoder:
        check_installed()
    with transaction.atomic():
        parser = project.parsers.create(
            name=file.name, scorer=model.scorer, state=Parser.State.READY
        )
        model.save(path_of(parser.key))
    choose(project, parser.key)


def start(project: Project, scorer: str) -> threading.Thread:
    """Train in the background. The new parser is listed, and someone chooses to use it."""
    if scorer not in ("none", "features"):
        check_installed()
    if not (count := project.sentences.filter(confirmed__isnull=False).count()):
        raise InputError("There are no trees to learn from. Confirm some, or import finished ones.")
    with transaction.atomic():
        if Parser.objects.filter(state=Parser.State.TRAINING).exists():
            raise InputError("A parser is being trained already. Start this one when it is done.")
        parser = project.parsers.create(name=f"From {count:,} confirmed trees", scorer=scorer)
    thread = threading.Thread(target=_train, args=[parser], daemon=True)
    thread.start()
    return thread


def forget_interrupted() -> None:
    """When the server starts, nothing is being trained."""
    Parser.objects.filter(state=Parser.State.TRAINING).update(
        state=Parser.State.FAILED, detail="The server stopped. Train it again."
    )


def _train(parser: Parser) -> None:
    row, state = Parser.objects.filter(pk=parser.pk), Parser.State.FAILED
    try:
        with tempfile.TemporaryDirectory() as folder:
            _write_trees(parser.project, trees := Path(folder, "trees.mrg"))
            options = [f"--scorer={parser.scorer}", f"--output={path_of(parser.key)}"]
            command = [sys.executable, "-m", "ippann", "train", str(trees), *options]
            with subprocess.Popen(
                command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
            ) as process:
                if hasattr(os, "setpriority"):  # annotators come first
                    os.setpriority(os.PRIO_PROCESS, process.pid, 19)
                for line in process.stderr or ():
                    row.update(detail=line.strip().removeprefix("ippann: "))
        if not process.returncode:
            row.update(scorer=model_named(parser.key).scorer, detail="")
            state = Parser.State.READY
    except OSError as error:
        row.update(detail=str(error))
    finally:
        row.update(state=state)
        connection.close()


def _write_trees(project: Project, path: Path) -> None:
    """Skeletons with their function tags, which read back the same whatever format they came in."""
    confirmed = project.sentences.filter(confirmed__isnull=False).values_list(
        "confirmed", flat=True
    )
    with path.open("w", encoding="utf-8") as stream:
        for stored in confirmed.iterator():
            entry = Entry.from_json(stored or {})
            if not entry.discontinuous and (tree := skeleton(entry)).tokens:
                pairs = zip(tree.constituents, tree.functions, strict=True)
                nodes = (n if n.is_tag else n._replace(label=n.label + tags) for n, tags in pairs)
                print(replace(tree, constituents=tuple(nodes)), file=stream)
