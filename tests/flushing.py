"""Emptying the database between tests is the one edit that the audit trail has to allow."""

from django.db.backends.sqlite3.operations import DatabaseOperations

from missions.audit import SEALED_TABLES


def allow_flush():
    """PostgreSQL truncates, which fires no row trigger. SQLite deletes; the flush then seals it again."""
    flush = DatabaseOperations.sql_flush
    drops = [f"DROP TRIGGER IF EXISTS {table}_no_DELETE" for table in SEALED_TABLES]
    DatabaseOperations.sql_flush = lambda *args, **options: drops + flush(*args, **options)
