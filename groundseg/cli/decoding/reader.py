"""Reads recordings for the command line: with progress, and stopping cleanly on Ctrl-C."""

import signal
import sys
import time
from collections.abc import Iterator
from typing import Any

from satcom.modem import Recording
from satcom.modem.arrays import Floats

_QUIET_S = 2.0
_TERMINAL_INTERVAL_S, _LOG_INTERVAL_S = 0.25, 10.0


class Reader:
    """While it is entered, Ctrl-C ends the input, so that all that was heard is still written."""

    def __init__(self) -> None:
        self.interrupted = False
        self._waiting = False
        self._old_handler: Any = None

    def __enter__(self) -> None:
        self._old_handler = signal.signal(signal.SIGINT, self._interrupt)

    def __exit__(self, *details: object) -> None:
        signal.signal(signal.SIGINT, self._old_handler)

    def blocks(self, recording: Recording) -> Iterator[Floats]:
        """A terminal's line is rewritten. A log gets a line now and then, and a short job says nothing."""
        terminal = sys.stderr.isatty()
        due_s = time.monotonic() + (_QUIET_S if terminal else _LOG_INTERVAL_S)
        done_s, shown = 0.0, False
        blocks = recording.blocks()
        while (block := self._next(blocks)) is not None:
            yield block
            done_s += len(block) / recording.sample_rate_hz
            if recording.duration_s and time.monotonic() >= due_s:
                line = f"groundseg: {done_s:,.0f} s of {recording.duration_s:,.0f} s decoded"
                # The cursor goes back, so that a result on the same terminal writes over this.
                print(line, end="\r" if terminal else "\n", file=sys.stderr, flush=True)
                due_s, shown = (
                    time.monotonic() + (_TERMINAL_INTERVAL_S if terminal else _LOG_INTERVAL_S),
                    True,
                )
        if terminal and shown:
            print("\x1b[K", end="", file=sys.stderr, flush=True)

    def _next(self, blocks: Iterator[Floats]) -> Floats | None:
        try:
            self._waiting = True
            return None if self.interrupted else next(blocks, None)
        except KeyboardInterrupt:
            return None
        finally:
            self._waiting = False

    def _interrupt(self, *details: object) -> None:
        # A receiver is left to finish its block, unless this is the second Ctrl-C.
        at_once, self.interrupted = self._waiting or self.interrupted, True
        if at_once:
            raise KeyboardInterrupt
