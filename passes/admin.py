from django.contrib import admin
from django.http import HttpRequest

from missions.admin import ReadOnly
from passes.models import Elements, ElementSource, Policy, Radio


@admin.register(Elements)
class ElementsAdmin(ReadOnly, admin.ModelAdmin[Elements]):
    list_display = ["satellite", "epoch", "source", "created_at"]
    list_filter = ["satellite"]
    list_select_related = ["satellite"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return admin.ModelAdmin.has_delete_permission(self, request)


@admin.register(ElementSource)
class ElementSourceAdmin(admin.ModelAdmin[ElementSource]):
    list_display = ["satellite", "service", "interval_h", "checked_at", "failure"]
    list_select_related = ["satellite"]


@admin.register(Policy)
class PolicyAdmin(admin.ModelAdmin[Policy]):
    list_display = ["satellite", "strategy", "priority"]
    list_select_related = ["satellite"]


@admin.register(Radio)
class RadioAdmin(admin.ModelAdmin[Radio]):
    list_display = ["satellite", "name"]
    list_select_related = ["satellite"]
