"""Guides: a sentence's dependencies, linkage or translation, as soft scores on the chart."""
