"""The scorer that is learnt from trees: a small network over spellings or an encoder's vectors."""
