"""Finds free ports on loopback."""

import random
import socket
from itertools import islice

# Below the range from which systems number outgoing connections, one of which could take a port
# between its choice and its use, or while its process restarts.
_RANGE = range(20_000, 32_000)


def is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


def free_ports(count: int) -> list[int]:
    return list(islice(filter(is_free, random.SystemRandom().sample(_RANGE, len(_RANGE) // 10)), count))
