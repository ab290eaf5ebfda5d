"""The chart: one set of compiled kernels behind every question asked of a sentence."""
