"""Template tags that show open conflicts on other apps' pages."""
