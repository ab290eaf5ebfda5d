"""Choosing which sentence an annotator gets next, and saying why."""
