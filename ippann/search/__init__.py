"""Finding words, patterns and inconsistencies in a project's trees."""
