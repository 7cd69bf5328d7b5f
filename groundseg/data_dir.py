"""The Core's data directory: its database, its broker's files and the secrets made on first start."""

import json
import os
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from groundseg.files import private_draft, write_private
from satcom.errors import InputError

VARIABLE = "GROUNDSEG_DATA_DIR"
DEFAULT = Path("groundseg-data")
BROKER_USER = "core"
_PACKAGE = Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    """`templates`, `static` or `examples`: inside the package in a wheel, beside it in a checkout."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


@dataclass(frozen=True)
class DataDir:
    path: Path

    @classmethod
    def open(cls, path: Path | None = None) -> "DataDir":
        path = (path or Path(os.environ.get(VARIABLE) or DEFAULT)).expanduser().resolve()
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be the data directory: {error.strerror}", source=str(path)) from error
        return cls(path)

    def secret(self, name: str, make: Callable[[], str] = lambda: secrets.token_urlsafe(48)) -> str:
        path = self.path / name
        if not path.exists():
            draft = private_draft(path, make() + "\n")
            try:
                # Linking fails if another process got there first, and then its secret stands.
                path.hardlink_to(draft)
            except FileExistsError:
                pass
            finally:
                draft.unlink()
        return path.read_text(encoding="utf-8").strip()

    @property
    def broker_port(self) -> int | None:
        """The embedded broker keeps its port, because stations' configuration files name it."""
        path = self.path / "broker.json"
        return int(json.loads(path.read_text())["port"]) if path.exists() else None

    def remember_broker_port(self, port: int) -> None:
        write_private(self.path / "broker.json", json.dumps({"port": port}))

    @property
    def broker_url(self) -> str | None:
        port = self.broker_port
        if port is None:
            return None
        return f"redis://{BROKER_USER}:{self.secret('broker.password')}@127.0.0.1:{port}/0"
