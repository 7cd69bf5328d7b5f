"""The contact service and the Core's Celery jobs."""
