"""Accounts and API tokens."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from groundseg.cli.admin.shared import find_satellite, open_now, save_valid
from groundseg.cli.core_options import DataDirOption
from satcom.errors import InputError

if TYPE_CHECKING:
    from django.contrib.auth.models import User


app = typer.Typer()


@app.command()
def add_user(
    username: str,
    administrator: Annotated[bool, typer.Option("--administrator", help="Of the whole site.")] = False,
    operator_of: Annotated[list[str] | None, typer.Option(help="A satellite's slug.")] = None,
    data_dir: DataDirOption = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    open_now(data_dir)
    from django.contrib.auth.models import User

    from missions.models import Role

    satellites = [find_satellite(slug) for slug in set(operator_of or ())]
    user = User(username=username, is_staff=administrator, is_superuser=administrator)
    _ask_password(user)
    for satellite in satellites:
        satellite.memberships.create(user=user, role=Role.OPERATOR)


@app.command()
def reset_user(username: str, data_dir: DataDirOption = None) -> None:
    """Give a user a new password, remove their authenticator and end any lockout."""
    now = open_now(data_dir)
    from axes.utils import reset
    from django_otp.plugins.otp_totp.models import TOTPDevice

    from missions.audit import audit

    user = _user(username)
    _ask_password(user)
    TOTPDevice.objects.filter(user=user).delete()
    reset(username=username)
    audit("", None, "reset user", user, now)


@app.command()
def add_token(username: str, name: str = "script", data_dir: DataDirOption = None) -> None:
    """Print a new API token for a user. It is not shown again."""
    open_now(data_dir)
    from missions.tokens import issue_token

    print(issue_token(_user(username), name[:100]))


def _user(username: str) -> "User":
    from django.contrib.auth.models import User

    user = User.objects.filter(username=username).first()
    if user is None:
        raise InputError(f"there is no user {username!r}")
    return user


def _ask_password(user: "User") -> None:
    from django.contrib.auth.password_validation import validate_password
    from django.core.exceptions import ValidationError

    asked = sys.stdin.isatty() and typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    password = asked or sys.stdin.readline().rstrip("\r\n")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    user.set_password(password)
    save_valid(user)
