"""Estimating a probabilistic grammar from trees."""
