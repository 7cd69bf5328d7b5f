"""A station's own file. Everything that touches its hardware is here, and nothing of it comes from the Core."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from satcom.definition.document import Document
from satcom.definition.mission import Framing, Mode
from satcom.definition.schema import Spec
from satcom.definition.schema_errors import validate
from satcom.definition.schema_values import AnyCase, Integer, Name, Number, Text, TimeText, Truth, within
from satcom.text import read_text

_USER = re.compile(r"st_([A-Za-z0-9_-]+)")


class Endpoint(Spec):
    host: Text = "127.0.0.1"
    port: Annotated[Integer, within(1, 65535)]


class RecordingSpec(Spec):
    path: Text
    start: TimeText | None = None
    realtime: Truth = False


class ModemSpec(Spec):
    kiss_tcp: Endpoint | None = None
    recording: RecordingSpec | None = None
    satellite: Text | None = None
    transmit: Truth = True
    mode: Annotated[Mode, AnyCase] | None = None
    baud: Annotated[Number, within(1, 1_000_000)] | None = None
    framing: Annotated[Framing, AnyCase] | None = None


class StationSpec(Spec):
    broker: Text
    ca_certificate: Text | None = None
    data_dir: Text | None = None
    modems: dict[Name, ModemSpec]


@dataclass(frozen=True)
class Config:
    slug: str
    spec: StationSpec
    file: Path

    def path(self, text: str) -> Path:
        """A relative path starts from the configuration file."""
        return self.file.parent / Path(text).expanduser()

    @property
    def data_dir(self) -> Path:
        return self.path(self.spec.data_dir or f"{self.slug}-data")

    @property
    def tls(self) -> dict[str, object]:
        """Options for a connection to the broker. Over TLS its certificate and name are always checked."""
        if not self.spec.broker.startswith("rediss:"):
            return {}
        authority = self.spec.ca_certificate and str(self.path(self.spec.ca_certificate))
        return {"ssl_cert_reqs": "required", "ssl_check_hostname": True, "ssl_ca_certs": authority}


def load_config(file: Path) -> Config:
    document = Document(read_text(file, max_bytes=100_000), str(file))
    spec = validate(document, StationSpec)
    config = Config(_slug(spec.broker), spec, file.resolve())
    if not config.slug:
        cause = "must be as the Core gave it: redis://st_NAME:PASSWORD@HOST:PORT/0, or rediss:// for TLS"
        document.report(("broker",), cause)
    if spec.ca_certificate and not config.path(spec.ca_certificate).is_file():
        document.report(("ca_certificate",), f"there is no file {config.path(spec.ca_certificate)}")
    for name, modem in spec.modems.items():
        if (modem.kiss_tcp is None) == (modem.recording is None):
            document.report(("modems", name), "takes one of kiss_tcp and recording")
        if modem.satellite and not re.fullmatch(r"[A-Za-z0-9_-]{1,50}", modem.satellite):
            document.report(("modems", name, "satellite"), "must be the satellite's slug, such as quetzal-1")
        if modem.recording and not config.path(modem.recording.path).is_file():
            document.report(
                ("modems", name, "recording", "path"), f"there is no file {config.path(modem.recording.path)}"
            )
        if modem.recording and not modem.satellite:
            document.report(("modems", name), "a recording needs the slug of its satellite, as satellite:")
    if document.problems:
        raise document.failure()
    return config


def _slug(broker: str) -> str:
    try:
        url = urlsplit(broker)
        usable = url.scheme in ("redis", "rediss") and url.hostname and url.password and url.port != 0
    except ValueError:
        return ""
    found = _USER.fullmatch(url.username or "")
    return found[1] if found and usable else ""
