"""Each station's Redis user, which reaches its own task queue and its own stream and nothing else."""

import hashlib
import secrets
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

import yaml
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from redis import Redis

from missions.audit import audit
from satcom.errors import InputError
from satcom.protocols.station_messages import TASK_QUEUE, key_prefix, stream_key
from stations.models import Station

USER_PREFIX = "st_"

_CONFIG_HEADER = "# This file holds the station's password. Keep it readable by the station's user alone.\n"
_CONFIG_DEVICES = """
# A KISS modem over TCP, such as Dire Wolf or `groundseg emulate`. examples/station.yaml has other devices.
modems:
  tnc:
    kiss_tcp: {host: 127.0.0.1, port: 8001}
"""


def issue_credential(station: Station) -> str:
    """Give the station a new password, which ends the old one, and return its broker address."""
    if not settings.STATION_REDIS_URL:
        raise InputError(
            "the broker's address is not known yet: run `groundseg serve` once, or set REDIS_URL"
        )
    password = secrets.token_hex(32)
    station.password_digest = hashlib.sha256(password.encode()).hexdigest()
    station.save(update_fields=["password_digest"])
    broker = urlsplit(settings.STATION_REDIS_URL)
    # Stations may not SELECT, so they and their streams are always in database 0.
    return f"{broker.scheme}://{USER_PREFIX}{station.slug}:{password}@{broker.netloc.rpartition('@')[2]}/0"


def find_station(slug: str, password: str) -> Station | None:
    digest = hashlib.sha256(password.encode()).hexdigest()
    return Station.objects.filter(slug=slug, enabled=True, password_digest=digest).first()


def revoke_credential(station: Station, by: str) -> None:
    station.password_digest = ""
    station.save(update_fields=["password_digest"])
    audit(by, None, "revoke credential", station.slug, timezone.now())


def issue_config(station: Station, by: str = "", core_url: str = "") -> str:
    """A configuration file with a new credential. `core_url` is where its recordings go."""
    audit(by, None, "issue credential", station.slug, timezone.now())
    addresses = {"broker": issue_credential(station), "core": settings.PUBLIC_URL or core_url.rstrip("/")}
    known = {key: address for key, address in addresses.items() if address}
    return _CONFIG_HEADER + yaml.safe_dump(known, width=1000) + _CONFIG_DEVICES


def config_download(request: HttpRequest, station: Station) -> HttpResponse:
    config = issue_config(station, request.user.get_username(), request.build_absolute_uri("/"))
    headers = {"Content-Disposition": content_disposition_header(True, f"{station.slug}.yaml")}
    return HttpResponse(config, content_type="application/yaml", headers=headers)


def sync_users(broker: Redis, stations: Iterable[Station]) -> None:
    """Make the broker's station users match `stations`. Redis forgets them when it restarts."""
    wanted = {
        USER_PREFIX + station.slug: station
        for station in stations
        if station.enabled and station.password_digest
    }
    lines: Any = broker.acl_list()
    present = {words[1]: words for words in map(str.split, lines) if words[1].startswith(USER_PREFIX)}
    for user, words in present.items():
        # Deleting a user also closes its connections, which a new password alone would not.
        if user not in wanted or f"#{wanted[user].password_digest}" not in words:
            broker.acl_deluser(user)
        else:
            del wanted[user]
    for user, station in wanted.items():
        broker.execute_command("ACL SETUSER", user, *_rules(station))  # type: ignore[no-untyped-call]


def _rules(station: Station) -> list[str]:
    prefix = key_prefix(station.slug)
    return [
        *("reset", "on", f"#{station.password_digest}", "resetchannels", "-@all"),
        *("+ping", "+time", "+hello", "+multi", "+exec"),
        f"(~{prefix}{TASK_QUEUE}* +brpop +llen +lpush +rpush)",
        f"(~{prefix}_kombu.binding* +sadd)",
        f"(%W~{stream_key(station.slug)} +xadd)",
    ]


def peer_addresses(broker: Redis) -> dict[str, set[str]]:
    """The addresses that each station's credential is connected from, by its slug."""
    addresses: dict[str, set[str]] = {}
    clients: Any = broker.client_list()
    for client in clients:
        if client["user"].startswith(USER_PREFIX):
            host = client["addr"].rpartition(":")[0].strip("[]")
            addresses.setdefault(client["user"].removeprefix(USER_PREFIX), set()).add(host)
    return addresses
