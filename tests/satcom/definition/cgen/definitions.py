"""Definitions that between them use every type, width, byte order and kind of link."""

import json

from satcom.definition import parse_definition

KINDS = {
    "single": {"type": "f32"},
    "twice": {"type": "f64"},
    "yes": {"type": "bool"},
    "bit": {"type": "bool", "bits": 1},
    "state": {"type": "i5", "enum": {"-16": "low", "15": "high"}},
    "faults": {"type": "flags", "bits": 40, "flags": {"0": "first", "39": "last"}},
    "text": {"type": "string", "length": 5},
    "blob": {"type": "bytes", "length": 3},
    "when": {"type": "time", "bits": 48, "resolution_s": 0.001},
    "volts": {"type": "u12", "calibration": {"scale": 0.01, "offset": -3}},
    "trits": {"type": "i3", "count": 5},
    "words": {"type": "u16", "count": 3},
    "reals": {"type": "f32", "count": 2},
    "names": {"type": "string", "length": 2, "count": 2},
}
# Whole-byte fields of one order can lie in a run of the other, where their bytes are swapped.
SWAPPABLE = {"a": {"type": "i24"}, "b": {"type": "u64"}, "c": {"type": "u2"}} | {
    name: KINDS[name] for name in ("single", "twice", "text", "words", "reals", "names")
}


def ordered(fields, order):
    return {name: {**keys, "byte_order": order} for name, keys in fields.items()}


def every_type():
    commands = {}
    for order, other in (("big", "little"), ("little", "big")):
        widths = {f"{sign}{bits}": {"type": f"{sign}{bits}"} for bits in range(1, 65) for sign in "ui"}
        commands[f"widths_{order}"] = {"arguments": ordered(widths, order), "results": ordered(KINDS, order)}
        lead = ordered({"lead": {"type": "u3"}}, order)
        magic = {"magic": {"type": "u16", "constant": 0xA500}}
        commands[f"mixed_{order}"] = {"arguments": lead | ordered(SWAPPABLE, other) | magic}
    variables = {
        name: {**keys, "id": 100 - index, "byte_order": ("big", "little")[index % 2]}
        | ({}, {"period_s": 2}, {"period_s": 0.25})[index % 3]
        for index, (name, keys) in enumerate(KINDS.items())
    }
    subsystem = {
        "address": 31,
        "variables": variables | {"derived": {"expression": "single * 2"}},
        "sets": {"some": {"id": 65535, "variables": ["single", "twice", "yes"]}},
        "commands": {name: {"id": index, **keys} for index, (name, keys) in enumerate(commands.items())},
        "diagnostics": {"check": {"id": 0, "duration_s": 1, "results": ordered(SWAPPABLE, "little")}},
        "errors": {"bare": {"id": 0}, "full": {"id": 255, "details": KINDS}},
    }
    link = {"version": 2, "crc": True, "crc_includes_header": True}
    return define(
        link={"protocol": "incp", "csp": link, "max_payload_bytes": 1024},
        subsystems={"s": subsystem, "idle": {"address": 0}},
        packets={"all": {"match": {"incp.beacon": 3}, "fields": [f"s.{name}" for name in ("bit", "words")]}},
    )


def without_incp():
    level = {"level": {"type": "u4"}, "guard": {"type": "u4", "constant": 9}}
    commands = {"set": {"header": "0A 00", "csp_port": 9, "arguments": level}, "bare": {"csp_port": 8}}
    fields = [{"constant": "ok", "type": "string"}, "s.state", {"padding_bits": 6}, "s.volts", "s.blob"]
    return define(
        link={"protocol": "csp", "csp": {"crc": True, "swapped_header": True}},
        subsystems={"s": {"address": 1, "variables": KINDS, "commands": commands}},
        packets={
            "all": {"byte_order": "little", "fields": [f"s.{name}" for name in KINDS]},
            "exact": {"match": {"length": 12, "s.state": "high"}, "fields": fields},
            "space": {"match": {"ccsds.apid": 1234}, "fields": ["s.when", "s.trits"]},
        },
    )


def define(name="T", **keys):
    return parse_definition(json.dumps({"name": name, "callsign": "TEST", **keys}))
