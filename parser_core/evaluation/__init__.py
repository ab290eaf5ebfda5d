"""How good trees are, and how much work they leave."""
