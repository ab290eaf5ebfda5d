"""What the classic grammars share: a binary backbone, and a pruned forest of its rules."""
