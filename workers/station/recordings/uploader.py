"""Sends finished recordings to the Core over HTTP, going on from whatever it already has."""

import hashlib
import ssl
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter

from satcom.times import format_time
from workers.station.devices.device import Context, Device
from workers.station.recordings.store import Kept, Store

CHUNK_BYTES = 1 << 20
_LOOK_S, _RETRY_S, _TIMEOUT_S = 2.0, 10.0, 60.0
_SHORT_PASS_S = 3600


class _AlsoTrusting(HTTPAdapter):
    """The broker's certificate is often from the team's own authority, and the pages' from a public one."""

    def __init__(self, authority: Path) -> None:
        self._context = ssl.create_default_context()
        self._context.load_verify_locations(authority)
        super().__init__()

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=self._context, **options)


class Uploader(Device):
    """It rests during a pass, when a thin line is needed for the link."""

    def __init__(self, store: Store, context: Context) -> None:
        super().__init__("recordings", context)
        config = context.config
        self._store, self._url = (
            store,
            config.spec.core and f"{config.spec.core.rstrip('/')}/api/v1/station-files/",
        )
        self._session = requests.Session()
        self._session.headers["Authorization"] = (
            f"Station {config.slug}:{urlsplit(config.spec.broker).password}"
        )
        if config.spec.ca_certificate:
            self._session.mount("https://", _AlsoTrusting(config.path(config.spec.ca_certificate)))

    def check(self) -> str:
        if not self._url:
            return "they stay here, since the file has no core: address"
        self._call("GET", "")
        return "the Core takes them"

    def work(self) -> None:
        # Pictures are small, and are what people look for first.
        waiting = sorted(
            (one for one in self._store.finished() if not one.note.get("sent")),
            key=lambda one: one.path.suffix != ".png",
        )
        self.readings, failure = {"waiting": len(waiting)}, None
        for kept in waiting if self._url else ():
            try:
                self._send(kept)
            except FileNotFoundError:
                kept.note_path.unlink(missing_ok=True)
            except OSError as error:
                failure = f"{kept.path.name} is not yet with the Core: {error}"
                if not isinstance(error, requests.HTTPError):
                    break
        self.report(self._store.fault or failure)
        self.stopping.wait(_RETRY_S if failure else _LOOK_S)

    def _resting(self) -> bool:
        tracking = self.context.tracking()
        contact = tracking.contact(time.time(), 0) if tracking else None
        return not self.going or (contact is not None and contact.end_s - contact.start_s < _SHORT_PASS_S)

    def _send(self, kept: Kept) -> None:
        if self._resting():
            return
        with kept.path.open("rb") as file:
            facts = kept.path.stat()
            digest = kept.note.get("digest") or hashlib.file_digest(file, "sha256").hexdigest()
            kept.save(digest=digest, sent=not facts.st_size)
            about = {
                "satellite": kept.note["satellite"],
                "kind": kept.note["kind"],
                "name": kept.path.name,
                "size": facts.st_size,
            }
            about |= {"start": format_time(kept.note["start_s"]), "end": format_time(facts.st_mtime)}
            offset, chunk = 0, b""
            while facts.st_size and not self._resting():
                answer = self._call("PUT", f"{digest}/", params=about | {"offset": offset}, data=chunk)
                if answer["complete"]:
                    kept.save(sent=True)
                    return
                file.seek(offset := answer["received"])
                chunk = file.read(CHUNK_BYTES)

    def _call(self, method: str, path: str, **request: Any) -> Any:
        try:
            reply = self._session.request(
                method,
                f"{self._url}{path}",
                timeout=_TIMEOUT_S,
                allow_redirects=False,
                **request,
            )
        except requests.exceptions.SSLError:
            raise OSError(f"the certificate of {self._url} is not trusted; set ca_certificate") from None
        except requests.RequestException:
            raise OSError(f"{self._url} is out of reach") from None
        if reply.status_code != 200:
            said = reply.json().get("detail", "") if "json" in reply.headers.get("Content-Type", "") else ""
            raise requests.HTTPError(f"the Core answered {reply.status_code} {said}".strip())
        return reply.json()
