"""Emptying the database between tests is the one edit that the audit trail has to allow."""

from django.db.backends.sqlite3.base import DatabaseWrapper

from missions.audit import SEALED_TABLES


def allow_flush():
    """PostgreSQL truncates, which fires no row trigger. SQLite deletes; the flush then seals it again."""
    operations = DatabaseWrapper.ops_class
    flush = operations.sql_flush
    drops = [f"DROP TRIGGER IF EXISTS {table}_no_DELETE" for table in SEALED_TABLES]
    operations.sql_flush = lambda *args, **options: drops + flush(*args, **options)
