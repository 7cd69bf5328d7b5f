"""Tries the Core, the clock, the disk and each device, and says what to fix."""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from redis import AuthenticationError, RedisError

from satcom.errors import InputError
from workers.station.config import Config
from workers.station.devices.device import Context
from workers.station.equipment import build_devices
from workers.station.stream import connect

# The satellite moves a degree in about this long.
MAX_CLOCK_ERROR_S = 1.0


class Finding(NamedTuple):
    part: str
    ok: bool
    finding: str


def check_station(config: Config) -> Iterator[Finding]:
    checks: dict[str, Callable[[], str]] = {
        "broker": lambda: _broker(config),
        "clock": lambda: _clock(config),
        "disk": lambda: _disk(config),
    }
    checks |= {
        device.name: device.check for device in build_devices(Context(config, lambda _: None, lambda: None))
    }
    for part, check in checks.items():
        try:
            yield Finding(part, True, check())
        except (OSError, InputError) as error:
            yield Finding(part, False, str(error))


def _ask(config: Config) -> tuple[float, float]:
    """How far this clock is ahead of the broker's, and how long asking took."""
    try:
        with connect(config) as broker:
            broker.ping()
            before = time.time()
            theirs: Any = broker.time()
    except AuthenticationError:
        raise OSError(
            "the Core refuses the password: it was replaced or revoked, or the station is disabled; get a new file"
        ) from None
    except RedisError as error:
        advice = (
            "set ca_certificate"
            if "CERTIFICATE" in str(error)
            else "check the address, the network and that the Core runs"
        )
        raise OSError(f"{str(error).rstrip('.')}; {advice}") from None
    return (before + time.time()) / 2 - theirs[0] - theirs[1] / 1e6, time.time() - before


def _broker(config: Config) -> str:
    return f"the Core answers in {_ask(config)[1] * 1000:.0f} ms"


def _clock(config: Config) -> str:
    try:
        ahead_s, took_s = _ask(config)
    except OSError:
        raise OSError("it cannot be compared with the Core's until the broker answers") from None
    if abs(ahead_s) > MAX_CLOCK_ERROR_S + took_s:
        raise OSError(f"it is {ahead_s:+.1f} s from the Core's; turn on NTP with `timedatectl set-ntp true`")
    return f"it is {ahead_s:+.2f} s from the Core's"


def _disk(config: Config) -> str:
    config.data_dir.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=config.data_dir).close()
    free_mb = shutil.disk_usage(config.data_dir).free / 1e6
    if free_mb < config.spec.recordings.keep_free_mb:
        raise OSError(f"{config.data_dir} has only {free_mb:,.0f} MB free, so nothing would be recorded")
    return f"{config.data_dir} has {free_mb:,.0f} MB free"
