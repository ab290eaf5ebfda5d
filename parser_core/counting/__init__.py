"""Counting the hits of patterns, by document and by what is known about the documents."""

from parser_core.counting.finding import Finder, Hits

__all__ = ["Finder", "Hits"]
