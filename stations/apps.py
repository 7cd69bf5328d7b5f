from django.apps import AppConfig
from django.db.models.signals import post_save


class StationsConfig(AppConfig):
    name = "stations"

    def ready(self) -> None:
        post_save.connect(_give_link, sender="missions.Satellite")


def _give_link(instance: object, created: bool, raw: bool, **_: object) -> None:
    from stations.models import Link

    if created and not raw:
        Link.objects.create(satellite=instance)  # type: ignore[misc]
