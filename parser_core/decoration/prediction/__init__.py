"""Learning decoration from a treebank, and proposing it."""
