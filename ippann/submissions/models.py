from __future__ import annotations

from django.db import models


class Submission(models.Model):
    """A form or request that carried a one-time key, and the answer that it got."""

    digest = models.CharField(max_length=64, primary_key=True, help_text="The key is not kept.")
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    answered_at = models.DateTimeField(null=True)
    answer = models.BinaryField(help_text="Encrypted. It is empty if the answer was cut short.")

    def __str__(self) -> str:
        return self.digest
