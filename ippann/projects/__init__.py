"""Projects, with their documents and sentences: the tables that the other apps build on."""
