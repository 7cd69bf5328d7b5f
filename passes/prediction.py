"""Keeps the stored passes in step with the elements and the stations."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from django.db import transaction

from missions.definitions import lock
from missions.events import record_event
from missions.live import publish
from missions.models import EventKind, Satellite, Severity
from missions.notifications import notify
from missions.revision import touch
from passes.bulk import update_passes
from passes.models import ElementsState, Forecast, Hand, Pass
from satcom import orbit
from satcom.times import to_datetime
from stations.models import Station

HORIZON = timedelta(days=3)
_LOOK_BACK = timedelta(hours=1)
_MOVING = ("aos", "tca", "los", "max_elevation_deg", "aos_azimuth_deg", "los_azimuth_deg", "details")
_DIGITS = 4


def digest(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def state_of(elements: orbit.ElementSet, now: datetime) -> ElementsState:
    if elements.epoch_s < now.timestamp() and orbit.failure_s(elements, now.timestamp()) is not None:
        return ElementsState.DECAYED
    return ElementsState.STALE if orbit.is_stale(elements, now.timestamp()) else ElementsState.CURRENT


def predict(satellite: Satellite, now: datetime) -> None:
    """Cheap when nothing has changed. The search holds no lock, since the link would wait for it."""
    basis, elements, stations = _inputs(satellite, now)
    current = Forecast.objects.filter(satellite=satellite, basis=basis)
    if current.exists():
        return
    found = list(_find(satellite, elements, stations, now)) if elements and stations else []
    with transaction.atomic():
        lock(satellite)
        # If the inputs have changed meanwhile, the next round predicts from the new ones.
        if _inputs(satellite, now)[0] == basis and not current.exists():
            _store(satellite, basis, elements, found, now)


def _inputs(satellite: Satellite, now: datetime) -> tuple[str, orbit.ElementSet | None, list[Station]]:
    newest, stations = satellite.elements.first(), list(Station.objects.filter(enabled=True))
    elements = newest.element_set if newest else None
    hour = elements and now.timestamp() // 3600
    return digest(elements, [(one.pk, one.site) for one in stations], hour), elements, stations


def _store(
    satellite: Satellite,
    basis: str,
    elements: orbit.ElementSet | None,
    found: Sequence[tuple[Pass, bool]],
    now: datetime,
) -> None:
    forecast = Forecast.objects.get_or_create(satellite=satellite)[0]
    stored = list(satellite.passes.filter(los__gt=now))
    if elements is None:
        # Passes from a listing stand until there are elements to improve on them.
        stored = [one for one in stored if one.details]
    else:
        _flag(forecast, elements, now)
    forecast.basis = basis
    forecast.save()
    pairs = _pair(stored, found, elements.period_s if elements else 0)
    for old, (new, clipped) in pairs.items():
        # A pass that began before the search did keeps the AOS that was found for it then.
        for name in set(_MOVING) - ({"aos", "aos_azimuth_deg"} if clipped and old.aos < new.aos else set()):
            setattr(old, name, getattr(new, name))
    update_passes(pairs, _MOVING)
    paired = {id(new) for new, _ in pairs.values()}
    # Booked until the scheduler has seen them, which is the safe side to err on.
    Pass.objects.bulk_create(new for new, _ in found if id(new) not in paired)
    _remove([one for one in stored if one not in pairs], now)
    touch()
    publish(satellite, "passes", {})


def _find(
    satellite: Satellite, elements: orbit.ElementSet, stations: Sequence[Station], now: datetime
) -> Iterator[tuple[Pass, bool]]:
    sites = [station.site for station in stations]
    everything = orbit.find_passes(
        [elements], sites, (now - _LOOK_BACK).timestamp(), (now + HORIZON).timestamp()
    )
    passes = [one for one in everything if one.los_s > now.timestamp()]
    for one, details in zip(passes, orbit.pass_details([elements], sites, passes), strict=True):
        row = Pass(
            satellite=satellite,
            station=stations[one.site],
            aos=to_datetime(one.aos_s),
            tca=to_datetime(one.tca_s),
            los=to_datetime(one.los_s),
            max_elevation_deg=one.max_elevation_deg,
            aos_azimuth_deg=one.aos_azimuth_deg,
            los_azimuth_deg=one.los_azimuth_deg,
            details={
                name: round(value, _DIGITS) if isinstance(value, float) else value
                for name, value in details._asdict().items()
            },
        )
        yield row, one.aos_clipped


def _pair(
    stored: Sequence[Pass], found: Sequence[tuple[Pass, bool]], period_s: float
) -> dict[Pass, tuple[Pass, bool]]:
    """A stored pass is the nearest new one over its station, if that is on the same orbit."""
    reach = timedelta(seconds=min(period_s / 3, 3600))
    over: dict[int, list[tuple[int, Pass]]] = defaultdict(list)
    for index, (new, _) in enumerate(found):
        over[new.station_id].append((index, new))
    near = [
        (abs(old.aos - new.aos) + abs(old.los - new.los), place, index)
        for place, old in enumerate(stored)
        for index, new in over[old.station_id]
        if old.aos - reach < new.los and new.aos < old.los + reach
    ]
    pairs: dict[Pass, tuple[Pass, bool]] = {}
    taken = set()
    for _, place, index in sorted(near):
        if stored[place] not in pairs and index not in taken:
            pairs[stored[place]] = found[index]
            taken.add(index)
    return pairs


def _remove(vanished: Sequence[Pass], now: datetime) -> None:
    # Unbooked first, so that commands do not move from one of them to the next.
    doomed = Pass.objects.filter(pk__in=[one.pk for one in vanished])
    doomed.update(booked=False)
    for one in vanished:
        if one.by_hand == Hand.BOOKED:
            text = f"The pass over {one.station} at {one.aos:%Y-%m-%d %H:%M}, booked by hand, has vanished."
            record_event(one.satellite, now, EventKind.PASS, text, severity=Severity.WARNING)
    doomed.delete()


def _flag(forecast: Forecast, elements: orbit.ElementSet, now: datetime) -> None:
    before, forecast.state = forecast.state, state_of(elements, now)
    if forecast.state == before:
        return
    days = abs(now.timestamp() - elements.epoch_s) / 86_400
    text = {
        ElementsState.CURRENT: "The elements are current again.",
        ElementsState.STALE: f"The elements are stale: their epoch is {days:.0f} days from now.",
        ElementsState.DECAYED: "By its elements the satellite has decayed, so no pass is predicted.",
    }[forecast.state]
    good = forecast.state == ElementsState.CURRENT
    record_event(
        forecast.satellite, now, EventKind.PASS, text, severity=Severity.INFO if good else Severity.WARNING
    )
    notify(forecast.satellite, "alarms", f"{forecast.satellite}: elements {forecast.state}", text, now)
