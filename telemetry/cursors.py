"""Keeps the retrieval cursors. One is saved in the same transaction as the samples that it passes."""

from missions.models import Satellite
from satcom.protocols.incp.retrieval import Cursor, Key
from telemetry import bulk
from telemetry.models import RetrievalCursor


def load_cursors(satellite: Satellite) -> dict[Key, Cursor]:
    return {
        (row.address, row.stream): Cursor(row.since, row.caught_up_onboard, row.caught_up_s)
        for row in satellite.cursors.all()
    }


def save_cursor(satellite: Satellite, key: Key, cursor: Cursor) -> None:
    identity = {"satellite_id": satellite.pk, "address": key[0], "stream": key[1]}
    bulk.put(RetrievalCursor._meta.db_table, list(identity), [identity | vars(cursor)])
