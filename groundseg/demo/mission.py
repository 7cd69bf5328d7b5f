"""Puts the demo's satellite, stations and users into the Core, or brings them up to date."""

import secrets
from datetime import timedelta
from pathlib import Path

import yaml
from django.contrib.auth.models import User
from django.utils import timezone

from commands.keys import keys_of, set_key
from groundseg.data_dir import DataDir, bundled, write_private
from groundseg.demo.sky import DemoStation
from missions.definitions import add_satellite
from missions.models import Membership, Role, Satellite
from missions.tokens import issue_token
from satcom.errors import InputError
from satcom.protocols.incp.auth import KEY_BYTES, MissionKey
from stations.credentials import issue_credential
from stations.models import Station

SLUG = "demosat"
DEFINITION = bundled("examples") / "demosat.yaml"
KEY_FILE = "demosat.key"


def demo_satellite(data: DataDir) -> Satellite:
    satellite = Satellite.objects.filter(slug=SLUG, emulated=True).first()
    if satellite is None and (Satellite.objects.exists() or User.objects.exists()):
        # The demo resets passwords and stations, which a real installation must never suffer.
        raise InputError("this database belongs to a real installation; give the demo one of its own")
    if satellite is None:
        text = DEFINITION.read_text(encoding="utf-8")
        satellite = add_satellite(
            text, slug=SLUG, emulated=True, launched_at=timezone.now() - timedelta(days=1)
        )
    if not keys_of(satellite):
        key = MissionKey.from_hex(data.secret(KEY_FILE, lambda: secrets.token_hex(KEY_BYTES)))
        set_key(satellite, key, timezone.now())
    return satellite


def demo_logins(satellite: Satellite) -> dict[str, dict[str, str]]:
    """Passwords and tokens are new at every start."""
    logins = {}
    for name in ("operator", "operator2", "admin"):
        user, password = User.objects.get_or_create(username=name)[0], secrets.token_hex(6)
        user.is_staff = user.is_superuser = name == "admin"
        user.set_password(password)
        user.save()
        if name != "admin":
            Membership.objects.update_or_create(
                user=user, satellite=satellite, defaults={"role": Role.OPERATOR}
            )
        user.api_tokens.filter(name="demo").delete()
        logins[name] = {"username": name, "password": password, "token": issue_token(user, "demo")}
    return logins


def demo_station(data: DataDir, demo: DemoStation, modem_port: int) -> Path:
    """Add the station and write its configuration file."""
    site = {name: getattr(demo.site, name) for name in ("latitude_deg", "longitude_deg", "altitude_m")}
    fields = {"name": demo.slug.title(), "profile": demo.profile, "callsign": demo.callsign, **site}
    station = Station.objects.get_or_create(slug=demo.slug, defaults=fields)[0]
    path = data.path / "stations" / f"{demo.slug}.yaml"
    path.parent.mkdir(exist_ok=True)
    config = {"broker": issue_credential(station), "modems": {"tnc": {"kiss_tcp": {"port": modem_port}}}}
    write_private(path, yaml.safe_dump(config))
    return path
