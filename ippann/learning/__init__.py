"""A project's parser learns from its trees, in versions that are scored before they go live."""
