"""Grammars as language models."""
