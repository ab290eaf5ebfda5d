"""A bundled model as the base of stored versions.

A release may put another model under the same name. So a version names its base by content, and
the database keeps a copy of that content.
"""

from __future__ import annotations

from functools import cache
from hashlib import sha256

from ippann.projects.models import BaseFile
from parser_core.model import BUNDLED

DIGEST_MARK = "sha256:"


def keep_base(key: str) -> str:
    """Copy a bundled base into the database, and return the digest by which versions name it.

    For a base that is a project's own version, the digest is empty.
    """
    if key not in BUNDLED:
        return key if key.startswith(DIGEST_MARK) else ""
    digest = _digest(key)
    if not BaseFile.objects.filter(pk=digest).exists():
        copy = BaseFile(digest=digest, content=BUNDLED[key].read_bytes())
        BaseFile.objects.bulk_create([copy], ignore_conflicts=True)
    return digest


def base_key(name: str, digest: str) -> str:
    """Return the key of a version's base: its name, or its digest if the name now means another."""
    return name if not digest or (name in BUNDLED and _digest(name) == digest) else digest


@cache
def _digest(name: str) -> str:
    return DIGEST_MARK + sha256(BUNDLED[name].read_bytes()).hexdigest()
