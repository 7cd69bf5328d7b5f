"""The emulator's readout against the ground's retrieval: nothing behind a cursor is ever missing."""

import json
import random
from collections import Counter
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.definition import parse_definition
from satcom.emulator.readout import read_data, read_error_log
from satcom.emulator.spacecraft import Spacecraft
from satcom.protocols.incp import fields, messages
from satcom.protocols.incp.retrieval import ERRORS, Retrieval

START = 1_800_000_000
SHAPES = {
    "mixed": ([1, 5, 30, None, None], 256),
    "sub-second": ([0.02, 0.25, 1.5, None], 96),
    "more variables than a message has bytes": ([20] * 100 + [None] * 60, 96),
    "more samples than a count holds": ([0.1, 1], 2048),
    "singular alone": ([None] * 3, 256),
}


class Contact:
    """A subsystem whose every sample differs, and the ground's copy of them."""

    def __init__(self, periods, payload_bytes, kind="u16"):
        variables = {
            f"v{n}": {"id": n, "type": kind} | ({"period_s": period} if period else {})
            for n, period in enumerate(periods, 1)
        }
        link = {"protocol": "incp", "max_payload_bytes": payload_bytes}
        subsystems = {"s": {"address": 1, "variables": variables}}
        mission = parse_definition(
            json.dumps({"name": "T", "callsign": "T", "link": link, "subsystems": subsystems})
        )
        self.now, self.room, self.cursor, self.rewinds = START + 0.3, payload_bytes - 4, 0, 0
        rng, bits = random.Random(0), int(kind[1:])
        self.craft = Spacecraft(mission, self.now, override=lambda variable, time: rng.getrandbits(bits))
        self.variables = fields.members(mission.subsystems["s"], 0)
        self.retrieval = Retrieval([(1, 0)], {}, poll_s=5, patience_s=20)
        self.ground = set()

    def wait(self, seconds):
        self.now += seconds
        self.craft.advance(self.now)

    def ask(self):
        self.retrieval.restart()
        ((_, request),) = self.retrieval.due(self.now)
        return read_data(self.craft, self.variables, request, self.room, lambda: self.now)

    def take(self, data):
        assert len(data.encode()) <= self.room
        found = fields.decode_fields(self.variables[data.first :], data.fields, data.until)
        self.ground |= {(variable, round(time * 1000), raw) for variable, raw, time in found}
        if advance := self.retrieval.take(1, messages.decode(data.opcode, data.encode()), self.now):
            self.cursor = advance.cursor.since
            self.rewinds += advance.clock_went_back

    def fetch(self):
        parts = list(self.ask())
        for data in parts:
            self.take(data)
        return parts

    def missing(self, before=float("inf")):
        record = self.craft.record
        return {(v, ms, raw) for v in record for ms, raw in record[v] if ms < before * 1000} - self.ground


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_the_cursor_never_passes_a_missing_sample(shape, seed):
    contact, rng = Contact(*SHAPES[shape]), random.Random(seed)
    for _ in range(8):
        contact.wait(rng.uniform(0, 12))
        for data in islice(contact.ask(), rng.randrange(1, 40)):
            if rng.random() > 0.1:
                contact.take(data)
            contact.wait(rng.choice([0, 0.01, 0.4]))
            assert not contact.missing(before=contact.cursor)
    contact.fetch()
    assert not contact.missing()
    assert {variable for variable, _, _ in contact.ground} == set(contact.variables)
    assert (contact.cursor, contact.rewinds) == (int(contact.now), 0)


@pytest.mark.parametrize("shape", SHAPES)
def test_one_transfer_sends_each_value_once(shape):
    contact = Contact(*SHAPES[shape])
    contact.wait(40.5)
    parts = contact.fetch()
    found = [
        one for p in parts for one in fields.decode_fields(contact.variables[p.first :], p.fields, p.until)
    ]
    record = contact.craft.record
    assert Counter(one[0] for one in found) == {v: len(record.get(v, [0])) for v in contact.variables}
    assert {time for variable, _, time in found if variable not in record} <= {int(contact.now)}
    assert [bool(data.last) for data in parts] == [False] * (len(parts) - 1) + [True]


def test_later_samples_of_the_same_second_are_fetched_next_time():
    contact = Contact([0.25], 256)
    contact.wait(1)
    contact.fetch()
    contact.wait(0.5)
    assert {ms // 1000 for _, ms, _ in contact.missing()} == {contact.cursor}
    contact.fetch()
    assert not contact.missing()


def test_a_transfer_goes_on_past_part_255():
    contact = Contact([1], 96, "u64")
    contact.wait(2000)
    assert len(contact.fetch()) > 256
    assert (contact.cursor, contact.missing()) == (int(contact.now), set())


def test_a_count_is_split_at_255():
    contact = Contact([0.002], 2048, "u8")
    contact.wait(2)
    contact.fetch()
    assert len(contact.ground) >= 999
    assert not contact.missing()


@pytest.mark.parametrize("back_s", [200, 3000, START - 1000])
@pytest.mark.parametrize("later_s", [50, 1500])
@pytest.mark.parametrize("during_transfer", [False, True])
def test_samples_taken_after_the_clock_is_set_back_are_fetched(back_s, later_s, during_transfer):
    contact = Contact([10], 256)
    contact.wait(1000)
    transfer = contact.ask()
    for data in islice(transfer, 2 if during_transfer else None):
        contact.take(data)
    contact.craft.set_clock(-back_s - 400 * during_transfer, contact.now)
    unsent = contact.missing()
    for data in transfer:
        contact.take(data)
    contact.wait(later_s)
    contact.fetch()
    contact.fetch()
    assert contact.rewinds == 1
    # What was stamped before the change, and is now in the future, waits until the clock gets there.
    assert contact.missing() <= unsent
    assert not contact.missing(before=contact.cursor)


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 12)), max_size=40),
    st.integers(1, 5),
    st.sets(st.integers(0, 8), max_size=2),
)
def test_the_error_cursor_never_passes_a_missing_entry(log, per_message, lost):
    retrieval, room, present = Retrieval([(1, ERRORS)], {}, 5, 20), 10 + 5 * per_message, 10
    ground = set()
    for dropped in (lost, ()):
        retrieval.restart()
        ((_, request),) = retrieval.due(0)
        sent = []
        for message in read_error_log(log, request.since, present, room):
            assert len(message.encode()) <= room
            sent += (entries := fields.decode_entries(fields.ERROR_ENTRY, message.entries))
            if message.part not in dropped:
                ground.update(entries)
                if advance := retrieval.take(1, message, 0):
                    assert {entry for entry in log if entry[1] < advance.cursor.since} <= ground
        assert Counter(sent) == Counter(entry for entry in log if request.since <= entry[1] <= present)
    assert (advance.caught_up, advance.cursor.since) == (True, present)
