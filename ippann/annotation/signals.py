"""What the apps above this one may want to hear of. Receivers run in the sender's transaction."""

from django.dispatch import Signal

acted = Signal()
"""With `work`, as it stands after an action or on a sentence that a split or a merge has made."""

both_handed_in = Signal()
"""With `sentence`, its two `annotations`, and the number of `differences` between them."""

adjudicated = Signal()
"""With `sentence`, which was annotated twice and now has a confirmed tree."""
