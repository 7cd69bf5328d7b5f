"""A user's own password, authenticator and API tokens."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.password_validation import validate_password
from django.shortcuts import get_object_or_404
from django.utils import timezone

from missions.models import Role, Satellite
from missions.pages import authenticator
from missions.pages.base import Context, Page
from missions.pages.tasks import Outcome, RowTask, Task
from missions.roles import visible_satellites
from missions.throttle import caller, throttle
from missions.tokens import issue_token, revoke_token

_PASSWORD_CHANGES_A_MINUTE = 10


def password_input(label: str, purpose: str = "new-password") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": purpose})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget)


class NewToken(Task):
    key, title, button, needed_role = "token", "New token", "Make the token", Role.GUEST
    label = forms.CharField(label="Name", max_length=100, help_text="The script that will use it.")
    role = forms.ChoiceField(
        label="At most the role of",
        choices=Role.choices,
        help_text="A guest only reads. A token never has more rights than you.",
    )
    satellite = forms.ModelChoiceField(Satellite.objects.none(), required=False, empty_label="All of mine")
    days = forms.IntegerField(
        label="Lasts (days)",
        initial=90,
        required=False,
        min_value=1,
        max_value=3650,
        help_text="Empty: for ever.",
    )

    def __init__(self, page: Page, *given: Any) -> None:
        super().__init__(page, *given)
        choice: Any = self.fields["satellite"]
        choice.queryset = visible_satellites(page.request.user)

    def perform(self, now: datetime) -> Outcome:
        form = self.cleaned_data
        expiry = now + timedelta(days=form["days"]) if form["days"] else None
        return {
            "made": issue_token(self.page.operator, form["label"], expiry, form["role"], form["satellite"])
        }


class Revoke(RowTask):
    key, needed_role = "revoke", Role.GUEST

    def perform(self, now: datetime) -> Outcome:
        token = get_object_or_404(self.page.operator.api_tokens, pk=self.cleaned_data["row"])
        revoke_token(token)
        return f"Revoked {token.name}."


class ChangePassword(Task):
    key, title, button, needed_role = "password", "Password", "Change the password", Role.GUEST
    present = password_input("Present password", "current-password")
    new = password_input("New password")

    def clean_new(self) -> str:
        validate_password(self.cleaned_data["new"], self.page.operator)
        return str(self.cleaned_data["new"])

    def perform(self, now: datetime) -> Outcome:
        user = self.page.operator
        throttle("password", caller(self.page.request), _PASSWORD_CHANGES_A_MINUTE)
        if not user.check_password(self.cleaned_data["present"]):
            self.add_error("present", "That is not your password.")
            return {}
        user.set_password(self.cleaned_data["new"])
        user.save(update_fields=["password"])
        update_session_auth_hash(self.page.request, user)
        self.audit("change password", user, now)
        return "Your password is changed, and your other browsers are logged out."


class AccountPage(Page):
    needed_role = Role.GUEST
    template_name = "missions/account.html"
    tasks = (
        NewToken,
        Revoke,
        ChangePassword,
        authenticator.Begin,
        authenticator.Confirm,
        authenticator.Remove,
    )

    def content(self) -> Context:
        return {
            "tokens": self.operator.api_tokens.select_related("satellite").order_by("-pk"),
            "memberships": self.operator.memberships.select_related("satellite").order_by("satellite"),
            "pending": authenticator.pending(self),
            "now": timezone.now(),
        }
