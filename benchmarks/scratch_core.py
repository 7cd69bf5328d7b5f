"""Gives a benchmark a Core of its own, on a scratch database. TEST_DATABASE_URL selects PostgreSQL."""

import os
import sys
from contextlib import contextmanager
from pathlib import Path

import django

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import connection  # noqa: E402

from tests.flushing import allow_flush  # noqa: E402

allow_flush()


@contextmanager
def scratch_database():
    name = connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
    try:
        yield
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)


def empty_database():
    call_command("flush", interactive=False, verbosity=0)
