"""A project's guides: dependencies, translations and a link dictionary."""
