"""Emptying the database between tests is the one edit that the audit trail has to allow."""

from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models.signals import post_migrate

from missions.audit import SEALED_TABLES

# Django would empty these and then fill them again, which takes longer than many a test.
_KEPT = ("auth_permission", "django_content_type")


def allow_flush():
    """PostgreSQL truncates, which fires no row trigger. SQLite deletes; the flush then seals it again."""
    flush = DatabaseWrapper.ops_class.sql_flush
    drops = [f"DROP TRIGGER IF EXISTS {table}_no_DELETE" for table in SEALED_TABLES]

    def sql_flush(self, style, tables, **options):
        post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")
        return drops + flush(self, style, [one for one in tables if one not in _KEPT], **options)

    DatabaseWrapper.ops_class.sql_flush = sql_flush
