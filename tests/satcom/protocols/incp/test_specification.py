"""docs/incp.md agrees with the code, and its MACs with the equations worked out by hashlib alone."""

import hashlib
import re

import pytest

from satcom.protocols.incp import auth, fields, messages
from satcom.protocols.incp.framing import Datagram, Framing
from tests.paths import ROOT

TEXT = (ROOT / "docs" / "incp.md").read_text(encoding="utf-8")
BY_NAME = {kind.__name__: kind for kind in messages.MESSAGES.values()}


def table(heading, index=0):
    """The rows of a table under a heading. Hex in backticks becomes bytes, and bare digits a number."""

    def cell(text):
        if re.fullmatch(r"`([0-9a-f]{2})+`", text):
            return bytes.fromhex(text[1:-1])
        return int(text) if text.isdigit() else text.replace("`", "")

    lines = re.findall(r"(?:^\|.*\n)+", TEXT.split(f"# {heading}\n")[1], re.MULTILINE)[index].splitlines()
    names, _, *rows = ([cell(text.strip()) for text in line.split("|")[1:-1]] for line in lines)
    assert rows
    return [dict(zip(names, row, strict=True)) for row in rows]


def hmac_sha256(key, data):
    inner, outer = (bytes(byte ^ pad for byte in key.ljust(64, b"\0")) for pad in (0x36, 0x5C))
    return hashlib.sha256(outer + hashlib.sha256(inner + data).digest()).digest()


KEYS = {row["name"]: row["value"] for row in table("Key vectors")}
MISSION_KEY = auth.MissionKey(KEYS["M"])
BODIES = {row["message"]: row for row in table("Message vectors")}


def test_the_table_of_messages_is_the_codes():
    types = {"B": "u8", "H": "u16", "I": "u32", "32s": "bytes32", "*": "rest"}
    written = {row["Opcode"]: (row["Message"], row["Critical"], row["Body"]) for row in table("Messages")}
    assert written == {
        opcode: (
            kind.__name__,
            "yes" if kind.critical else "no",
            ", ".join(f"{name} {types[code]}" for name, code in kind.codes.items()),
        )
        for opcode, kind in messages.MESSAGES.items()
    }


def test_the_table_of_codes_is_the_codes():
    kinds = (messages.Mode, messages.Reason, messages.Status, messages.Progress, messages.UploadState)
    wanted = [", ".join(f"{code.value} {code.name}" for code in kind) for kind in kinds]
    assert [row["Codes"] for row in table("Messages", 1)] == wanted


@pytest.mark.parametrize("row", table("Header vectors"))
def test_header_vectors(row):
    framing = Framing(row["csp"], row["crc"] != "none", row["crc"] == "both")
    datagram, mode = (
        Datagram(row["s"], row["d"], row["opcode"], row["body"]),
        messages.Mode[row["mode"].upper()],
    )
    assert framing.wrap(datagram, mode) == row["payload"]
    assert framing.unwrap(row["payload"]) == (datagram, mode)


@pytest.mark.parametrize("name", BY_NAME)
def test_message_vectors(name):
    kind, row = BY_NAME[name], BODIES[name]
    pairs = (pair.split("=") for pair in row["fields"].split())
    message = kind(
        **{key: int(text) if kind.codes[key] in "BHI" else bytes.fromhex(text) for key, text in pairs}
    )
    assert message.encode() == row["body"]
    assert messages.decode(kind.opcode, row["body"]) == message


def test_the_data_vector_is_demosats(demosat):
    data = messages.decode(messages.Data.opcode, BODIES["Data"]["body"])
    variables = fields.members(demosat.subsystems["eps"], data.id)
    found = fields.decode_fields(variables, data.fields, data.until)
    assert [(variable.name, raw, time - data.since) for variable, raw, time in found] == [
        ("battery_voltage", 7412, 0),
        ("battery_voltage", 7410, 5),
        ("battery_current", -120, 0),
        ("charge", 81, 0),
    ]


def test_key_vectors():
    labels = re.findall(r'^    (\S+) += HMAC\(M, "(.*)"\)$', TEXT, re.MULTILINE)
    derived = {name: hmac_sha256(KEYS["M"], label.encode()) for name, label in labels}
    assert derived == {name: KEYS[name] for name in ("K", "K'", "W")}
    assert (MISSION_KEY.session, MISSION_KEY.batch) == (KEYS["K"], KEYS["K'"])
    masked = int.from_bytes(KEYS["new M"]) ^ int.from_bytes(hmac_sha256(KEYS["W"], KEYS["salt"]))
    assert KEYS["salt"] + masked.to_bytes(32) == KEYS["new_key"]
    assert MISSION_KEY.wrap(auth.MissionKey(KEYS["new M"]), KEYS["salt"]) == KEYS["new_key"]
    assert MISSION_KEY.unwrap(KEYS["new_key"]).secret == KEYS["new M"]


@pytest.mark.parametrize("row", table("Session MAC vectors"))
def test_session_mac_vectors(row):
    m = bytes([row["opcode"]]) + row["message"]
    data = row["N"] + bytes([row["s"], row["d"]]) + row["sn"].to_bytes(2) + m
    assert hmac_sha256(KEYS["K"], data)[:8] == row["MAC"]
    session, message = auth.SecureSession(), messages.decode(row["opcode"], row["message"])
    session.begin(MISSION_KEY, bytes(32))
    session.establish(row["N"])
    sealed = [session.seal(row["s"], row["d"], message) for _ in range(row["sn"] + 1)]
    assert sealed[-1].body == row["message"] + row["MAC"]


@pytest.mark.parametrize("row", table("Batch MAC vectors"))
def test_batch_mac_vectors(row):
    counters = row["sc"].to_bytes(4) + row["sn"].to_bytes(2)
    rest = row["expires"].to_bytes(4) + bytes([row["inner"]]) + row["message"]
    mac = hmac_sha256(KEYS["K'"], bytes([row["s"], row["d"]]) + counters + bytes([25]) + rest)[:8]
    assert counters + rest + mac == row["body"]
    place = auth.BatchPlace(row["sc"], row["sn"], row["expires"])
    inner, datagram = (
        messages.decode(row["inner"], row["message"]),
        Datagram(row["s"], row["d"], 25, row["body"]),
    )
    assert auth.seal_stored(MISSION_KEY, row["s"], row["d"], place, inner) == datagram
    assert auth.open_stored(MISSION_KEY, datagram) == (place, inner)
