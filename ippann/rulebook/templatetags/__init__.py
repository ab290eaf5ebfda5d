"""A template tag that tells authors of their slow rules."""
