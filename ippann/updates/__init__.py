"""Updating a document from a newer file, by a three-way merge that can be undone."""
