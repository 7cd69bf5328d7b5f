"""Connected mode against Dire Wolf. The exchanges run in real time, so they all run at once."""

import json
import subprocess
import sys
from itertools import product

import pytest

from tests.paths import ROOT

# The PID namespace ends both instances of Dire Wolf with the exchange, however that ends.
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child"]
CASES = list(product((True, False), (8, 128), (0, 13)))


@pytest.fixture(scope="module")
def exchanges(program, tmp_path_factory):
    for name in ("direwolf", "unshare", "ip"):
        program(name)
    if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("needs network namespaces, because Dire Wolf listens on every interface")
    processes = {}
    for case in CASES:
        options = json.dumps(dict(zip(("we_call", "modulo", "drop_every"), case, strict=True)))
        script = [sys.executable, "-m", "tests.satcom.protocols.ax25.direwolf"]
        command = [*ISOLATED, *script, tmp_path_factory.mktemp("direwolf"), options]
        processes[case] = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE)
    try:
        yield {case: process.communicate()[0] for case, process in processes.items()}
    finally:
        for process in processes.values():
            process.kill()


@pytest.mark.parametrize(("we_call", "modulo", "drop_every"), CASES)
def test_ten_kilobytes_cross_each_way(exchanges, we_call, modulo, drop_every):
    result = json.loads(exchanges[we_call, modulo, drop_every])
    assert result["up_intact"] and result["down_intact"], result
    assert min(result["bytes"]) >= 10_000
    assert result["changes"][-2:] == [f"connected {modulo}", "requested" if we_call else "closed by peer"]
    if drop_every:
        reject = "SREJ" if modulo == 128 else "REJ"
        assert result["dropped"]["sent"] and result["dropped"]["heard"]
        assert reject in result["sent"] and reject in result["heard"]


@pytest.mark.parametrize("we_call", [True, False])
def test_xid_test_and_segments_are_understood(exchanges, we_call):
    result = json.loads(exchanges[we_call, 128, 0])
    assert "XID" in result["sent"] and "XID" in result["heard"]
    assert result["counters"]["frames_unreadable"] == 0
    assert "echo" in result["echoes"]
    assert result["segments"]["sent"] and result["segments"]["heard"]


def test_dire_wolf_falls_back_when_we_refuse_sabme(exchanges):
    result = json.loads(exchanges[False, 8, 0])
    assert {"SABME", "SABM"} <= set(result["heard"])
    assert "DM" in result["sent"]
