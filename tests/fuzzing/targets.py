"""Each parser as a function of bytes, with valid input to start from. Any error but `InputError` is a fault."""

import io
import json
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from types import SimpleNamespace

from django.db import transaction

from satcom.definition import parse_definition
from satcom.definition.xtce import PacketDecoder, convert, read_xtce
from satcom.definition.xtce.files import decode_file
from satcom.downlink import decode_frame
from satcom.errors import InputError
from satcom.orbit import Site, elements_over, find_passes, parse_elements
from satcom.protocols import ax25, csp, kiss
from satcom.protocols import station_messages as wire
from satcom.protocols.ax25 import xid
from satcom.protocols.ax25.segments import Reassembler
from satcom.protocols.incp import messages
from satcom.protocols.incp.framing import Datagram, Framing
from telemetry.imports.reading import ImportReader
from tests.paths import EXAMPLES
from tests.simulation.world import START_S, World
from workers.core.contact.intake import Entry
from workers.core.contact.service import ContactService

GROUND, CRAFT = ax25.Address("GND"), ax25.Address("DEMO", 1)


def example(name):
    return (EXAMPLES / name).read_bytes()


@cache
def mission(name):
    return parse_definition(example(name).decode())


def fuzz_kiss(data):
    whole, halves = kiss.KissDecoder(), kiss.KissDecoder()
    frames = whole.feed(data)
    assert frames == halves.feed(data[: len(data) // 2]) + halves.feed(data[len(data) // 2 :])
    assert all(
        kiss.KissDecoder().feed(kiss.encode(one.data, one.port, one.command)) == [one] for one in frames
    )


def fuzz_ax25(data):
    link, pieces = ax25.Link(GROUND, ax25.LinkSettings(9600)), Reassembler()
    link.connect(CRAFT, 0)
    link.transmit(0)
    for now, frame in enumerate(data.split(b"~")[:40]):
        link.receive(frame, now)
        link.poll(now)
        link.transmit(now)
        for read in (ax25.overhear, xid.decode, partial(pieces.add, 8)):
            with suppress(InputError):
                read(frame)
        with suppress(InputError):
            decoded = ax25.decode(frame, 128)
            assert ax25.decode(ax25.encode(decoded), 128) == decoded


def fuzz_csp(data):
    for version in (1, 2):
        with suppress(InputError):
            assert csp.encode(csp.decode(data, version), version) == data


def fuzz_incp(data):
    decode_frame(mission("demosat.yaml"), ax25.ui_frame(GROUND, CRAFT, data))
    datagram, _ = Framing().unwrap(data)
    assert messages.decode(datagram.opcode, datagram.body).encode() == datagram.body


def fuzz_elements(data):
    for one in parse_elements(data.decode(errors="replace")).sets[:2]:
        with suppress(InputError):
            one.to_tle()
        json.dumps(one.to_omm(), allow_nan=False)
        find_passes([one], [Site(40, 0)], START_S, START_S + 600)


def fuzz_definitions(data):
    parsed = parse_definition(data.decode(errors="replace"))
    for packet in parsed.packets.values():
        parsed.decode_as(packet, bytes(range(200)))


def fuzz_xtce(data):
    database = read_xtce(data.decode(errors="replace"))
    convert(database)
    list(islice(decode_file(PacketDecoder(database), bytes(range(64))), 20))


def fuzz_imports(data):
    versions = SimpleNamespace(at=lambda _: mission("demosat.yaml"))
    list(islice(ImportReader(io.BytesIO(data), versions, {"start_s": START_S}, START_S), 200))


def report_fuzzer():
    """A target that needs the database, and its seeds: what a real station said in a short contact."""
    world, said = World(backlog_s=60), []
    step = world.service.step
    world.service.step = lambda entries, *rest: said.extend(entries) or step(entries, *rest)
    world.add_pass("lisbon")
    world.finish(world.command("obc.ping", value=1))
    others = [
        wire.BatchReport(batch=1, time_s=START_S, outcome="delivered", attempted=1),
        wire.FaultReport(time_s=START_S, device="tnc", fault="gone"),
    ]
    reports = [one.fields[b"report"] for one in said] + [one.model_dump_json().encode() for one in others]

    def fuzz_reports(data):
        with transaction.atomic():
            service, number = ContactService(world.now), 0
            for line in data.splitlines()[:10]:
                beat = b'"heartbeat"' in line
                number += not beat
                fields = {b"version": b"1", b"spool": b"fuzz", b"number": b"%d" % (0 if beat else number)}
                service.step([Entry("lisbon", fields | {b"report": line})], world.now)
            transaction.set_rollback(True)

    return fuzz_reports, [
        b"\n".join([reports[0], *reports[start : start + 2]]) for start in range(0, len(reports), 2)
    ]


def _ax25_session():
    far, near, heard = (
        ax25.Link(CRAFT, ax25.LinkSettings(9600, accept=True)),
        ax25.Link(GROUND, ax25.LinkSettings(9600)),
        [],
    )
    near.connect(CRAFT, 0)
    for now in range(12):
        for frame in near.transmit(now):
            far.receive(frame, now)
        if now == 4:
            far.send(bytes(600))
        far.poll(now + 0.5)
        for frame in far.transmit(now + 0.5):
            heard.append(frame)
            near.receive(frame, now + 0.5)
        near.poll(now + 0.9)
    return b"~".join(heard)


def _element_files():
    one = elements_over(40, 0, START_S)
    omm = one.to_omm()
    tags = "".join(f"<{key}>{value}</{key}>" for key, value in omm.items())
    return [
        "\n".join(["DEMO", *one.to_tle()]),
        json.dumps([omm]),
        ",".join(omm) + "\n" + ",".join(map(str, omm.values())),
        "CCSDS_OMM_VERS = 2.0\n" + "\n".join(f"{key} = {value}" for key, value in omm.items()),
        f"<ndm><omm><body><segment>{tags}</segment></body></omm></ndm>",
    ]


_UI = ax25.ui_frame(GROUND, CRAFT, bytes(range(30)))
TARGETS = {
    "kiss": (fuzz_kiss, [kiss.encode(b"\xc0\xdb" + _UI) * 2]),
    "ax25": (fuzz_ax25, [_ax25_session(), _UI]),
    "csp": (
        fuzz_csp,
        [csp.encode(csp.Packet(1, 2, 3, 4, b"data", flags=csp.FLAG_CRC), version) for version in (1, 2)],
    ),
    "incp": (
        fuzz_incp,
        [
            Framing().wrap(
                Datagram(1, 10, opcode, (b"\0\1" * 30)[: kind.fixed.size + 20 * kind.has_rest]), mode
            )
            for opcode, kind in messages.MESSAGES.items()
            for mode in messages.Mode
        ],
    ),
    "elements": (fuzz_elements, [text.encode() for text in _element_files()]),
    "definitions": (fuzz_definitions, [example(name) for name in ("packetsat.yaml", "demosat.yaml")]),
    "xtce": (fuzz_xtce, [example("packetsat.xtce.xml")]),
    "imports": (
        fuzz_imports,
        [
            kiss.encode_timed(_UI, START_S),
            f"2026-05-01 10:00:00|{_UI.hex()}|7|N0CALL-JN18\n{_UI.hex(' ')}\n".encode(),
            b"Log\nDate;Time;eps.charge (%);eps.battery_voltage\n"
            b"13/05/2026;10:00:01;51;7,5\n1 May 2026;1:02 PM;;7,4 V\n",
            b"time,eps.charge\n2026-05-01T10:00:00+02:00,5e1\n1777629600,0x10\n",
            _UI * 2,
        ],
    ),
}
