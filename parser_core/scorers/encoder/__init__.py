"""Word vectors from a pretrained encoder, frozen or with low-rank adapters."""
