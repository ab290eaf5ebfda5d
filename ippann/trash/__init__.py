"""Deleting projects and documents, and bringing them back."""
