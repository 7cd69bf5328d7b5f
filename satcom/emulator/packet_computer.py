"""The satellite's side of a mission without INCP: packets and commands in single frames."""

from collections import Counter

from satcom.definition import Command, Packet
from satcom.emulator.executive import checked_arguments
from satcom.emulator.spacecraft import Spacecraft
from satcom.errors import InputError
from satcom.protocols import ax25, csp
from satcom.protocols.link_format import Headers, LinkFormat


class PacketComputer:
    """Nothing here stops a repeat: a command runs as often as it is heard.

    Subsystems named in `silent` ignore their commands.
    """

    def __init__(self, craft: Spacecraft) -> None:
        self.silent: set[str] = set()
        self._craft = craft
        self._format = LinkFormat.of(craft.mission)
        self._sent: Counter[str] = Counter()

    def beacon(self, packet: Packet, now: float) -> bytes:
        link, match = self._format, packet.match
        payload = packet.encode(self._craft.read(packet.variables, now), self._sent[packet.name])
        self._sent[packet.name] += 1
        if link.protocol == "csp":
            whole = csp.Packet(
                source=match.get("csp.source", 1),
                destination=match.get("csp.destination", self._craft.mission.link.csp.ground_address),
                destination_port=match.get("csp.destination_port", 0),
                source_port=match.get("csp.source_port", 0),
                payload=payload,
                flags=csp.FLAG_CRC if link.csp_crc else 0,
            )
            payload = link.encode_csp(whole)
        if not link.in_ax25:
            return payload
        source = ax25.Address.parse(match["ax25.source"]) if match.get("ax25.source") else link.address
        destination = ax25.Address.parse(match.get("ax25.destination") or "CQ")
        return ax25.ui_frame(destination, source, payload, match.get("ax25.pid", ax25.PID_NO_LAYER_3))

    def receive(self, frame: bytes, now: float) -> bytes | None:
        """Run the command in a frame, if it holds one, and give the frame that confirms it."""
        try:
            headers, payload = self._format.open_frame(frame)
        except InputError:
            return None
        mission = self._craft.mission
        for command in mission.commands.values():
            if not (self._addressed(command, headers) and payload.startswith(command.header)):
                continue
            arguments = checked_arguments(command, payload[len(command.header) :])
            if arguments is not None:
                willing = command.subsystem not in self.silent and self._craft.allows(command)
                done = willing and self._craft.execute(command, arguments, now, None)
                reply = command.confirm.reply if done and command.confirm else None
                return self.beacon(mission.packets[reply], now) if reply else None
        return None

    def _addressed(self, command: Command, headers: Headers) -> bool:
        if self._format.in_ax25 and headers["ax25.destination"] != str(self._format.address):
            return False
        address = self._craft.mission.subsystems[command.subsystem].address
        found = headers.get("csp.destination"), headers.get("csp.destination_port")
        return self._format.protocol != "csp" or found == (address, command.csp_port)
