"""Users, signing in, and the first visit."""
