"""Setting up and removing a second factor: codes from an authenticator app."""

from base64 import b32encode
from datetime import datetime
from typing import Any

import segno
from django_otp import user_has_device
from django_otp.plugins.otp_totp.models import TOTPDevice

from missions.models import Role
from missions.pages.login import one_time_code_input
from missions.pages.tasks import Outcome, Task
from missions.refusals import FieldError


def pending(page: Any) -> dict[str, str] | None:
    """What the app must be given. Once a code has confirmed it, it is never shown again."""
    device = TOTPDevice.objects.filter(user=page.operator, confirmed=False).first()
    if device is None:
        return None
    picture = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
    return {"picture": picture, "secret": b32encode(device.bin_key).decode()}


class Begin(Task):
    key, title, button, needed_role = "authenticator", "Authenticator", "Set one up", Role.GUEST
    about = "Logging in then also takes a code from an app on your phone."

    @classmethod
    def offered(cls, page: Any) -> bool:
        return not TOTPDevice.objects.filter(user=page.operator).exists()

    def perform(self, now: datetime) -> Outcome:
        TOTPDevice.objects.create(user=self.page.operator, name="authenticator", confirmed=False)
        return "Scan the picture with your app, then enter its code."


class _WithCode(Task):
    title, needed_role = "Authenticator", Role.GUEST
    code = one_time_code_input()

    def device(self) -> TOTPDevice:
        device = TOTPDevice.objects.filter(user=self.page.operator).first()
        if device is None or not device.verify_token(self.cleaned_data["code"].replace(" ", "")):
            raise FieldError("code", "that is not the present code; wait for the next one")
        return device


class Confirm(_WithCode):
    key, button = "confirm-authenticator", "Confirm"

    @classmethod
    def offered(cls, page: Any) -> bool:
        return bool(user_has_device(page.operator, confirmed=False))

    def perform(self, now: datetime) -> Outcome:
        TOTPDevice.objects.filter(pk=self.device().pk).update(confirmed=True)
        self.audit("add authenticator", self.by, now)
        return "From now on, logging in takes a code."


class Remove(_WithCode):
    key, button, about = "remove-authenticator", "Remove it", "Logging in takes a code from your app."

    @classmethod
    def offered(cls, page: Any) -> bool:
        return bool(user_has_device(page.operator))

    def perform(self, now: datetime) -> Outcome:
        self.device().delete()
        self.audit("remove authenticator", self.by, now)
        return "Logging in now takes only your password."
