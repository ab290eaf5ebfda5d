"""Tree-substitution grammars: over the fragments that recur, or over the spines of heads."""
