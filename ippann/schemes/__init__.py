"""A project's scheme: what its trees may hold, and how they are written."""
