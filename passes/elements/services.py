"""Asks each outside service for element sets in the way that it wants to be asked."""

import time
from collections.abc import Sequence
from importlib.metadata import version

import requests
from django.conf import settings

from passes.models import ElementSource, Service
from satcom.text import decode_text

MAX_DOWNLOAD_BYTES = 30_000_000
_TIMEOUT_S = 20
_LONGEST_S = 120


def address(source: ElementSource) -> str:
    """Sources with the same address share one request. Space-Track wants all objects in one."""
    number = source.satellite.norad_id
    match source.service:
        case Service.CELESTRAK:
            return f"{settings.CELESTRAK_URL}/NORAD/elements/gp.php?CATNR={number}&FORMAT=JSON"
        case Service.SATNOGS:
            return f"{settings.SATNOGS_DB_URL}/api/tle/?norad_cat_id={number}&format=json"
        case Service.SPACETRACK:
            return f"{settings.SPACETRACK_URL}/basicspacedata/query/class/gp"
    return source.url


def download(sources: Sequence[ElementSource]) -> str:
    """The text at the address that `sources` share. Raises `OSError` or `InputError`, and never retries."""
    url, service = address(sources[0]), sources[0].service
    with requests.Session() as session:
        session.headers["User-Agent"] = f"groundseg/{version('groundseg')}"
        if service == Service.SATNOGS and settings.SATNOGS_DB_TOKEN:
            session.headers["Authorization"] = f"Token {settings.SATNOGS_DB_TOKEN}"
        if service == Service.SPACETRACK:
            _log_in(session)
            numbers = ",".join(map(str, sorted({one.satellite.norad_id or 0 for one in sources})))
            url += f"/NORAD_CAT_ID/{numbers}/format/json"
        with session.get(url, timeout=_TIMEOUT_S, stream=True) as response:
            if response.status_code != 200:
                raise OSError(f"it answered {response.status_code} {response.reason}")
            return decode_text(_body(response), fallback="latin-1")


def _log_in(session: requests.Session) -> None:
    login = {"identity": settings.SPACETRACK_USER, "password": settings.SPACETRACK_PASSWORD}
    url = f"{settings.SPACETRACK_URL}/ajaxauth/login"
    reply = session.post(url, login, timeout=_TIMEOUT_S, allow_redirects=False)
    # A wrong password can be answered with 200 too.
    if reply.status_code != 200 or "Failed" in reply.text:
        raise OSError(
            "it refused the login; check GROUNDSEG_SPACETRACK_USER and GROUNDSEG_SPACETRACK_PASSWORD"
        )


def _body(response: requests.Response) -> bytes:
    body, deadline = bytearray(), time.monotonic() + _LONGEST_S
    for piece in response.iter_content(1 << 14):
        body += piece
        if len(body) > MAX_DOWNLOAD_BYTES or time.monotonic() > deadline:
            raise OSError(f"the answer passed the limit of {MAX_DOWNLOAD_BYTES:,} bytes or {_LONGEST_S} s")
    return bytes(body)
