"""Finds stations that fill the broker. Redis limits what a user may touch, but not how much it may store."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from redis import Redis

from satcom.protocols.station_messages import key_prefix, stream_key

# An honest station keeps its stream to 10,000 reports of about a kilobyte.
MAX_BYTES = 64_000_000
MAX_KEYS = 16
_MEASURE = """
local sizes = {}
for index, key in ipairs(KEYS) do sizes[index] = redis.call('MEMORY', 'USAGE', key, 'SAMPLES', 0) or 0 end
return sizes
"""


def clear_floods(
    broker: Redis, stations: Collection[str], barred: Collection[str], *, thorough: bool
) -> list[str]:
    """Empty the keys of each station that is over a limit, and name it. Its reports are still in its spool.

    Only a `thorough` look goes beyond the streams, since it lists the broker's keys.
    """
    keys = {stream_key(slug): slug for slug in stations}
    if thorough:
        owners = {key_prefix(slug): slug for slug in stations}
        for key in broker.scan_iter(key_prefix("*") + "*", count=5000):
            if owner := owners.get(b":".join(key.split(b":")[:2]).decode("latin-1") + ":"):
                keys[key] = owner
    sizes: Any = broker.eval(_MEASURE, len(keys), *keys)
    held: dict[str, list[int]] = defaultdict(list)
    for slug, size in zip(keys.values(), sizes, strict=True):
        held[slug].append(size)
    flooding = [slug for slug, own in held.items() if sum(own) > MAX_BYTES or len(own) > MAX_KEYS]
    # A little more may have come in before the bar took effect.
    if doomed := [key for key, slug in keys.items() if slug in flooding or slug in barred]:
        broker.unlink(*doomed)
    return flooding
