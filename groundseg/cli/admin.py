"""`groundseg admin`. Models are imported inside each command, once the data directory is known."""

import secrets
import sys
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from groundseg.cli.core_options import DataDirOption
from groundseg.cli.output import warn
from groundseg.data_dir import write_private
from groundseg.launcher.core import open_core
from satcom.definition.document import MAX_BYTES
from satcom.definition.errors import suggest
from satcom.errors import InputError
from satcom.orbit import parse_site, read_elements
from satcom.protocols.incp.auth import KEY_BYTES, MissionKey
from satcom.text import read_text
from satcom.times import parse_time, to_datetime

if TYPE_CHECKING:
    from django.contrib.auth.models import User
    from django.db.models import Model

    from missions.models import Satellite

app = typer.Typer()

Slug = Annotated[str, typer.Argument(help="The satellite's slug.")]
DefinitionFile = Annotated[Path, typer.Argument(help="A mission definition.")]
KeyFile = Annotated[Path, typer.Argument(help="A file of 64 hexadecimal digits.")]
Output = Annotated[Path | None, typer.Option(help="Write the station's file here instead of printing it.")]


class ProfileChoice(StrEnum):
    TELEMETRY = "telemetry"
    TRUSTED = "trusted"
    MAIN = "main"


def _open(data_dir: Path | None) -> datetime:
    open_core(data_dir)
    return datetime.now(UTC)


def _satellite(slug: str) -> "Satellite":
    from missions.models import Satellite

    found = Satellite.objects.filter(slug=slug).first()
    if found is None:
        raise InputError(
            f"there is no satellite {slug!r}{suggest(slug, Satellite.objects.values_list('slug', flat=True))}"
        )
    return found


def _save(row: "Model") -> None:
    from django.core.exceptions import ValidationError

    try:
        row.full_clean()
    except ValidationError as error:
        raise InputError(
            "; ".join(f"{name}: {texts[0]}" for name, texts in error.message_dict.items())
        ) from None
    row.save()


@app.command()
def migrate(data_dir: DataDirOption = None) -> None:
    """Bring the database up to this release. `groundseg serve` does so by itself."""
    _open(data_dir)
    from groundseg.first_run import setup_code

    if code := setup_code():
        print(f"Create the first account at /setup/?code={code}")


@app.command()
def add_satellite(
    definition: DefinitionFile,
    slug: Annotated[str, typer.Option(help="By default, made from its name.")] = "",
    private: bool = False,
    data_dir: DataDirOption = None,
) -> None:
    """Add a satellite from its definition, and print its slug."""
    text = read_text(definition, max_bytes=MAX_BYTES)
    _open(data_dir)
    from missions import definitions

    print(definitions.add_satellite(text, slug=slug, source=str(definition), private=private).slug)


@app.command()
def update_definition(
    satellite: Slug,
    definition: DefinitionFile,
    valid_from: Annotated[str | None, typer.Option(help="Earlier frames keep the older version.")] = None,
    data_dir: DataDirOption = None,
) -> None:
    """Add a version of a satellite's definition. It applies without a restart."""
    text, start = (
        read_text(definition, max_bytes=MAX_BYTES),
        to_datetime(parse_time(valid_from)) if valid_from else None,
    )
    _open(data_dir)
    from missions.definitions import add_version

    print(add_version(_satellite(satellite), text, source=str(definition), valid_from=start))


@app.command()
def add_elements(
    satellite: Slug,
    elements: Path,
    wanted: Annotated[str, typer.Option("--object", help="The number or name to take, if not its own.")] = "",
    data_dir: DataDirOption = None,
) -> None:
    """Add the satellite's element sets from a file, and predict its passes."""
    found = read_elements(elements)
    for problem in found.problems:
        warn(str(problem))
    now = _open(data_dir)
    from passes.elements import history

    target = _satellite(satellite)
    for added in history.add_elements(
        target, history.own_sets(target, found.sets, wanted), elements.name, now
    ):
        print(added)


@app.command()
def add_station(
    slug: str,
    site: Annotated[str, typer.Option(help="LAT,LON[,ALT_M] or a Maidenhead locator.")],
    name: str = "",
    callsign: Annotated[str, typer.Option(help="Without one it only receives.")] = "",
    profile: ProfileChoice = ProfileChoice.TELEMETRY,
    network: Annotated[str, typer.Option(help="Limit the profile to this address and mask.")] = "",
    output: Output = None,
    data_dir: DataDirOption = None,
) -> None:
    """Add a station, and give its configuration file."""
    place = parse_site(site)
    _open(data_dir)
    from django.db import transaction

    from stations.models import Station

    station = Station(
        slug=slug,
        name=name or slug.title(),
        callsign=callsign.upper(),
        profile=profile.value,
        network=network,
    )
    station.latitude_deg, station.longitude_deg, station.altitude_m = (
        place.latitude_deg,
        place.longitude_deg,
        place.altitude_m,
    )
    with transaction.atomic():
        _save(station)
        _give_config(slug, output)


@app.command()
def station_config(slug: str, output: Output = None, data_dir: DataDirOption = None) -> None:
    """Give a station a new password, which ends the old one, in a new configuration file."""
    _open(data_dir)
    from django.db import transaction

    with transaction.atomic():
        _give_config(slug, output)


def _give_config(slug: str, output: Path | None) -> None:
    from stations.credentials import issue_config
    from stations.models import Station

    station = Station.objects.filter(slug=slug).first()
    if station is None:
        raise InputError(
            f"there is no station {slug!r}{suggest(slug, Station.objects.values_list('slug', flat=True))}"
        )
    if output is None:
        print(issue_config(station), end="")
    else:
        _write_new(output, issue_config(station))


def _write_new(path: Path, text: str) -> None:
    if path.exists():
        raise InputError("already exists, and is left as it is", source=str(path))
    try:
        write_private(path, text)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=str(path)) from error


@app.command()
def add_user(
    username: str,
    administrator: Annotated[bool, typer.Option("--administrator", help="Of the whole site.")] = False,
    operator_of: Annotated[list[str] | None, typer.Option(help="A satellite's slug.")] = None,
    data_dir: DataDirOption = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    _open(data_dir)
    from django.contrib.auth.models import User

    from missions.models import Role

    satellites = [_satellite(slug) for slug in set(operator_of or ())]
    user = User(username=username, is_staff=administrator, is_superuser=administrator)
    _ask_password(user)
    for satellite in satellites:
        satellite.memberships.create(user=user, role=Role.OPERATOR)


@app.command()
def reset_user(username: str, data_dir: DataDirOption = None) -> None:
    """Give a user a new password, remove their authenticator and end any lockout."""
    now = _open(data_dir)
    from axes.utils import reset
    from django_otp.plugins.otp_totp.models import TOTPDevice

    from missions.audit import audit

    user = _user(username)
    _ask_password(user)
    TOTPDevice.objects.filter(user=user).delete()
    reset(username=username)
    audit("", None, "reset user", user, now)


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
    _save(user)


@app.command()
def add_token(username: str, name: str = "script", data_dir: DataDirOption = None) -> None:
    """Print a new API token for a user. It is not shown again."""
    _open(data_dir)
    from missions.tokens import issue_token

    print(issue_token(_user(username), name[:100]))


@app.command()
def make_key(file: Path) -> None:
    """Write a random mission key to a new file."""
    _write_new(file, secrets.token_hex(KEY_BYTES) + "\n")


@app.command()
def set_key(satellite: Slug, file: KeyFile, data_dir: DataDirOption = None) -> None:
    """Record the mission key that the satellite already has."""
    key, now = _read_key(file), _open(data_dir)
    from commands import keys

    keys.set_key(_satellite(satellite), key, now)


@app.command()
def rotate_key(satellite: Slug, file: KeyFile, data_dir: DataDirOption = None) -> None:
    """Have a new mission key installed on the satellite at the next contact."""
    key, now = _read_key(file), _open(data_dir)
    from commands import keys

    keys.rotate_key(_satellite(satellite), key, now)


def _read_key(file: Path) -> MissionKey:
    return MissionKey.from_hex(read_text(file, max_bytes=1000), str(file))


@app.command()
def encrypt_keys(data_dir: DataDirOption = None) -> None:
    """Encrypt all mission keys again under the first encryption key."""
    _open(data_dir)
    from commands import keys

    print(f"{keys.encrypt_again()} keys encrypted again")
