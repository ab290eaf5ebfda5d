"""CGELBank's `.cgel` files, in which every node has a category and a function."""
