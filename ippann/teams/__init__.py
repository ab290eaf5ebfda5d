"""Who belongs to a project, and what each may do."""
