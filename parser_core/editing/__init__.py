"""An annotator's gestures, as pure functions from one state of a tree to the next."""
