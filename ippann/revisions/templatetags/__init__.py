"""Template tags that show label counts on the Tag set page."""
