"""Estimating a written grammar's probabilities from text, brackets or trees."""
