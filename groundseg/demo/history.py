"""Fills the archive with the emulated satellite's past day, as frames like any others."""

from missions.models import Satellite
from satcom.definition import Mission
from satcom.emulator.readout import read_data
from satcom.emulator.spacecraft import Spacecraft
from satcom.orbit import ElementSet
from satcom.protocols import ax25
from satcom.protocols.incp import fields, messages
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.retrieval import Cursor
from satcom.protocols.link_format import LinkFormat
from satcom.times import to_datetime
from telemetry.archive import Heard, store_frames
from telemetry.cursors import load_cursors, save_cursor

HISTORY_S = 86_400
# The last minutes stay on board, so that the first pass has a backlog to bring down.
_BACKLOG_S = 300


def store_history(satellite: Satellite, mission: Mission, elements: ElementSet, now: float) -> None:
    craft, link = Spacecraft(mission, now - HISTORY_S, elements=elements), LinkFormat.of(mission)
    end_s = now - _BACKLOG_S
    craft.advance(end_s)
    cursors, heard = load_cursors(satellite), []
    for subsystem in mission.subsystems.values():
        key = (subsystem.address or 0, messages.ALL_VARIABLES)
        request = messages.ReqData(key[1], cursors.get(key, Cursor()).since)
        if request.since >= craft.clock(end_s):
            continue
        variables = fields.members(subsystem, request.id) or ()
        for data in read_data(craft, variables, request, link.max_body_bytes, lambda: end_s):
            payload = link.incp.wrap(
                Datagram.unsigned(key[0], mission.link.csp.ground_address, data), messages.Mode.NORMAL
            )
            frame = ax25.ui_frame(ax25.Address("CQ"), link.address, payload)
            heard.append(Heard(frame, mission.epoch_s + data.until, None, "demo history"))
        save_cursor(satellite, key, Cursor(int(craft.clock(end_s))))
    store_frames(satellite, sorted(heard, key=lambda one: one.time_s), to_datetime(now))
