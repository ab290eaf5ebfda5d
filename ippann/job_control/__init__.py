"""Listing and cancelling a project's jobs."""
