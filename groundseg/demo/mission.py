"""Puts the demo's satellite, stations and users into the Core, or brings them up to date."""

import secrets
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path

import yaml
from django.contrib.auth.models import User
from django.utils import timezone

from commands.keys import keys_of, set_key
from groundseg.data_dir import DataDir, bundled
from groundseg.demo.sky import DemoStation
from groundseg.files import write_private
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
# By the satellite's transmitter: the band, and the rate of the emulator's audio.
RECEIVERS = {"uhf": ([435_000_000, 438_000_000], 48_000), "vhf": ([144_000_000, 146_000_000], 8000)}
_YAGI = {
    "gain_dbi": 16,
    "beamwidth_deg": 30,
    "pointing_error_deg": {"adverse": 5, "favourable": 0},
    "polarisation": "rhcp",
}
_WHIP = {"gain_dbi": {"nominal": 0, "adverse": -4, "favourable": 2}, "polarisation": "linear"}
_EQUIPMENT = {
    "UHF Yagi": {
        "lowest_hz": 435_000_000,
        "highest_hz": 438_000_000,
        "receiver": {
            "antenna": _YAGI,
            "chain": [{"gain_db": 20, "noise_figure_db": 0.9}, {"loss_db": 2.5}],
            "noise_figure_db": 6,
        },
        "transmitter": {"power_w": 25, "chain": [{"loss_db": 2.5}], "antenna": _YAGI},
    },
    "VHF turnstile": {
        "lowest_hz": 144_000_000,
        "highest_hz": 146_000_000,
        "receiver": {"sensitivity_dbm": -130},
    },
}
_RADIOS = {
    "uhf": {
        "transmitter": {"power_w": 1, "antenna": _WHIP},
        "receiver": {"antenna": _WHIP, "noise_figure_db": 5},
    },
    "vhf": {"transmitter": {"power_w": 0.1, "antenna": _WHIP}},
}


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
    for name, radio in _RADIOS.items():
        satellite.radios.get_or_create(name=name, defaults=radio)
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


def demo_station(
    data: DataDir, demo: DemoStation, modem_port: int, audio_ports: Mapping[str, int], url: str
) -> Path:
    """Add the station and write its configuration file."""
    site = {name: getattr(demo.site, name) for name in ("latitude_deg", "longitude_deg", "altitude_m")}
    fields = {"name": demo.slug.title(), "profile": demo.profile, "callsign": demo.callsign, **site}
    station = Station.objects.get_or_create(slug=demo.slug, defaults=fields)[0]
    path = data.path / "stations" / f"{demo.slug}.yaml"
    path.parent.mkdir(exist_ok=True)
    modems: dict[str, object] = {"tnc": {"kiss_tcp": {"port": modem_port}}}
    if demo.demodulates:
        modems = {
            name: {
                "stream": {"tcp": {"port": audio_ports[name]}, "sample_rate_hz": rate_hz},
                "band_hz": band_hz,
                "record": "waterfall",
            }
            for name, (band_hz, rate_hz) in RECEIVERS.items()
        }
    config = {
        "broker": issue_credential(station),
        "core": url,
        "modems": modems,
        "rotator": {"protocol": "simulated"},
    }
    for name, about in _EQUIPMENT.items():
        station.equipment.get_or_create(name=name, defaults=about)
    write_private(path, yaml.safe_dump(config))
    return path
