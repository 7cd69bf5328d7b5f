"""The Celery worker at a station. It has no database and no keys."""
