"""Cutting running text: lines into paragraphs, those into tokens, and those into sentences."""
