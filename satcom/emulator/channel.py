"""A radio channel between named nodes, as a discrete-event simulation."""

import math
import random
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from satcom.errors import InputError
from satcom.protocols.ax25 import frame_bits

MAX_QUEUED_FRAMES = 1024

_EPSILON_S = 1e-9


class ChannelError(InputError):
    """A setting or a node that the channel cannot use."""


@dataclass(frozen=True, slots=True)
class Delivery:
    """`node` heard the last bit of `frame` at `time_s`."""

    node: str
    sender: str
    frame: bytes
    time_s: float


@dataclass(frozen=True, slots=True)
class Transmission:
    """From keying up to the last bit."""

    node: str
    start_s: float
    end_s: float


@dataclass(slots=True, eq=False)
class _Radio:
    name: str
    queue: deque[bytes] = field(default_factory=deque)
    keyed_s: float | None = None
    # While keyed, the first frame in the queue is on the air between these two times.
    frame_start_s: float = 0.0
    frame_end_s: float = math.inf


def always(sender: str, receiver: str, time_s: float) -> bool:
    return True


class Channel:
    """Time moves only through `send` and `poll`, and never backwards."""

    def __init__(
        self,
        bit_rate: float,
        turnaround_s: float = 0.3,
        loss: float = 0.0,
        seed: int = 0,
        carrier_sense: bool = True,
        full_duplex: bool = False,
        audible: Callable[[str, str, float], bool] = always,
        on_transmission: Callable[[Transmission], None] | None = None,
    ) -> None:
        if not 0 < bit_rate < math.inf:
            raise ChannelError(f"the channel's bit rate must be above zero, not {bit_rate}")
        if not 0 <= turnaround_s < math.inf:
            raise ChannelError(f"the channel's turnaround must be zero or more seconds, not {turnaround_s}")
        self.bit_rate = bit_rate
        self.turnaround_s = turnaround_s
        self.loss = loss
        self.carrier_sense = carrier_sense
        self.full_duplex = full_duplex
        self.audible = audible
        self.on_transmission = on_transmission
        self.collisions = 0
        self.overflows = 0
        self._random = random.Random(seed)
        self._radios: dict[str, _Radio] = {}
        self._keyed: list[_Radio] = []
        self._waiting: list[_Radio] = []
        self._recent: dict[str, Transmission] = {}
        self._deliveries: list[Delivery] = []
        self._now = -math.inf

    @property
    def loss(self) -> float:
        return self._loss

    @loss.setter
    def loss(self, loss: float) -> None:
        if not 0 <= loss <= 1:
            raise ChannelError(f"the channel's loss is a fraction from 0 to 1, not {loss}")
        self._loss = loss

    @property
    def deadline(self) -> float | None:
        if self._deliveries:
            return self._deliveries[0].time_s
        return min(radio.frame_end_s for radio in self._keyed) if self._keyed else None

    def attach(self, node: str) -> None:
        self._radios.setdefault(node, _Radio(node))

    def detach(self, node: str) -> None:
        """Switch a node off at the time of the last `send` or `poll`, cutting short what it transmits."""
        radio = self._radios.pop(node, None)
        self._deliveries = [delivery for delivery in self._deliveries if delivery.node != node]
        self._waiting = [other for other in self._waiting if other is not radio]
        if radio is not None and radio.keyed_s is not None:
            self._unkey(radio, radio.keyed_s, self._now)

    def send(self, node: str, frames: Iterable[bytes], now: float) -> None:
        """Hand frames to a node's modem. Past `MAX_QUEUED_FRAMES` it drops them and counts `overflows`."""
        if (radio := self._radios.get(node)) is None:
            raise ChannelError(f"{node!r} is not attached to the channel")
        self._advance(now)
        idle = not radio.queue
        for frame in frames:
            if len(radio.queue) < MAX_QUEUED_FRAMES:
                radio.queue.append(bytes(frame))
            else:
                self.overflows += 1
        if idle and radio.queue:
            self._waiting.append(radio)
            self._key_waiting(self._now)

    def poll(self, now: float) -> list[Delivery]:
        self._advance(now)
        deliveries, self._deliveries = self._deliveries, []
        return deliveries

    def _advance(self, now: float) -> None:
        while self._keyed:
            radio = min(self._keyed, key=lambda radio: radio.frame_end_s)
            if radio.frame_end_s > now:
                break
            self._finish_frame(radio)
        self._now = max(self._now, now)

    def _finish_frame(self, radio: _Radio) -> None:
        frame, start_s, end_s = radio.queue.popleft(), radio.frame_start_s, radio.frame_end_s
        rivals = [other.name for other in self._keyed if _keyed_before(other, end_s)]
        rivals += [name for name, past in self._recent.items() if past.end_s > start_s + _EPSILON_S]
        rivals = [name for name in rivals if name != radio.name]
        for node, receiver in self._radios.items():
            if receiver is radio or not self._reaches(radio.name, node, start_s, end_s):
                continue
            if any(self._spoils(rival, node, end_s) for rival in rivals):
                self.collisions += 1
            elif not self._loss or self._random.random() >= self._loss:
                self._deliveries.append(Delivery(node, radio.name, frame, end_s))
        if radio.queue:
            self._start_frame(radio, end_s)
            self._key_waiting(end_s)
        elif radio.keyed_s is not None:
            self._unkey(radio, radio.keyed_s, end_s)

    def _reaches(self, sender: str, node: str, start_s: float, end_s: float) -> bool:
        return self.audible(sender, node, end_s) and self.audible(sender, node, start_s)

    def _spoils(self, rival: str, node: str, time_s: float) -> bool:
        return not self.full_duplex if rival == node else self.audible(rival, node, time_s)

    def _start_frame(self, radio: _Radio, start_s: float) -> None:
        radio.frame_start_s = start_s
        radio.frame_end_s = start_s + frame_bits(radio.queue[0]) / self.bit_rate

    def _key_waiting(self, time_s: float) -> None:
        for radio in list(self._waiting):
            listens = self.carrier_sense and not self.full_duplex
            if listens and any(self.audible(other.name, radio.name, time_s) for other in self._keyed):
                continue
            self._waiting.remove(radio)
            self._keyed.append(radio)
            radio.keyed_s = time_s
            self._start_frame(radio, time_s + self.turnaround_s)

    def _unkey(self, radio: _Radio, start_s: float, end_s: float) -> None:
        self._keyed.remove(radio)
        radio.keyed_s = None
        transmission = Transmission(radio.name, start_s, end_s)
        # A finished transmission matters only while a frame that it overlapped is still on the air.
        oldest_s = min((other.frame_start_s for other in self._keyed), default=end_s)
        self._recent = {name: past for name, past in self._recent.items() if past.end_s > oldest_s}
        self._recent[radio.name] = transmission
        if self.on_transmission:
            self.on_transmission(transmission)
        self._key_waiting(end_s)


def _keyed_before(radio: _Radio, time_s: float) -> bool:
    return radio.keyed_s is not None and radio.keyed_s < time_s - _EPSILON_S
