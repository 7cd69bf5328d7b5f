from django.contrib import admin

from missions.admin import ReadOnly
from telemetry.models import Forwarder, Job, Source


@admin.register(Forwarder)
class ForwarderAdmin(admin.ModelAdmin[Forwarder]):
    list_display = ["url", "satellite", "enabled", "sent", "refused", "last_error"]
    list_select_related = ["satellite"]


@admin.register(Source)
class SourceAdmin(ReadOnly, admin.ModelAdmin[Source]):
    list_display = ["name", "satellite", "kind", "frames", "last_at", "struck"]
    list_select_related = ["satellite"]
    search_fields = ["name"]


@admin.register(Job)
class JobAdmin(ReadOnly, admin.ModelAdmin[Job]):
    list_display = ["__str__", "satellite", "state", "progress", "author", "created_at"]
    list_select_related = ["satellite"]
