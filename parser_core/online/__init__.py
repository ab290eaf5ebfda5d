"""Models that go on learning: step by step, and from a whole treebank anew."""
