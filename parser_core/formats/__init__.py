"""Reading and writing treebank files and running text."""
