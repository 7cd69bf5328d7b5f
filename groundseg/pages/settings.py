"""What a satellite's administrator sets: its details, its crew and its key."""

from datetime import datetime
from typing import Any

from django import forms
from django.views.decorators.debug import sensitive_variables

from commands import keys
from commands.models import Keyring
from missions.crew import set_role
from missions.models import Role, Satellite
from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.inputs import TimeWidget
from satcom.protocols.incp.auth import MissionKey


class Details(Task, forms.ModelForm[Satellite]):
    key, title, button, needed_role = "details", "Satellite", "Save the details", Role.ADMINISTRATOR

    class Meta:
        model = Satellite
        fields = ["name", "norad_id", "launched_at", "private", "takes_amateur_frames"]
        labels = {"launched_at": "Launch (UTC)"}
        help_texts = {"launched_at": "Mission time counts from here."}
        widgets = {"launched_at": TimeWidget}

    def options(self) -> dict[str, Any]:
        return {"instance": Satellite.objects.get(pk=self.page.satellite.pk)}

    def perform(self, now: datetime) -> Outcome:
        self.audit("change satellite", self.save(), now, **self.cleaned_data)
        return "The details are saved."


class GiveRole(Task):
    key, title, button, needed_role = "role", "Give a role", "Set the role", Role.ADMINISTRATOR
    about = (
        "A guest reads everything. An operator also commands. An administrator also changes these settings."
    )
    user = forms.CharField(label="Username", max_length=150)
    role = forms.ChoiceField(
        required=False, choices=[*Role.choices, ("", "None: off the crew")], initial=Role.OPERATOR
    )

    def perform(self, now: datetime) -> Outcome:
        set_role(
            self.page.satellite, self.cleaned_data["user"], self.cleaned_data["role"] or None, self.by, now
        )
        return "The crew is changed."


class SetKey(Task):
    key, title, needed_role = "key", "Mission key", Role.ADMINISTRATOR
    button, other_button = "Install it at the next contact", "The satellite has it already"
    about = "Keep your own copy. It is stored encrypted and is never shown again."
    digits = forms.CharField(
        label="64 hexadecimal digits", max_length=200, widget=forms.PasswordInput({"autocomplete": "off"})
    )

    @sensitive_variables()
    def perform(self, now: datetime) -> Outcome:
        store = keys.set_key if self.chose_other else keys.rotate_key
        store(self.page.satellite, MissionKey.from_hex(self.cleaned_data["digits"]), now, self.by)
        return "The key is stored."


class SettingsPage(SatellitePage):
    needed_role = Role.ADMINISTRATOR
    template_name = "missions/settings.html"
    tasks = (Details, GiveRole, SetKey)

    def content(self) -> Context:
        keyring = Keyring.objects.filter(satellite=self.satellite).first()
        return {
            "crew": self.satellite.memberships.select_related("user").order_by("user__username"),
            "key": keyring and {"changed_at": keyring.changed_at, "rotating": bool(keyring.pending)},
        }
