"""A definition with every trace of its private variables taken out."""

import json
import re
from typing import Any

from satcom.definition.mission import Mission

# Keys whose whole content goes if it names a private variable.
_REFERRING = {"requires", "verify", "confirm", "emulate", "cases", "expression", "when", "time", "size"}


def public_json(mission: Mission) -> dict[str, Any]:
    """A private field of a packet shows as padding, so that the public ones can still be found."""
    document = mission.to_json()
    private = {name: one for name, one in mission.variables.items() if one.private}
    if not private:
        return document
    for variable in private.values():
        del document["subsystems"][variable.subsystem]["variables"][variable.name]
    for packet in document.get("packets", {}).values():
        packet["fields"] = [
            {"padding_bits": private[entry["variable"]].bits} if entry.get("variable") in private else entry
            for entry in packet["fields"]
        ]
        packet["match"] = {key: value for key, value in packet.get("match", {}).items() if key not in private}
    for beacon in document.get("morse", {}).values():
        beacon["fields"] = [None if name in private else name for name in beacon.get("fields", [])]
    words = {word for name, one in private.items() for word in (name, one.name)}
    for subsystem in document["subsystems"].values():
        for members in subsystem.get("sets", {}).values():
            members["variables"] = [name for name in members["variables"] if name not in words]
    return dict(_without(document, words))


def _without(node: Any, words: set[str]) -> Any:
    if isinstance(node, list):
        return [_without(item, words) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: _without(value, words)
        for key, value in node.items()
        if key not in _REFERRING or words.isdisjoint(re.findall(r"[\w.]+", json.dumps(value)))
    }
