"""Decoding with XTCE beside space_packet_parser: the packets alone, and whole processes that write JSON."""

import os
import resource
import subprocess
import sys
import time
import warnings
from pathlib import Path

import space_packet_parser

from satcom.definition import xtce
from satcom.definition.file_decoder import Parsed
from satcom.definition.xtce.files import decode_file

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("GROUNDSEG_TEST_DATA", ROOT.parent / "shared" / "data")) / "xtce"
FILES = {
    "JPSS": (
        "jpss/jpss1_geolocation_xtce_v1.xml",
        "jpss/J01_G011_LZ_2021-04-09T00-00-00Z_V01.DAT1",
        "CCSDSPacket",
    ),
    "CTIM": ("ctim/ctim_xtce_v1.xml", "ctim/ccsds_2021_155_14_39_51", "CCSDSTelemetryPacket"),
}
PEER = """
import json, sys, space_packet_parser as spp
database = spp.load_xtce(sys.argv[1])
for data in spp.ccsds_generator(open(sys.argv[2], "rb")):
    packet = database.parse_bytes(data, root_container_name=sys.argv[3])
    print(json.dumps({"values": packet, "raw": {k: v.raw_value for k, v in packet.items()}}, default=bytes.hex))
"""


def least_cpu_s(work):
    def used_s():
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    times = []
    for _ in range(3):
        before = used_s()
        work()
        times.append(used_s() - before)
    return min(times)


def compare(name, database, packets, root):
    ours, theirs = xtce.read_xtce(database.read_text()), space_packet_parser.load_xtce(database)
    data = packets.read_bytes()

    def decode():
        return sum(isinstance(one, Parsed) for one in decode_file(xtce.PacketDecoder(ours, root), data))

    def decode_by_peer():
        return sum(
            bool(theirs.parse_bytes(one, root_container_name=root))
            for one in space_packet_parser.ccsds_generator(data)
        )

    def process(*arguments):
        return lambda: subprocess.run(
            [sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    count = decode()
    assert count == decode_by_peer()
    command = ("-m", "groundseg", "parse", packets, "--definition", database, "--root", root, "--format=json")
    for title, own, peer in (
        ("decoding", decode, decode_by_peer),
        ("process", process(*command), process("-c", PEER, database, packets, root)),
    ):
        own_s, peer_s = least_cpu_s(own), least_cpu_s(peer)
        print(f"{name} {title}: {count / own_s:,.0f} packets a second,", end=" ")
        print(f"{peer_s / own_s:.1f} times the peer's {count / peer_s:,.0f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, (database, packets, root) in FILES.items():
        compare(name, DATA / database, DATA / packets, root)
