"""Writes each station's plan: all that it needs to work its passes without the Core."""

import hashlib
from collections.abc import Iterable
from datetime import timedelta

from commands.models import Batch
from missions.models import Satellite
from passes.models import Pass
from passes.models.passes import contacts_of
from passes.prediction import HORIZON
from satcom.definition import Mission
from satcom.protocols import station_messages as wire
from satcom.protocols.link_format import LinkFormat
from satcom.times import to_datetime
from stations.models import Station


def satellite_plan(satellite: Satellite, mission: Mission) -> wire.SatellitePlan:
    elements = satellite.elements.first()
    transmitters = [wire.TransmitterPlan.model_validate(vars(one)) for one in mission.transmitters.values()]
    return wire.SatellitePlan(
        slug=satellite.slug,
        link=LinkFormat.of(mission),
        transmitters=tuple(transmitters),
        elements=elements.omm if elements else None,
    )


def station_plan(station: Station, satellites: Iterable[wire.SatellitePlan], now: float) -> wire.Plan:
    # Counted from the hour, so that the plan does not change with each pass that ends.
    hour = to_datetime(now // 3600 * 3600)
    until = hour + HORIZON - timedelta(hours=6)
    booked = Pass.objects.filter(station=station, booked=True, los__gt=hour, aos__lt=until)
    bookings = [
        wire.Booking(satellite=slug, start_s=start.timestamp(), end_s=end.timestamp())
        for slug, aos, los, parts in booked.values_list("satellite__slug", "aos", "los", "parts")
        for start, end in contacts_of(aos, los, parts)
    ]
    plan = wire.Plan(
        callsign=station.callsign,
        site=wire.SitePlan.model_validate(station, from_attributes=True),
        satellites=tuple(satellites),
        bookings=tuple(bookings),
        booked_until_s=until.timestamp(),
    )
    return plan.model_copy(update={"digest": _digest(plan.model_dump_json())})


def with_batches(plan: wire.Plan, batches: Iterable[Batch], trusted: bool) -> wire.Plan:
    """A station that is not trusted now is given no message, and told to drop any that it holds."""
    stored = tuple(
        wire.Batch(
            id=batch.pk,
            satellite=batch.satellite.slug,
            start_s=batch.start.timestamp(),
            end_s=batch.end.timestamp(),
            messages=tuple(map(_carried, batch.messages)) if trusted and not batch.withdrawing else (),
            withdrawn=batch.withdrawing or not trusted,
        )
        for batch in batches
    )
    if not stored:
        return plan
    digest = _digest(plan.digest + "".join(batch.model_dump_json() for batch in stored))
    return plan.model_copy(update={"batches": stored, "digest": digest})


def _carried(stored: dict[str, object]) -> wire.Carried:
    return wire.Carried.model_validate(stored | {"body": bytes.fromhex(str(stored["body"]))})


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]
