from __future__ import annotations

import unicodedata
from typing import Any

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models


def folded(name: str) -> str:
    """Return the form that all spellings of a name in other cases share, in any script."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())


class User(AbstractUser):
    """A person's account, which may belong to any number of projects."""

    reset_mailed_at = models.DateTimeField(null=True, blank=True, editable=False)
    folded_name = models.TextField(  # noqa: DJ001
        unique=True,
        null=True,
        editable=False,
        help_text="Null if an older user had the same name in another case, as was once allowed.",
    )

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk is None:
            self.folded_name = folded(self.username)
        super().save(*args, **kwargs)

    def clean(self) -> None:
        super().clean()
        if self.pk is None and User.objects.filter(folded_name=folded(self.username)).exists():
            taken = "That name is taken, in these or in other capitals. Choose another."
            raise ValidationError({"username": taken})


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, help_text="The token itself is not kept.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name
