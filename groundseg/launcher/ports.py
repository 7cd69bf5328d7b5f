"""Listens on ports, and finds free ones on loopback."""

import os
import random
import socket
from collections import deque
from itertools import islice

from satcom.errors import InputError

# Below the range from which systems number outgoing connections, one of which could take a port
# between its choice and its use, or while its process restarts.
_RANGE = range(20_000, 32_000)
_claims: deque[socket.socket] = deque()
_MOST_CLAIMS = 200


def listen(host: str, port: int) -> socket.socket:
    """One socket, so that port 0 gives one port even for a name with several addresses."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise InputError(
            f"cannot listen on {host} port {port}: {cause}; choose another port or host"
        ) from error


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
