import subprocess

import pytest

from satcom.protocols import pcap
from satcom.protocols.ax25 import Address, Frame, Kind, encode, ui_frame


def test_tshark_reads_the_times_addresses_and_control_fields(program, tmp_path):
    ground, satellite = Address("CS5CEP"), Address("CS5SAT", 1)
    records = [
        pcap.record(1700000000.25, ui_frame(ground, satellite, b"beacon")),
        pcap.record(1700000001.9999999, encode(Frame(satellite, ground, Kind.SABM, poll=True))),
        pcap.record(1700000003, encode(Frame(satellite, ground, Kind.I, info=b"x", ns=3, nr=5))),
    ]
    path = tmp_path / "link.pcap"
    path.write_bytes(pcap.header() + b"".join(records))
    fields = ["frame.time_epoch", "_ws.col.Source", "_ws.col.Destination", "ax25.ctl.n_s", "ax25.ctl.n_r"]
    command = [program("tshark"), "-r", path, "-T", "fields", *(f"-e{field}" for field in fields)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [line.split() for line in lines] == [
        ["1700000000.250000000", "CS5SAT-1", "CS5CEP"],
        ["1700000002.000000000", "CS5CEP", "CS5SAT-1"],
        ["1700000003.000000000", "CS5CEP", "CS5SAT-1", "3", "5"],
    ]


@pytest.mark.parametrize(("time_s", "size"), [(-1, 20), (2**32, 20), (float("nan"), 20), (0, 70_000)])
def test_what_the_format_cannot_hold_is_refused(time_s, size):
    with pytest.raises(pcap.PcapError):
        pcap.record(time_s, bytes(size))
