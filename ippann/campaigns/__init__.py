"""Which sentence an annotator gets next, and why."""
