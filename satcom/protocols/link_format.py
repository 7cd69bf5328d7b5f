"""How a mission's packets sit in frames, and how fast its link is: all that a station knows of a mission."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from satcom.errors import InputError
from satcom.protocols import ax25, csp
from satcom.protocols.incp.framing import Datagram, Framing

if TYPE_CHECKING:
    from satcom.definition import Mission

Headers = dict[str, int | str]
_SOURCE_PORT = 32


@dataclass(frozen=True)
class LinkFormat:
    protocol: Literal["incp", "csp", "ax25", "raw"] = "ax25"
    callsign: str | None = None
    in_ax25: bool = True
    bit_rate: int = 9600
    turnaround_s: float = 0.3
    modulo: int = 128
    max_payload_bytes: int = 256
    csp_version: int = 1
    csp_crc: bool = False
    csp_crc_includes_header: bool = False
    csp_swapped_header: bool = False

    @classmethod
    def of(cls, mission: "Mission") -> "LinkFormat":
        """The link runs on the first transmitter with an uplink, or else the first that has frames."""
        framed = [transmitter for transmitter in mission.transmitters.values() if transmitter.framing]
        radio = min(framed, key=lambda transmitter: transmitter.uplink_hz is None, default=None)
        link = mission.link
        bare_csp = link.protocol == "csp" and radio is not None and not str(radio.framing).startswith("ax25")
        return cls(
            protocol=link.protocol,
            callsign=mission.callsign,
            in_ax25=link.protocol != "raw" and not bare_csp,
            bit_rate=(radio and radio.baud) or cls.bit_rate,
            turnaround_s=link.turnaround_s,
            modulo=link.modulo,
            max_payload_bytes=link.max_payload_bytes,
            csp_version=link.csp.version,
            csp_crc=link.csp.crc,
            csp_crc_includes_header=link.csp.crc_includes_header,
            csp_swapped_header=link.csp.swapped_header,
        )

    @cached_property
    def incp(self) -> Framing:
        return Framing(self.csp_version, self.csp_crc, self.csp_crc_includes_header)

    @property
    def max_body_bytes(self) -> int:
        """The longest INCP message, MAC included, that fits one frame in either mode."""
        return self.max_payload_bytes - self.incp.overhead_bytes

    @cached_property
    def address(self) -> ax25.Address:
        return ax25.Address.parse(self.callsign or "CQ")

    def settings(self, *, accept: bool = False) -> ax25.LinkSettings:
        return ax25.LinkSettings(
            bit_rate=self.bit_rate,
            turnaround_s=self.turnaround_s,
            max_payload_bytes=min(max(self.max_payload_bytes, 8), 2048),
            modulo=self.modulo,
            accept=accept,
        )

    def frame_packet(self, source: ax25.Address, destination: ax25.Address, packet: Datagram) -> bytes:
        """The frame of a packet outside INCP. Its opcode is the CSP destination port."""
        payload = packet.body
        if self.protocol == "csp":
            flags = csp.FLAG_CRC if self.csp_crc else 0
            whole = csp.Packet(
                packet.source, packet.destination, packet.opcode, _SOURCE_PORT, payload, flags=flags
            )
            payload = self.encode_csp(whole)
        return ax25.ui_frame(destination, source, payload) if self.in_ax25 else payload

    def encode_csp(self, packet: csp.Packet) -> bytes:
        return csp.encode(
            packet,
            self.csp_version,
            crc_includes_header=self.csp_crc_includes_header,
            swapped_header=self.csp_swapped_header,
        )

    def open_frame(self, frame: bytes) -> tuple[Headers, bytes]:
        """The headers that packets are matched on, and the payload behind them."""
        headers: Headers = {}
        if self.in_ax25:
            outer = ax25.overhear(frame)
            if outer.pid is None:
                raise InputError(f"an AX.25 {outer.kind.name} frame carries no packet")
            headers = {
                "ax25.source": str(outer.source),
                "ax25.destination": str(outer.destination),
                "ax25.pid": outer.pid,
            }
            frame = outer.info
        if self.protocol != "csp":
            return headers, frame
        packet = csp.decode(
            frame,
            self.csp_version,
            crc_includes_header=self.csp_crc_includes_header,
            swapped_header=self.csp_swapped_header,
        )
        for name in ("source", "destination", "source_port", "destination_port"):
            headers[f"csp.{name}"] = getattr(packet, name)
        return headers, packet.payload
