"""Django's sessions in the database, read with a prepared query."""

from __future__ import annotations

from typing import Any

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from ippann.web.prepared import Prepared


@Prepared
def _sessions(key: str) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key)


class SessionStore(db.SessionStore):
    """Django signs sessions with this class's name, so renaming it would sign everyone out."""

    def load(self) -> dict[str, Any]:
        stored = _sessions.first(self.session_key or "")
        if stored and stored.expire_date > timezone.now():
            return self.decode(stored.session_data)
        return super().load()
