"""Signals for the apps above this one. Their receivers run in the sender's transaction."""

from django.dispatch import Signal

acted = Signal()
"""Sent with `work` after a user's action, and for each sentence that a split or a merge makes."""

both_handed_in = Signal()
"""Sent with a `sentence`, its two `annotations`, and the number of `differences` between them."""

adjudicated = Signal()
"""Sent with a `sentence` that was annotated twice, when it gets a confirmed tree."""
