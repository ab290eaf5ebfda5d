from typing import Any

from django.apps import AppConfig

from ippann.revisions.signals import update_to_undo


class UpdatesConfig(AppConfig):
    name = "ippann.updates"

    def ready(self) -> None:
        update_to_undo.connect(_undo)


def _undo(revision: Any, **_: object) -> None:
    from ippann.updates.undoing import undo  # which would slow the start of every command

    undo(revision)
