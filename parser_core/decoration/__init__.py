"""What hangs on a skeleton: function tags, indices, empty elements, lemmas, comments and IDs."""
