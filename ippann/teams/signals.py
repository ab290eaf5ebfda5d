"""What the apps above this one may want to hear of. Receivers run in the sender's transaction."""

from django.dispatch import Signal

stopped_annotating = Signal()
"""With `project` and `user`, who has left it or may only view it."""
