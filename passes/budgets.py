"""Link budgets from the equipment that a satellite and a station have on record."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from passes.models import Radio
from satcom.definition import Mission, Transmitter
from satcom.errors import InputError
from satcom.orbit.link import Case, Link, link_cases
from stations.models import Equipment

MAX_BUDGET_CHARS = 100_000
_MODULATIONS = ("afsk", "fsk", "bpsk")


@dataclass(frozen=True)
class StoredLink:
    """Without `cases`, `lacking` says what must be recorded first."""

    transmitter: str
    direction: str
    frequency_hz: int
    equipment: str = ""
    cases: dict[Case, Link] | None = None
    lacking: str = ""


def stored_links(
    mission: Mission, radios: Iterable[Radio], equipment: Iterable[Equipment]
) -> Iterator[StoredLink]:
    by_name, equipment = {radio.name: radio for radio in radios}, list(equipment)
    for name, transmitter in mission.transmitters.items():
        yield _link(transmitter, "downlink", transmitter.downlink_hz, by_name.get(name), equipment)
        if transmitter.uplink_hz:
            yield _link(transmitter, "uplink", transmitter.uplink_hz, by_name.get(name), equipment)


def _link(
    transmitter: Transmitter,
    direction: str,
    frequency_hz: int,
    radio: Radio | None,
    equipment: list[Equipment],
) -> StoredLink:
    aboard, aground = ("transmitter", "receiver") if direction == "downlink" else ("receiver", "transmitter")
    about = (transmitter.name, direction, frequency_hz)
    if radio is None or not getattr(radio, aboard):
        return StoredLink(
            *about, lacking=f"the satellite's radio {transmitter.name!r} has no {aboard} on record"
        )
    ground = next((one for one in equipment if one.covers(frequency_hz) and getattr(one, aground)), None)
    if ground is None:
        return StoredLink(*about, lacking=f"the station has no {aground} on record for this frequency")
    link = {"direction": direction, "frequency_hz": frequency_hz}
    link |= {aboard: getattr(radio, aboard), aground: getattr(ground, aground)}
    if transmitter.baud and transmitter.mode in _MODULATIONS:
        link["modem"] = {"bit_rate_bps": transmitter.baud, "modulation": transmitter.mode} | (
            radio.modem or {}
        )
    try:
        return StoredLink(*about, ground.name, link_cases(link))
    except InputError as error:
        return StoredLink(*about, ground.name, lacking=str(error))
