"""Keeps child processes running."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

_STABLE_S = 10.0
_MAX_BACKOFF_S = 10.0
_STOP_S = 8.0
_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None


@dataclass
class _Child:
    command: Sequence[str]
    descriptors: Sequence[int]
    last: bool
    quiet: bool
    process: subprocess.Popen[bytes] | None = None
    started_s: float = 0.0
    backoff_s: float = 0.0


def _die_with_parent() -> None:
    if _libc:
        _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class Supervisor:
    """Use it in the main thread, as a context. From then on SIGINT, SIGTERM and SIGHUP set `stopping`."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._children: dict[str, _Child] = {}

    def __enter__(self) -> "Supervisor":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: self.stopping.set())
        return self

    def __exit__(self, *_: object) -> None:
        for last in (False, True):
            processes = [c.process for c in self._children.values() if c.process and c.last == last]
            for process in processes:
                process.terminate()
            deadline = time.monotonic() + _STOP_S
            for process in processes:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(0, deadline - time.monotonic()))
                _end_group(process)

    @property
    def pids(self) -> dict[str, int]:
        return {name: child.process.pid for name, child in self._children.items() if child.process}

    def start(
        self,
        name: str,
        command: Sequence[str],
        descriptors: Sequence[int] = (),
        *,
        last: bool = False,
        quiet: bool = False,
    ) -> None:
        """A `last` child is stopped after the others, which need it to end cleanly."""
        self._children[name] = _Child(command, descriptors, last, quiet)
        self._spawn(self._children[name])

    def running(self, name: str) -> bool:
        process = self._children[name].process
        return process is not None and process.poll() is None

    def run(self, tick: Callable[[], None] = lambda: None, until: Callable[[], bool] = lambda: False) -> bool:
        """Supervise until `until` holds, or, returning False, until told to stop."""
        while not until():
            if self.stopping.wait(0.1):
                return False
            for name, child in self._children.items():
                self._tend(name, child)
            tick()
        return True

    def _tend(self, name: str, child: _Child) -> None:
        now = time.monotonic()
        if child.process and (status := child.process.poll()) is not None:
            _end_group(child.process)
            stable = now - child.started_s > _STABLE_S
            child.backoff_s = 0.0 if stable else min(_MAX_BACKOFF_S, 2 * child.backoff_s + 0.25)
            child.process, child.started_s = None, now
            print(f"groundseg: {name} ended with status {status}; starting it again", file=sys.stderr)
        if child.process is None and now >= child.started_s + child.backoff_s:
            self._spawn(child)

    def _spawn(self, child: _Child) -> None:
        child.started_s = time.monotonic()
        # In a session of its own, so that Ctrl-C reaches the launcher alone and the stop is orderly.
        child.process = subprocess.Popen(
            child.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL if child.quiet else sys.stderr,
            pass_fds=child.descriptors,
            start_new_session=True,
            preexec_fn=_die_with_parent,
        )


def _end_group(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
