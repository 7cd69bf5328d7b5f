"""The Core's own connection to Redis."""

from urllib.parse import urlsplit

from django.conf import settings
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from satcom.errors import InputError


def stations_url() -> str:
    """Stations may not SELECT, so their streams and queues are in database 0 whatever REDIS_URL says."""
    if not settings.REDIS_URL:
        raise InputError("there is no broker yet: run `groundseg serve`, or set REDIS_URL")
    return urlsplit(str(settings.REDIS_URL))._replace(path="/0").geturl()


def connect(*, text: bool = False, timeout_s: float = 5) -> Redis:
    return Redis.from_url(
        stations_url(),
        protocol=2,
        decode_responses=text,
        socket_timeout=timeout_s,
        socket_connect_timeout=timeout_s,
        retry=Retry(NoBackoff(), 0),
    )
