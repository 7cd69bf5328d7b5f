from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from missions.admin import ReadOnly
from stations.credentials import config_download
from stations.models import Equipment, Maintenance, RejectedReport, Station


class EquipmentInline(admin.StackedInline[Equipment, Station]):
    model = Equipment
    extra = 0


class MaintenanceInline(admin.TabularInline[Maintenance, Station]):
    model = Maintenance
    extra = 0


@admin.register(Station)
class StationAdmin(admin.ModelAdmin[Station]):
    list_display = ["name", "slug", "callsign", "profile", "enabled", "is_online", "last_seen_at"]
    actions = ["download_config"]
    inlines = [EquipmentInline, MaintenanceInline]

    def get_readonly_fields(self, request: HttpRequest, obj: Station | None = None) -> list[str]:
        return ["slug", "last_seen_at", "status"] if obj else []

    @admin.display(boolean=True, description="Online")
    def is_online(self, station: Station) -> bool:
        return station.online

    @admin.action(
        description="Replace the password and download the configuration file", permissions=["change"]
    )
    def download_config(self, request: HttpRequest, stations: QuerySet[Station]) -> Any:
        if len(stations) != 1:
            self.message_user(request, "Choose one station.", messages.ERROR)
            return None
        return config_download(request, stations[0])


@admin.register(RejectedReport)
class RejectedReportAdmin(ReadOnly, admin.ModelAdmin[RejectedReport]):
    list_display = ["time", "station", "cause"]
    list_select_related = ["station"]
    readonly_fields = ["text"]

    def text(self, report: RejectedReport) -> str:
        return bytes(report.content).decode(errors="backslashreplace")

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return admin.ModelAdmin.has_delete_permission(self, request)
