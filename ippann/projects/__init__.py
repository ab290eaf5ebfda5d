"""Projects, their documents and sentences, import and export."""
