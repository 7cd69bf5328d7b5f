"""What is chosen for a link, and what follows from it."""

import math
from dataclasses import dataclass
from functools import cached_property

from satcom.protocols.ax25.airtime import typical_bits
from satcom.protocols.ax25.events import LinkError

# With selective reject, a longer window would let a repeated frame pass for a new one.
MAX_WINDOW = {8: 7, 128: 63}

_BURST_S = 5.0
_MIN_BURST_FRAMES = 6.2
_FULL_DUPLEX_BURST_S = 0.5


@dataclass(frozen=True)
class LinkSettings:
    """docs/ax25.md explains each setting."""

    bit_rate: float
    turnaround_s: float = 0.3
    max_payload_bytes: int = 256
    modulo: int = 128
    window: int | None = None
    full_duplex: bool = False
    accept: bool = False
    retries: int = 16
    ack_delay_s: float = 0.05
    latency_s: float = 0.1
    idle_s: float = 15.0

    def __post_init__(self) -> None:
        if self.modulo not in MAX_WINDOW:
            raise LinkError(f"the link's modulo is 8 or 128, not {self.modulo}")
        limits = {
            "bit_rate": (1, 1e9),
            "turnaround_s": (0, 60),
            "max_payload_bytes": (8, 2048),
            "window": (1, MAX_WINDOW[self.modulo]),
            "retries": (1, 255),
            "ack_delay_s": (0, 60),
            "latency_s": (0.001, 60),
            "idle_s": (0.1, 86400),
        }
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise LinkError(f"the link's {name} runs from {low:g} to {high:g}, not {value}")

    @cached_property
    def frame_s(self) -> float:
        """The airtime of a full I frame."""
        return typical_bits(self.max_payload_bytes) / self.bit_rate

    @cached_property
    def burst_s(self) -> float:
        """The most airtime in one turn: enough to pay for two turnarounds, little enough for commands."""
        if self.full_duplex:
            return max(_FULL_DUPLEX_BURST_S, 2.2 * self.frame_s)
        return max(_BURST_S, _MIN_BURST_FRAMES * self.frame_s)

    def window_at(self, modulo: int) -> int:
        return int(min(self.window or math.inf, MAX_WINDOW[modulo]))
