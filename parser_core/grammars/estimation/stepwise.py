"""The schedule of stepwise EM (Liang and Klein 2009): μ ← (1 − η)μ + ηs."""


def step_size(steps_taken: float, alpha: float) -> float:
    return float((steps_taken + 2) ** -alpha)
