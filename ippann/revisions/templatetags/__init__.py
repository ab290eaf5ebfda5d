"""What revisions add to the pages of the apps below."""
