"""A manager's changes to a project's scheme. They outrank whatever later imports show."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ippann.projects.models import Project
from ippann.schemes.selectors import inferred_scheme
from ippann.schemes.surveying import changing, surveyed
from parser_core import InputError
from parser_core.schemes import READY

_TABLES = ("layers", "attributes")


def change(
    project: Project, settings: Mapping[str, Any], ready: str = "", reset: bool = False
) -> None:
    """Add these settings to the earlier ones. A `ready` scheme or a `reset` drops those first."""
    inferred = inferred_scheme(surveyed(project), project.model)
    inferred.changed(settings)  # refuses a setting of the wrong shape
    if ready and ready not in READY:
        raise InputError(f"There is no such ready scheme. Choose from {', '.join(READY)}.")
    with changing(project) as row:
        old = _settings_of(ready) if ready else {} if reset else row.settings
        tables = {name: old.get(name, {}) | settings[name] for name in _TABLES if name in settings}
        row.settings = {**old, **settings, **tables}
        inferred.changed(row.settings)


def _settings_of(ready: str) -> dict[str, Any]:
    """Return the settings of a ready scheme, without those on which its treebanks differ."""
    settings = READY[ready].scheme.settings()
    if not settings["layers"]["lemmas"]:
        del settings["layers"]["lemmas"]
    if not settings["hyphens"]:
        del settings["hyphens"]
    return settings
