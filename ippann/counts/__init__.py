"""Saved queries, their tables and plots, and the metadata of documents."""
