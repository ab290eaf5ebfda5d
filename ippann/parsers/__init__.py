"""The model cache: the parser versions and charts that a process keeps in memory."""
