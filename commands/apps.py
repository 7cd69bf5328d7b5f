from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_delete, post_save, pre_delete
from django.utils import timezone


class CommandsConfig(AppConfig):
    name = "commands"

    def ready(self) -> None:
        from missions.revision import touch

        post_save.connect(_give_queue, sender="missions.Satellite")
        pre_delete.connect(_move_commands_on, sender="passes.Pass")
        post_save.connect(touch, sender="commands.Rule")
        post_delete.connect(touch, sender="commands.Rule")


def _give_queue(instance: object, created: bool, raw: bool, **_: object) -> None:
    from commands.models import Queue

    if created and not raw:
        Queue.objects.create(satellite=instance)  # type: ignore[misc]


def _move_commands_on(instance: Any, **_: object) -> None:
    from commands.failures import move_on

    move_on(instance, timezone.now())
