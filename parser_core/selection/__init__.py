"""Active learning: which sentences are worth annotating next."""
