"""UTC times as text. Inside `satcom` a time is a float of Unix seconds."""

from datetime import UTC, datetime, timedelta

from satcom.errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parse_time(text: str) -> float:
    """Read an ISO 8601 time, as UTC when it gives no zone."""
    try:
        moment = datetime.fromisoformat(text.strip().upper().removesuffix("UTC").strip())
    except ValueError:
        raise InputError(f"{text!r} is not an ISO 8601 time, such as 2026-04-27T12:00:00Z") from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def format_time(unix_s: float) -> str:
    """Write a time as ISO 8601 to the millisecond."""
    moment = _EPOCH + timedelta(milliseconds=round(unix_s * 1000))
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def to_datetime(unix_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=unix_s)
