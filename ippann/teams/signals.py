"""Signals for the apps that depend on this one. Receivers run in the sender's transaction."""

from django.dispatch import Signal

stopped_annotating = Signal()
"""Sent with `project` and `user` when a user leaves a project or becomes only a viewer."""
