"""Each annotator's work on a sentence: the action log, the editor page and its API."""
