from __future__ import annotations

import json
from typing import Any

from django.db import models


class ExactJSON(models.JSONField):
    """Kept as text on every database. PostgreSQL's jsonb would reorder a token's features."""

    def db_type(self, connection: Any) -> str:
        return "text"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return json.dumps(value)
