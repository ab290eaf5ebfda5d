"""Django's SQLite backend, with a lock of its own for the threads of one process."""
