"""Named snapshots of a treebank, which can be downloaded and compared."""
