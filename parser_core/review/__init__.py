"""Looking over finished trees: differences, agreement, search and consistency."""
