"""A station's own file. Everything that touches its hardware is here, and nothing of it comes from the Core."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from satcom.definition.document import Document
from satcom.definition.schema_errors import validate
from satcom.text import read_text
from workers.station.config_checks import check_spec
from workers.station.specs import StationSpec

_USER = re.compile(r"st_([A-Za-z0-9_-]+)")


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
    check_spec(document, spec, config.path)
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
