import shutil
import signal
import socket
from pathlib import Path

import pytest

from groundseg.cli.main import run
from tests.satcom.emulator.orbits import circular_orbit, write_orbits


@pytest.fixture
def refusal(capsys, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("demosat.yaml", "packetsat.yaml"):
        shutil.copy(examples / name, name)
    Path("key").write_text("ab" * 32)
    Path("notes").write_text("my notes")
    write_orbits(Path("two.json"), circular_orbit(1.78e9), circular_orbit(1.78e9, norad_id=99002))
    write_orbits(Path("old.json"), circular_orbit(1.6e9) | {"BSTAR": 0.1})
    handler = signal.getsignal(signal.SIGTERM)

    def refuse(arguments):
        assert run(["emulate", *arguments.split()]) == 2
        output = capsys.readouterr()
        assert (output.out, output.err.count("\n")) == ("", 1)
        return output.err

    yield refuse
    signal.signal(signal.SIGTERM, handler)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("demosat.yaml", "--key-file must name a file"),
        ("demosat.yaml --key-file notes", "notes: a mission key is 64"),
        ("demosat.yaml --key-file key --state notes", "notes: is not the state of an emulator"),
        ("demosat.yaml --key-file key --pcap key", "key: is given for two purposes"),
        ("demosat.yaml --key-file key --diagnostic-slowdown -1", "above 0"),
        ("packetsat.yaml stray", "stray"),
        ("packetsat.yaml --station lisbon", "is not NAME:PORT"),
        ("packetsat.yaml --station a:0:95,0", "--station a: "),
        ("packetsat.yaml --station a:0 --station a:0", "given twice"),
        ("packetsat.yaml --loss 30", "from 0 to 1"),
        ("packetsat.yaml --bit-rate 0", "bit rate"),
        ("packetsat.yaml --history-s 1e9", "31 days"),
        ("packetsat.yaml --log missing/log", "missing/log: cannot be written"),
        ("packetsat.yaml --replay notes", "notes: has no header"),
        ("packetsat.yaml --elements two.json", "two.json: holds several satellites"),
        ("packetsat.yaml --elements old.json", "old.json: TESTSAT has decayed"),
    ],
)
def test_bad_input_is_named_in_one_line(refusal, arguments, cause):
    assert cause in refusal(f"{arguments} --port 0")
    assert Path("notes").read_text() == "my notes"


def test_a_port_in_use_is_named(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: Address already in use" in refusal(f"packetsat.yaml --port {port}")
