"""Alpino XML, the format of the Alpino and LASSY treebanks of Dutch."""
