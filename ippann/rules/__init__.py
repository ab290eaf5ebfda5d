"""A project's own rules as they are stored and compiled, and the waivers of their violations."""
