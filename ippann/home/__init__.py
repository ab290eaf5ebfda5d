"""The first pages: setting up, the list of projects, and a project's sentences and documents."""
