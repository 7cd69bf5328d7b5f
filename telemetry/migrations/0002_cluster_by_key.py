"""Keeps each series together on disk, in the order of time, which Django has no way to declare."""

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def cluster(apps: object, schema_editor: BaseDatabaseSchemaEditor) -> None:
    with schema_editor.connection.cursor() as cursor:
        if schema_editor.connection.vendor == "postgresql":
            # A chart then reads the index alone.
            cursor.execute("ALTER TABLE telemetry_sample DROP CONSTRAINT telemetry_sample_pkey")
            cursor.execute("ALTER TABLE telemetry_sample ADD PRIMARY KEY (series_id, time_us) INCLUDE (number)")
            # Room on each page lets a rollup be updated where it lies.
            cursor.execute("ALTER TABLE telemetry_rollup SET (fillfactor = 70)")
            return
        for table in ("telemetry_sample", "telemetry_rollup"):
            (sql,) = cursor.execute("SELECT sql FROM sqlite_master WHERE name = %s", [table]).fetchone()
            cursor.execute(f"DROP TABLE {table}")
            cursor.execute(f"{sql} WITHOUT ROWID")


class Migration(migrations.Migration):
    dependencies = [("telemetry", "0001_initial")]
    operations = [migrations.RunPython(cluster, migrations.RunPython.noop)]
