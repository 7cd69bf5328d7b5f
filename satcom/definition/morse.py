"""Morse beacons: text of a known form that carries a few values."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from satcom.definition import schema
from satcom.definition.document import Document, Mistake
from satcom.definition.errors import quote, suggest
from satcom.definition.field import Raw, Storage, Value
from satcom.definition.mission import Mission
from satcom.definition.subsystem import MorseBeacon, Variable
from satcom.modem.morse.template import match_beacons, template_groups


@dataclass(frozen=True)
class HeardBeacon:
    """`text` has the fixed letters mended. A variable with a doubtful digit is left out of the values."""

    name: str
    text: str
    raw: dict[str, Raw]
    values: dict[str, Value]


def read_beacons(mission: Mission, text: str) -> list[HeardBeacon]:
    heard = []
    for beacon in mission.morse.values():
        for found in match_beacons(beacon.template, text):
            sure = [
                (one, raw) for one, raw in zip(beacon.variables, found.groups, strict=True) if raw is not None
            ]
            values = {
                one.full_name: one.converter(raw) if raw <= one.raw_range[1] else None for one, raw in sure
            }
            raws = {one.full_name: raw for one, raw in sure}
            heard.append(HeardBeacon(beacon.name, found.text, raws, values | mission.derive(values)))
    return heard


def write_beacon(beacon: MorseBeacon, raw: Mapping[str, Raw]) -> str:
    text = beacon.template
    for variable, width in zip(beacon.variables, template_groups(beacon.template), strict=True):
        text = text.replace("#" * width, f"{min(max(raw[variable.full_name], 0), 10**width - 1):0{width}}", 1)
    return text


def build_morse(
    document: Document, spec: schema.MissionSpec, variables: Mapping[str, Variable]
) -> Mapping[str, MorseBeacon]:
    beacons = {}
    for name, one in spec.morse.items():
        with document.checking("morse", name):
            if (groups := len(template_groups(one.template))) != len(one.fields):
                raise Mistake(
                    f"the template has {groups} groups of #, so it needs as many fields; put it in quotes"
                )
            for index, field in enumerate(one.fields):
                variable = variables.get(field)
                if variable is None:
                    raise Mistake(
                        f"{quote(field)} is not a variable{suggest(field, variables)}", "fields", index
                    )
                if (
                    variable.count
                    or variable.expression
                    or variable.storage not in (Storage.UNSIGNED, Storage.SIGNED)
                ):
                    raise Mistake(f"{field} is not sent as one whole number", "fields", index)
            beacons[name] = MorseBeacon(
                name=name,
                description=one.description,
                template=one.template.upper(),
                interval_s=one.interval_s,
                variables=tuple(variables[field] for field in one.fields),
            )
    return MappingProxyType(beacons)
