from __future__ import annotations

import json
from typing import Any

from django.db import models


class ExactJSON(models.JSONField):
    """JSON that is kept as text on every database, since PostgreSQL's jsonb reorders keys."""

    def db_type(self, connection: Any) -> str:
        return "text"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return json.dumps(value)
