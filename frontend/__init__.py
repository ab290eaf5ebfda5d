"""Templates, styles and the tree editor."""
