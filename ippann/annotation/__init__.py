"""Each annotator's work on a sentence: the action log and the editor's API."""
