from typing import Any

from django.apps import AppConfig
from django.db import transaction
from django.db.models.signals import pre_delete


class TelemetryConfig(AppConfig):
    name = "telemetry"

    def ready(self) -> None:
        pre_delete.connect(_remove_file, sender="telemetry.Recording")


def _remove_file(instance: Any, **_: object) -> None:
    path = instance.path
    transaction.on_commit(lambda: path.unlink(missing_ok=True))
