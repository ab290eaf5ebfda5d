"""Tools for those who work on ippann."""
