from __future__ import annotations

from django.contrib.auth.models import AbstractUser


class User(AbstractUser):
    """Django cannot swap the user model later, so the project has its own from the start."""
