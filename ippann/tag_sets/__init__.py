"""A project's labels, with their descriptions."""
