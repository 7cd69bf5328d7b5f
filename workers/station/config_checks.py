"""What a station's file must hold beyond its shape."""

import re
from collections.abc import Callable
from pathlib import Path

from satcom.definition.document import Document, Mistake
from satcom.definition.errors import suggest
from workers.station.specs import Banded, ModemSpec, RotatorSpec, StationSpec

_SOURCES = ("kiss_tcp", "kiss_serial", "rtl_tcp", "stream", "recording")
_RESERVED = ("rotator", "hooks", "acquisition", "recordings", "spool")


def check_spec(document: Document, spec: StationSpec, path: Callable[[str], Path]) -> None:
    if spec.core and not re.fullmatch(r"https?://[^\s/]+(/\S*)?", spec.core):
        document.report(
            ("core",), "must be the address of the Core's pages, such as https://ground.example.org"
        )
    if spec.ca_certificate and not path(spec.ca_certificate).is_file():
        document.report(("ca_certificate",), f"there is no file {path(spec.ca_certificate)}")
    if not (spec.modems or spec.rotator or spec.radios or spec.acquisition):
        document.report((), "has no device; add one under modems:")
    for name, modem in spec.modems.items():
        with document.checking("modems", name):
            _check_name(name, modem, _RESERVED)
            _check_modem(modem, spec, path)
    for name, radio in spec.radios.items():
        with document.checking("radios", name):
            _check_name(name, radio, (*_RESERVED, *spec.modems))
    if spec.rotator:
        with document.checking("rotator"):
            _check_rotator(spec.rotator)
    if spec.acquisition and not all(re.fullmatch(r"\w+", name) for name in spec.acquisition.channels):
        document.report(("acquisition", "channels"), "each name must be one word")


def _check_name(name: str, device: Banded, taken: tuple[str, ...]) -> None:
    if name in taken:
        raise Mistake("another device has this name; choose another")
    if device.band_hz and device.band_hz[0] > device.band_hz[1]:
        raise Mistake("must be the lowest frequency and then the highest", "band_hz")


def _check_modem(modem: ModemSpec, spec: StationSpec, path: Callable[[str], Path]) -> None:
    if sum(getattr(modem, name) is not None for name in _SOURCES) != 1:
        raise Mistake(f"takes one of {', '.join(_SOURCES)}")
    if modem.satellite and not re.fullmatch(r"[A-Za-z0-9_-]{1,50}", modem.satellite):
        raise Mistake("must be the satellite's slug, such as quetzal-1", "satellite")
    if modem.recording and not path(modem.recording.path).is_file():
        raise Mistake(f"there is no file {path(modem.recording.path)}", "recording", "path")
    if modem.recording and not modem.satellite:
        raise Mistake("a recording needs the slug of its satellite, as satellite:")
    if modem.rtl_tcp and 300_000 < modem.rtl_tcp.sample_rate_hz <= 900_000:
        raise Mistake(
            "an RTL-SDR takes 225,001 to 300,000 or 900,001 to 3,200,000", "rtl_tcp", "sample_rate_hz"
        )
    if modem.stream and (modem.stream.command is None) == (modem.stream.tcp is None):
        raise Mistake("takes one of command and tcp", "stream")
    is_iq = modem.rtl_tcp or (modem.stream and modem.stream.sample_format.startswith("c"))
    if (
        modem.stream
        and is_iq
        and not (modem.stream.centre_hz or "{frequency_hz}" in " ".join(modem.stream.command or ()))
    ):
        raise Mistake("IQ needs centre_hz, or {frequency_hz} in its command", "stream")
    if modem.record == "iq" and not is_iq:
        raise Mistake("this modem has no IQ to record", "record")
    if modem.play and not (modem.rtl_tcp or modem.stream):
        raise Mistake("applies to rtl_tcp and stream; a TNC makes its own audio", "play")
    if modem.play and modem.play.radio and modem.play.radio not in spec.radios:
        raise Mistake(f"there is no such radio{suggest(modem.play.radio, spec.radios)}", "play", "radio")


def _check_rotator(spec: RotatorSpec) -> None:
    axes = (spec.rotator.azimuth, spec.rotator.elevation)
    if (spec.device is None) != (spec.protocol in ("rotctld", "simulated")):
        raise Mistake("a serial protocol, and no other, needs device, such as /dev/ttyUSB0")
    if spec.protocol not in ("easycomm2", "rotctld"):
        for key, highest in (("azimuth_deg", 450), ("elevation_deg", 180)):
            if any(end % 1 or not 0 <= end <= highest for end in getattr(spec, key)):
                raise Mistake(f"this protocol takes whole degrees from 0 to {highest}; use an offset", key)
    if spec.park_deg and any(
        axis.clip(angle) != angle for axis, angle in zip(axes, spec.park_deg, strict=True)
    ):
        raise Mistake("is outside the rotator's range", "park_deg")
