"""The Rules page and its API, the rules file, and the violations across a whole corpus."""
