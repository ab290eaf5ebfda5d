"""Discriminative models, learnt beside the grammar."""
