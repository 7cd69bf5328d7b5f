"""A process that unkeys a radio if its station does not: because it hangs, or has been killed.

Each line of its input is a number of seconds for which the radio may now stay keyed; 0 says that it is not.
"""

import math
import os
import select
import signal
import socket
import sys
import time

_TRIES = 30


def unkey(host: str, port: int) -> None:
    for _ in range(_TRIES):
        try:
            with socket.create_connection((host, port), timeout=3) as connection:
                connection.sendall(b"T 0\n")
                if connection.recv(64).startswith(b"RPRT 0"):
                    return
        except OSError:
            pass
        time.sleep(1)


def guard(host: str, port: int) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    deadline, ended = math.inf, False
    while not ended:
        wait_s = None if deadline == math.inf else max(0.0, deadline - time.monotonic())
        words = os.read(0, 4096).split() if select.select([0], [], [], wait_s)[0] else None
        ended = words == []
        if words:
            deadline = time.monotonic() + (float(words[-1]) or math.inf)
        elif deadline < math.inf:
            unkey(host, port)
            deadline = math.inf


if __name__ == "__main__":
    guard(sys.argv[1], int(sys.argv[2]))
