"""Changing many trees at once, undoing that, and the queue of likely errors."""
