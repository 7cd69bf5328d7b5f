"""Leads an administrator from an empty installation to a first pass."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from groundseg.data_dir import bundled
from groundseg.first_run import setup_code
from missions.definitions import MAX_DEFINITION_CHARS, add_satellite, as_yaml
from missions.models import Role, Satellite
from missions.pages import Context, Outcome, Page, Task
from missions.pages.account import password_input
from missions.pages.inputs import TextFileInput
from missions.refusals import FieldError
from passes.pages.planning import AddElements
from stations.models import Station
from stations.pages import AddStation, Configure

_EXAMPLES = {
    "demosat": "DemoSat: invented, with the full INCP link",
    "packetsat": "PacketSat: invented, with plain packets",
    "ao73": "AO-73 (FUNcube-1)",
    "quetzal1": "Quetzal-1",
}


class FirstAccount(Task):
    key, title, button, needed_role = "account", "Create your account", "Create the account", None
    code = forms.CharField(
        label="Setup code", max_length=200, help_text="It is in setup.code in the server's data directory."
    )
    username = forms.CharField(max_length=150, validators=[User.username_validator])
    password = password_input("Password")

    @classmethod
    def offered(cls, page: Any) -> bool:
        return not User.objects.exists()

    def options(self) -> dict[str, Any]:
        return {"initial": {"code": self.page.request.GET.get("code", "")}}

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"], User(username=self.cleaned_data.get("username", "")))
        return str(self.cleaned_data["password"])

    @transaction.atomic
    def perform(self, now: datetime) -> Outcome:
        form, code = self.cleaned_data, setup_code()
        if code is None or not constant_time_compare(form["code"], code):
            raise FieldError("code", "that is not this server's code")
        user = User.objects.create_superuser(form["username"], None, form["password"])
        login(self.page.request, user, "django.contrib.auth.backends.ModelBackend")
        self.audit("create first account", user, now)
        return redirect("setup")


class AddSatellite(Task):
    key, title, button, needed_role = "satellite", "Add a satellite", "Add the satellite", Role.ADMINISTRATOR
    refused = "Nothing was added"
    file = TextFileInput("Its definition, in YAML or XTCE", MAX_DEFINITION_CHARS, required=False)
    example = forms.ChoiceField(
        label="Or an example", required=False, choices=[("", "None"), *_EXAMPLES.items()]
    )
    private = forms.BooleanField(label="Hide it from the public", required=False)

    def perform(self, now: datetime) -> Outcome:
        form = self.cleaned_data
        if bool(form["file"]) == bool(form["example"]):
            raise FieldError("file", "choose either a file or an example")
        text, notes = as_yaml(
            form["file"] or (bundled("examples") / f"{form['example']}.yaml").read_text("utf-8")
        )
        for note in notes[:10]:
            messages.warning(self.page.request, f"Left out: {note}")
        added = add_satellite(text, author=self.page.operator, private=form["private"])
        messages.success(self.page.request, f"{added} is added.")
        return redirect("setup")


class FirstElements(AddElements):
    needed_role = Role.ADMINISTRATOR

    @classmethod
    def offered(cls, page: Any) -> bool:
        return super().offered(page) and page.satellite is not None


class FirstStation(AddStation):
    def perform(self, now: datetime) -> Outcome:
        return f"{self.add(now)} is added."


class FirstConfiguration(Configure):
    other_button = ""

    @classmethod
    def offered(cls, page: Any) -> bool:
        return super().offered(page) and page.station is not None


class SetupPage(Page):
    """It follows the newest satellite, so it also serves to add another."""

    template_name = "setup.html"
    tasks = (FirstAccount, AddSatellite, FirstElements, FirstStation, FirstConfiguration)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.needed_role = Role.ADMINISTRATOR if User.objects.exists() else None
        return super().dispatch(request, *args, **kwargs)

    @cached_property
    def satellite(self) -> Satellite | None:
        return Satellite.objects.order_by("-pk").first() if self.role else None

    @cached_property
    def station(self) -> Station | None:
        return Station.objects.order_by("pk").first() if self.role else None

    def content(self) -> Context:
        satellite, station = self.satellite, self.station
        coming = satellite.passes.filter(los__gt=timezone.now()).first() if satellite else None
        done = {
            "Account": self.role is not None,
            "Satellite": satellite is not None and "another" not in self.request.GET,
            "Orbit": satellite is not None and satellite.elements.exists(),
            "Station": station is not None,
            "First pass": False,
        }
        step = next(name for name, is_done in done.items() if not is_done)
        return {"steps": done, "step": step, "craft": satellite, "station": station, "pass": coming}
