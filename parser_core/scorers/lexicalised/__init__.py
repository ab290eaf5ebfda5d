"""A head-lexicalised grammar (Collins 1997, model 1)."""
