"""Keeping a folder of treebank files and a project in step.

`pairing`, `planning` and `running` work on the folder's machine, and reach the project only
through a `Backend`. `services` and `bases` work where the database is.
"""
