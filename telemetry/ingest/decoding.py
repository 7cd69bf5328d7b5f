"""Reads a stored frame with the definition that was in force when it was received."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from missions.definitions import Versions
from satcom.definition import Mission, Value
from satcom.definition.splitter import Splitter
from satcom.downlink import Decoded, Reading, decode_frame
from satcom.errors import InputError
from telemetry.ingest.matching import Received

# Values of `Frame.record_of` that no packet can be named: a packet with no link header, and a table's row.
BARE, ROW = "(packet)", "(values)"


class Deciphered(NamedTuple):
    frame: Received
    found: Decoded
    mission: Mission


def decipher(frames: Sequence[Received], versions: Versions) -> list[Deciphered]:
    """Names each frame's packet, and gives those that can yield samples."""
    decoded = []
    for frame in frames:
        mission = versions.at(frame.time_us / 1e6)
        found = None if frame.uplink else decode_record(mission, frame.data, frame.record_of)
        frame.packet = found.packet if found else ""
        if found and not frame.struck:
            decoded.append(Deciphered(frame, found, mission))
    return decoded


def decode_record(mission: Mission, data: bytes, record_of: str) -> Decoded | None:
    if record_of == ROW:
        return _read_row(mission, json.loads(data))
    if record_of != BARE:
        return decode_frame(mission, data, record_of)
    try:
        packet = splitter_of(mission).whole(data)
    except InputError:
        return None
    return decode_frame(mission, data, packet.name) if packet else None


@lru_cache(maxsize=64)
def splitter_of(mission: Mission) -> Splitter:
    return Splitter(mission.packets.values())


def write_row(values: Mapping[str, Value]) -> bytes:
    """A row is kept as engineering values, so that a later calibration does not change what was imported."""
    return json.dumps(values, sort_keys=True, separators=(",", ":")).encode()


def _read_row(mission: Mission, values: dict[str, Value]) -> Decoded | None:
    known = {name: value for name, value in values.items() if name in mission.variables}
    known = mission.derive(known) | known
    readings = [Reading(mission.variables[name], None, value, None) for name, value in known.items()]
    return Decoded(ROW, readings) if readings else None
