"""The tabs that a role may see."""
