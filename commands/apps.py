from django.apps import AppConfig
from django.db.models.signals import post_save


class CommandsConfig(AppConfig):
    name = "commands"

    def ready(self) -> None:
        post_save.connect(_give_queue, sender="missions.Satellite")


def _give_queue(instance: object, created: bool, raw: bool, **_: object) -> None:
    from commands.models import Queue

    if created and not raw:
        Queue.objects.create(satellite=instance)  # type: ignore[misc]
