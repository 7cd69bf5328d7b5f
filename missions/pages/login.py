"""Logging in. A wrong name, password or code all get the same reply, and django-axes counts each."""

from typing import Any

from django import forms
from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_otp import match_token, user_has_device
from rest_framework.exceptions import Throttled

from missions.throttle import caller, throttle

LOGINS_A_MINUTE = 20


def one_time_code_input(**options: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    return forms.CharField(label="Authenticator code", max_length=20, widget=widget, **options)


class LoginForm(AuthenticationForm):
    code = one_time_code_input(required=False, help_text="Only if you have set one up.")
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "The username, the password or the code is wrong.",
    }

    def confirm_login_allowed(self, user: User) -> None:
        super().confirm_login_allowed(user)
        if user_has_device(user) and not match_token(
            user, self.cleaned_data.get("code", "").replace(" ", "")
        ):
            user_login_failed.send(
                __name__, credentials={"username": user.get_username()}, request=self.request
            )
            raise self.get_invalid_login_error()


class LoginView(views.LoginView):
    form_class = LoginForm

    def post(self, request: HttpRequest, *args: str, **kwargs: Any) -> HttpResponse:
        try:
            # Each try costs a slow hash, whichever name it is for.
            throttle("login", caller(request), LOGINS_A_MINUTE)
        except Throttled:
            return locked_out(request)
        return super().post(request, *args, **kwargs)


def locked_out(request: HttpRequest, *_: object) -> HttpResponse:
    return render(request, "registration/locked_out.html", status=429)
