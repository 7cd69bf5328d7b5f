"""Builds a flight from the options and the files that they name."""

import io
import math
import secrets
from dataclasses import replace
from pathlib import Path

from groundseg.cli.output import warn
from groundseg.emulation.files import ExecutionLog, keep_state
from groundseg.emulation.options import Options
from satcom.definition import Mission
from satcom.emulator.channel import Channel
from satcom.emulator.flight import Flight
from satcom.emulator.incp_computer import IncpComputer
from satcom.emulator.injection import Injector
from satcom.emulator.replay import Replay
from satcom.emulator.satellite import Satellite
from satcom.emulator.sight import LineOfSight
from satcom.emulator.spacecraft import Spacecraft
from satcom.errors import InputError
from satcom.orbit import ElementSet
from satcom.protocols.incp.auth import MissionKey
from satcom.protocols.link_format import LinkFormat
from satcom.tables import Table
from satcom.text import read_bytes, read_text

MAX_REPLAY_BYTES = 32_000_000


def assemble(
    options: Options, mission: Mission, elements: ElementSet | None, sight: LineOfSight, now: float
) -> Flight:
    link, key = _link_format(options, mission), _key(options, mission)
    channel = Channel(
        link.bit_rate,
        link.turnaround_s,
        options.loss,
        secrets.randbits(32) if options.seed is None else options.seed,
        options.carrier_sense,
        audible=sight,
    )
    start_s = now - options.history_s
    replay = _replay(options.replay, mission, now) if options.replay else None
    try:
        craft = Spacecraft(
            mission, start_s, elements=elements, seed=options.seed, override=replay, on_fault=warn
        )
    except InputError as error:
        raise InputError(error.cause, source=str(options.definition)) from None
    satellite = Satellite(craft, now, key, link_format=link)
    flight = Flight(satellite, channel)
    if options.diagnostic_slowdown is not None:
        Injector(flight).slow_diagnostics(options.diagnostic_slowdown)
    if options.log:
        craft.on_execution = ExecutionLog(options.log).write
    if options.state and isinstance(satellite.computer, IncpComputer):
        keep_state(options.state, satellite.computer, mission)
    if not any(packet.interval_s for packet in mission.packets.values()):
        warn(f"no packet in {options.definition} has an interval_s, so the satellite sends no beacon")
    craft.advance(now)
    if options.safe_mode:
        satellite.set_safe_mode(True)
    return flight


def _link_format(options: Options, mission: Mission) -> LinkFormat:
    link = LinkFormat.of(mission)
    if options.pcap and not link.in_ax25:
        raise InputError(f"--pcap captures AX.25, which {mission.name} does not use")
    if options.bit_rate is not None:
        link = replace(link, bit_rate=options.bit_rate)
    return link if options.turnaround_s is None else replace(link, turnaround_s=options.turnaround_s)


def _replay(path: Path, mission: Mission, now: float) -> Replay:
    file = io.BytesIO(read_bytes(path, max_bytes=MAX_REPLAY_BYTES))
    table = Table(file, mission.variables, source=str(path), elapsed=True)
    replay = Replay(table, math.floor(now), str(path))
    for reason in table.ignored:
        warn(f"{path}: a column is not replayed: {reason}")
    return replay


def _key(options: Options, mission: Mission) -> MissionKey | None:
    if options.key_file:
        return MissionKey.from_hex(read_text(options.key_file, max_bytes=4096), str(options.key_file))
    if mission.link.protocol == "incp":
        raise InputError(
            "this mission speaks INCP, so --key-file must name a file that holds its key: "
            "64 hexadecimal digits",
            source=str(options.definition),
        )
    return None
