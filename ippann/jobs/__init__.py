"""Background work. The database holds the jobs; Celery only carries their ids to the workers."""
