"""Finds free ports on loopback."""

import random
import socket
from collections import deque
from itertools import islice

# Below the range from which systems number outgoing connections, one of which could take a port
# between its choice and its use, or while its process restarts.
_RANGE = range(20_000, 32_000)
_claims: deque[socket.socket] = deque()
_MOST_CLAIMS = 200


def is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


def _claim(port: int) -> bool:
    """Holding the UDP port of that number keeps another groundseg from choosing it before it is used."""
    claim = socket.socket(type=socket.SOCK_DGRAM)
    try:
        claim.bind(("127.0.0.1", port))
    except OSError:
        claim.close()
        return False
    _claims.append(claim)
    if len(_claims) > _MOST_CLAIMS:
        _claims.popleft().close()
    return is_free(port)


def free_ports(count: int) -> list[int]:
    return list(islice(filter(_claim, random.SystemRandom().sample(_RANGE, len(_RANGE) // 10)), count))
