"""Signals for the apps above this one. Their receivers run in the sender's transaction."""

from django.dispatch import Signal

update_to_undo = Signal()
"""Sent with a pending `revision` that undoes an update of a document. The receiver applies it."""
