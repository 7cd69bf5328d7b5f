"""The Core's Celery jobs. A task may be lost or repeated, so each one looks in the database for what is due."""

from workers.core.jobs import archive, operations, passes, stations
from workers.core.jobs.app import app

__all__ = ["app", "archive", "operations", "passes", "stations"]
