"""Transmitters from SatNOGS DB's JSON."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from satcom.definition.writing import to_yaml, unique_name
from satcom.errors import InputError

MAX_CHARS = 20_000_000
_MODES = {
    **dict.fromkeys(("FSK", "GFSK", "GMSK", "MSK", "FSK AX.25 G3RUH"), ("fsk", "ax25-g3ruh")),
    **dict.fromkeys(("FSK AX.100 MODE 5", "MSK AX.100 MODE 5"), ("fsk", "ax100-asm")),
    **dict.fromkeys(("FSK AX.100 MODE 6", "MSK AX.100 MODE 6"), ("fsk", "ax100-rs")),
    "AFSK": ("afsk", "ax25"),
    "BPSK": ("bpsk", "ax25-g3ruh"),
    "DBPSK": ("bpsk", "ao40"),
    "CW": ("cw", None),
    "APT": ("apt", None),
}


@dataclass
class Transmitters:
    """`notes` names each record that was left out, and each framing that had to be assumed."""

    entries: dict[str, dict[str, Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_transmitters(text: str, norad_id: int | None, source: str | None = None) -> Transmitters:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"is not JSON: {getattr(error, 'msg', 'it nests too deeply')}",
            source=source,
            line=getattr(error, "lineno", None),
        ) from None
    records = data.get("results", [data]) if isinstance(data, dict) else data
    if not isinstance(records, list) or not all(
        isinstance(one, dict) and "downlink_low" in one for one in records
    ):
        raise InputError("is not a list of SatNOGS DB transmitters", source=source)
    numbers = {str(one.get("norad_cat_id")) for one in records}
    if norad_id is None and len(numbers) > 1:
        raise InputError(
            f"holds {len(numbers):,} satellites; give the catalogue number of one", source=source
        )
    own = [one for one in records if norad_id is None or str(one.get("norad_cat_id")) == str(norad_id)]
    if not own:
        raise InputError(
            f"holds no transmitter{f' of the satellite {norad_id}' if norad_id else ''}", source=source
        )
    found = Transmitters()
    for record in own:
        title = " ".join(str(record.get("description") or record.get("mode") or "radio").split())[:200]
        try:
            found.entries[unique_name(title.lower(), found.entries)] = entry = _entry(record, title)
        except InputError as error:
            found.notes.append(f"{title}: left out, since {error.cause}")
        else:
            if "framing" in entry and "AX." not in record["mode"].upper():
                found.notes.append(f"{title}: SatNOGS DB gives no framing, so {entry['framing']} is assumed")
    return found


def _entry(record: dict[str, Any], title: str) -> dict[str, Any]:
    if record.get("alive") is False or record.get("status", "active") != "active":
        raise InputError("it is not active")
    if not (downlink_hz := _frequency(record, "downlink")):
        raise InputError("it has no downlink")
    if (kind := _MODES.get(str(record.get("mode")).upper())) is None:
        raise InputError(f"there is no demodulator for {record.get('mode')}")
    (mode, framing), baud = kind, _number(record.get("baud"))
    if framing and baud < 1 and mode != "afsk":
        raise InputError("it has no baud rate")
    entry = {
        "description": title,
        "downlink_hz": downlink_hz,
        "uplink_hz": _frequency(record, "uplink"),
        "mode": mode,
    }
    entry |= {"baud": round(baud), "framing": framing} if framing else {}
    return {key: value for key, value in entry.items() if value}


def _frequency(record: dict[str, Any], direction: str) -> int:
    """The drift is in parts per billion."""
    return round(
        _number(record.get(f"{direction}_low")) * (1 + _number(record.get(f"{direction}_drift")) / 1e9)
    )


def _number(value: Any) -> float:
    try:
        if abs(number := float(value or 0)) < 1e15:
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{str(value)[:40]!r} is not a number")


def with_transmitters(definition: str, entries: dict[str, dict[str, Any]]) -> str:
    """Add transmitters to a definition's text after those that it has, keeping its comments."""
    root: Any = yaml.compose(definition, yaml.SafeLoader)
    key, block = next(
        ((key, value) for key, value in root.value if key.value == "transmitters"), (None, None)
    )
    if root.flow_style or (block is not None and (block.id != "mapping" or block.flow_style)):
        raise InputError("the definition's transmitters are not written one to a line; add these by hand")
    lines = definition.splitlines()
    if key is None or block is None:
        return "\n".join([*lines, "", to_yaml({"transmitters": entries})])
    taken, renamed = {name.value for name, _ in block.value}, dict[str, Any]()
    for name, entry in entries.items():
        renamed[unique_name(name, taken | renamed.keys())] = entry
    end = key.start_mark.line + 1
    for number in range(end, len(lines)):
        if re.match(r"[^\s#]", lines[number]):
            break
        end = number + 1 if lines[number].strip() and lines[number][0] != "#" else end
    added = [" " * block.start_mark.column + line for line in to_yaml(renamed).splitlines()]
    return "\n".join([*lines[:end], *added, *lines[end:], ""])
