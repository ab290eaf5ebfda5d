"""The whole database as one file, which any later release can restore into SQLite or PostgreSQL.

It is a zip archive: `manifest.json` names the migrations that the rows are for and each table's
columns, and `tables/NAME.jsonl` has a JSON array for each row.
"""

from __future__ import annotations

import json
import os
import tempfile
import zipfile
import zlib
from base64 import b64encode
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any

from django.apps import apps
from django.apps.registry import Apps
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from ippann.web.chunks import in_chunks
from ippann.web.snapshots import snapshot
from parser_core import InputError
from parser_core.formats import BoundedZip, flush_to_disk

FORMAT = 1
_LEFT_OUT = ("accounts_user_", "rulebook_", "search_block", "submissions_")
_WHOLE_FILES = ("projects.parserfile", "transfer.version", "updates.offer")
_BATCH_CHARACTERS = 2**21
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
_NONSENSE = (LookupError, ValueError, TypeError, AttributeError, FieldDoesNotExist, ValidationError)

Track = Callable[[Iterable[Any], str, int], Iterable[Any]]
"""Shows progress through some rows, given their title and their number."""


def back_up(path: Path, track: Track) -> dict[str, int]:
    """Back up the database as it is at one instant, and return each table's number of rows.

    No writer is held up meanwhile.
    """
    if path.exists() and not _is_backup(path):
        raise InputError(f"{path} exists and is not a backup. Choose another name.")
    descriptor, partial = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    try:
        with os.fdopen(descriptor, "wb") as stream:
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                counts = _write(archive, track)
            flush_to_disk(stream)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return counts


def restore(path: Path, track: Track) -> dict[str, int]:
    """Restore a backup into a database with no users. A damaged file restores no row at all."""
    tables = connection.introspection.table_names()
    if "accounts_user" in tables and apps.get_model("accounts.User").objects.exists():
        raise InputError("That database is in use. Restore into a new data folder or database.")
    with path.open("rb") as stream:
        try:
            with BoundedZip(stream, str(path)) as archive:
                counts = _read(archive, track)
        except InputError:
            raise
        except (*_DAMAGE, *_NONSENSE, DatabaseError) as error:
            reason = str(error).partition("\n")[0][:200]
            raise InputError(
                f"{path} is damaged, or is not a backup ({reason}). Nothing was restored."
            ) from None
    call_command("migrate", verbosity=0)
    return counts


def _is_backup(path: Path) -> bool:
    """Say whether a file is a backup. Being a zip archive is not enough, for a model is one too."""
    with path.open("rb") as stream:
        try:
            if stream.read(2) != b"PK":
                return False
            with BoundedZip(stream, str(path)) as archive:
                return "migrations" in archive.read_json("manifest.json")
        except (*_DAMAGE, *_NONSENSE):
            return False


def _write(archive: zipfile.ZipFile, track: Track) -> dict[str, int]:
    executor = MigrationExecutor(connection)
    leaves = [node for node in executor.loader.graph.leaf_nodes() if node[0] in _own_apps()]
    if executor.migration_plan(leaves):
        raise InputError(
            "This database is from an earlier release. Back it up with that release, or by "
            "copying its data folder. `ippann serve` upgrades it."
        )
    tables = {}
    with snapshot():
        for name, model in _models(apps).items():
            columns = [field.attname for field in model._meta.concrete_fields]
            rows = model._base_manager.order_by("pk")
            tables[name] = {"columns": columns, "rows": (count := rows.count())}
            at_once = 1 if name in _WHOLE_FILES else 1000
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                for row in track(in_chunks(rows, *columns, size=at_once), name, count):
                    member.write(json.dumps(row, default=_plain).encode() + b"\n")
    manifest = {"format": FORMAT, "migrations": leaves, "tables": tables}
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return _counts(manifest)


def _read(archive: BoundedZip, track: Track) -> dict[str, int]:
    manifest, executor = archive.read_json("manifest.json"), MigrationExecutor(connection)
    leaves = [(app, name) for app, name in manifest["migrations"]]
    if manifest["format"] != FORMAT or not set(leaves) <= set(executor.loader.graph.nodes):
        raise InputError("That backup is from a later release of ippann. Upgrade this one first.")
    if any(backwards for _, backwards in executor.migration_plan(leaves)):
        executor.migrate([(app, None) for app in _own_apps()])  # its tables are empty
    MigrationExecutor(connection).migrate(leaves)
    models = _models(MigrationExecutor(connection).loader.project_state(leaves).apps)
    with transaction.atomic(), connection.cursor() as cursor:
        for name, model in models.items():
            table = manifest["tables"][name]
            with closing(archive.lines(f"tables/{name}.jsonl")) as lines:
                _insert(model, table["columns"], track(lines, name, table["rows"]))
            if model._base_manager.count() != table["rows"]:
                raise ValueError(f"rows are missing from {name}")
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
    return _counts(manifest)


def _insert(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    """Insert rows by SQL, because saving a model would put the present time in `created_at`."""
    known = {field.attname: field for field in model._meta.concrete_fields}
    fields, quoted = [known[column] for column in columns], connection.ops.quote_name
    names = ", ".join(quoted(field.column or "") for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quoted(model._meta.db_table)} ({names}) VALUES ({marks})"
    batch, size = [], 0
    with connection.cursor() as cursor:
        for line in lines:
            cells = zip(fields, json.loads(line), strict=True)
            batch.append([f.get_db_prep_save(f.to_python(cell), cursor.db) for f, cell in cells])
            if (size := size + len(line)) > _BATCH_CHARACTERS:
                cursor.executemany(statement, batch)
                batch, size = [], 0
        cursor.executemany(statement, batch)


def _own_apps() -> list[str]:
    return [app.label for app in apps.get_app_configs() if app.name.startswith("ippann.")]


def _models(registry: Apps) -> dict[str, type[Model]]:
    """Return the models to back up: not Django's own, what can be made again or forms' answers."""
    own = _own_apps()
    return {
        model._meta.label_lower: model
        for model in registry.get_models(include_auto_created=True)
        if model._meta.app_label in own and not model._meta.db_table.startswith(_LEFT_OUT)
    }


def _plain(value: date | bytes | memoryview) -> str:
    return value.isoformat() if isinstance(value, date) else b64encode(value).decode()


def _counts(manifest: dict[str, Any]) -> dict[str, int]:
    return {name: table["rows"] for name, table in manifest["tables"].items()}
