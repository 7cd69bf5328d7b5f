"""The whole emulated satellite: frames and the time go in, frames come out."""

import math
import secrets
from collections.abc import Callable
from contextlib import suppress

from satcom.definition.errors import suggest
from satcom.emulator.incp_computer import IncpComputer
from satcom.emulator.packet_computer import PacketComputer
from satcom.emulator.spacecraft import Spacecraft
from satcom.errors import InputError
from satcom.protocols import ax25
from satcom.protocols.incp.auth import MissionKey
from satcom.protocols.link_format import LinkFormat

BOOT_S = 3.0


class Satellite:
    """Call `step` after every `receive` and at `deadline`, and transmit what it returns."""

    def __init__(
        self,
        craft: Spacecraft,
        now: float,
        key: MissionKey | None = None,
        *,
        link_format: LinkFormat | None = None,
        entropy: Callable[[int], bytes] = secrets.token_bytes,
    ) -> None:
        self.craft = craft
        link_format = link_format or LinkFormat.of(craft.mission)
        incp = link_format.protocol == "incp"
        if incp and key is None:
            raise InputError("a mission that speaks INCP needs its mission key")
        self.computer = IncpComputer(craft, key, entropy) if incp and key else PacketComputer(craft)
        self.link = ax25.Link(link_format.address, link_format.settings(accept=incp))
        self._beacons = {packet: now for packet in craft.mission.packets.values() if packet.interval_s}
        self._mode = craft.state["mode"]
        self._awake_s = self._now = now

    @property
    def deadline(self) -> float:
        beacons_s = (due_s for due_s in self._beacons.values() if due_s > self._now)
        tick_s = min([math.floor(self._now) + 1.0, *beacons_s])
        link_s = self.link.deadline if self._now >= self._awake_s else None
        return tick_s if link_s is None else min(tick_s, link_s)

    def reboot(self, now: float) -> None:
        self.craft.boot(now)
        self.link.abort()
        self._awake_s, self.craft.off_s = now + BOOT_S + self.craft.off_s, 0.0
        if isinstance(self.computer, IncpComputer):
            self.computer.reboot()

    def set_safe_mode(self, safe: bool) -> None:
        self.craft.state["mode"] = "safe" if safe else "normal"

    def log_error(self, name: str, now: float) -> None:
        errors = self.craft.mission.errors
        if not isinstance(self.computer, IncpComputer):
            raise InputError("only a mission that speaks INCP keeps an error log")
        if name not in errors:
            raise InputError(f"the definition has no error {name!r}{suggest(name, errors)}")
        self._advance(now)
        self.computer.log_error(errors[name], now)

    def receive(self, frame: bytes, now: float) -> None:
        self._advance(now)
        if now < self._awake_s:
            return
        self.craft.frames_received += 1
        self._take(self.link.receive(frame, now), now)
        if isinstance(self.computer, PacketComputer) and (reply := self.computer.receive(frame, now)):
            self._broadcast(reply)

    def step(self, now: float) -> list[bytes]:
        self._advance(now)
        if now < self._awake_s:
            return []
        self._take(self.link.poll(now), now)
        computer = self.computer
        if self._mode != self.craft.state["mode"]:
            self._mode, self._beacons = self.craft.state["mode"], dict.fromkeys(self._beacons, now)
        # While data flows, stations hear the satellite anyway and a beacon would only slow it down.
        if not (isinstance(computer, IncpComputer) and computer.has_more) and self.link.channel_clear(now):
            for packet, due_s in self._beacons.items():
                if now >= due_s:
                    interval_s = packet.interval_s or 0
                    self._beacons[packet] = (now if interval_s % 1 else math.floor(now)) + interval_s
                    self._broadcast(computer.beacon(packet, now))
        if isinstance(computer, IncpComputer):
            while self.link.room and (payload := computer.next_payload()) is not None:
                self.link.send(payload)
        return self.link.transmit(now)

    def _broadcast(self, frame: bytes) -> None:
        # A radio that is asked for more than its channel carries drops the rest.
        with suppress(ax25.LinkError):
            self.link.send_ui(frame)

    def _advance(self, now: float) -> None:
        self._now = now
        self.craft.advance(now)
        if self.craft.reboot_s is not None and now >= self.craft.reboot_s:
            self.reboot(now)
        if isinstance(self.computer, IncpComputer) and now >= self._awake_s:
            self.computer.advance(now)

    def _take(self, events: list[ax25.Event], now: float) -> None:
        if not isinstance(self.computer, IncpComputer):
            return
        for event in events:
            if isinstance(event, ax25.Received):
                self.computer.receive(event.payload, now)
            elif isinstance(event, ax25.Connected | ax25.Disconnected):
                self.computer.link_changed()
