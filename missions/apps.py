from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save


class MissionsConfig(AppConfig):
    name = "missions"

    def ready(self) -> None:
        from missions.audit import seal
        from missions.revision import touch

        post_migrate.connect(seal, sender=self)
        for model in ("missions.Satellite", "missions.Definition", "stations.Station", "passes.Elements"):
            post_save.connect(touch, sender=model)
            post_delete.connect(touch, sender=model)
