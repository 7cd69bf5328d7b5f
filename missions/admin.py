from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import Group, User
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils.functional import cached_property

from missions.definitions import add_version
from missions.models import ApiToken, AuditEntry, Definition, Membership, Notification, Recipient, Satellite
from missions.tokens import fill_token
from satcom.definition import DefinitionError, parse_definition


class _CappedPaginator(Paginator[Any]):
    """Counting a large table is slow, and nobody pages that far. A search reaches the rest."""

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return int(rows[:10_000].count())


class ReadOnly:
    """For records that only the system writes. They may be many."""

    paginator: Any = _CappedPaginator
    show_full_result_count: Any = False

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False


class SatelliteForm(forms.ModelForm[Satellite]):
    definition = forms.CharField(
        widget=forms.Textarea({"rows": 30, "cols": 110, "spellcheck": "false", "class": "definition"}),
        strip=False,
        help_text="The mission definition, in YAML. A change adds a version, which applies without a restart.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if newest := self.instance.pk and self.instance.definitions.first():
            self.initial["definition"] = newest.text

    def clean_definition(self) -> str:
        text: str = self.cleaned_data["definition"].replace("\r\n", "\n")
        try:
            self.mission = parse_definition(text)
        except DefinitionError as error:
            raise forms.ValidationError([str(problem) for problem in error.problems]) from None
        return text


class CrewInline(admin.TabularInline[Membership, Satellite]):
    model = Membership
    extra = 0
    autocomplete_fields = ["user"]


@admin.register(Satellite)
class SatelliteAdmin(admin.ModelAdmin[Satellite]):
    form = SatelliteForm
    list_display = ["name", "slug", "norad_id", "private"]
    prepopulated_fields = {"slug": ["name"]}
    inlines = [CrewInline]

    def save_model(self, request: Any, obj: Satellite, form: Any, change: bool) -> None:
        obj.norad_id = obj.norad_id or form.mission.norad_id
        super().save_model(request, obj, form, change)
        if form.cleaned_data["definition"] != form.initial.get("definition", "").replace("\r\n", "\n"):
            add_version(obj, form.cleaned_data["definition"], author=request.user)


class RolesInline(admin.TabularInline[Membership, User]):
    model = Membership
    extra = 0
    verbose_name = "role"


# Rights come from roles, so Django's groups and permissions would only mislead.
admin.site.unregister([User, Group])
admin.site.site_header = admin.site.site_title = "groundseg"


@admin.register(User)
class AccountAdmin(UserAdmin[User]):
    inlines = [RolesInline]
    list_display = ["username", "email", "is_active", "is_superuser", "last_login"]
    list_filter = ["is_active", "is_superuser"]
    fieldsets = [(None, {"fields": ["username", "password", "email", "is_active", "is_superuser"]})]

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = obj.is_superuser
        super().save_model(request, obj, form, change)


@admin.register(Definition)
class DefinitionAdmin(ReadOnly, admin.ModelAdmin[Definition]):
    list_display = ["satellite", "version", "valid_from", "created_at", "author"]
    list_filter = ["satellite"]
    list_select_related = ["satellite", "author"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        # Only along with their satellite.
        return bool(
            request.resolver_match and "missions_satellite" in (request.resolver_match.url_name or "")
        )


@admin.register(ApiToken)
class ApiTokenAdmin(admin.ModelAdmin[ApiToken]):
    list_display = ["name", "user", "role", "satellite", "created_at", "expires_at"]
    list_select_related = ["user", "satellite"]
    autocomplete_fields = ["user"]

    def save_model(self, request: HttpRequest, obj: ApiToken, form: Any, change: bool) -> None:
        if not change:
            messages.warning(request, f"The token is {fill_token(obj)}. Copy it now: it is not shown again.")
        super().save_model(request, obj, form, change)


@admin.register(AuditEntry)
class AuditAdmin(ReadOnly, admin.ModelAdmin[AuditEntry]):
    list_display = ["time", "user", "satellite", "action", "target"]
    search_fields = ["user", "target"]


@admin.register(Recipient)
class RecipientAdmin(admin.ModelAdmin[Recipient]):
    list_display = ["address", "satellite", "rules", "alarms", "stations"]


@admin.register(Notification)
class NotificationAdmin(ReadOnly, admin.ModelAdmin[Notification]):
    list_display = ["__str__", "recipient", "attempts", "due_at", "failure"]
    list_select_related = ["recipient"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return admin.ModelAdmin.has_delete_permission(self, request)
