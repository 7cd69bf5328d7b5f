"""Limits how often one caller may use a route that is open to the public."""

import ipaddress
import time
from contextlib import suppress

from django.core.cache import cache
from django.http import HttpRequest
from redis import RedisError
from rest_framework.exceptions import Throttled


def caller(request: HttpRequest) -> str:
    return f"user{request.user.pk}" if request.user.is_authenticated else network_address(request)


def network_address(request: HttpRequest) -> str:
    """An IPv6 subscriber has a whole /64."""
    address = str(request.META.get("REMOTE_ADDR", ""))
    return (
        str(ipaddress.ip_network(f"{address}/64", strict=False).network_address)
        if ":" in address and "." not in address
        else address
    )


def throttle(name: str, who: str, most: int, period_s: int = 60) -> None:
    """Raises `Throttled`. With the broker out of reach nothing is counted, since frames matter more."""
    window, spent_s = divmod(time.time(), period_s)
    key, count = f"rate:{name}:{who}:{window:.0f}", 0
    with suppress(RedisError, ValueError):
        count = 1 if cache.add(key, 1, period_s) else cache.incr(key)
    if count > most:
        raise Throttled(period_s - spent_s, f"The limit is {most:,} requests in {period_s:,} s.")
