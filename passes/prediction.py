"""Keeps the stored passes in step with the elements and the stations."""

import hashlib
from datetime import datetime, timedelta

from django.db import transaction

from missions.definitions import lock
from missions.live import publish
from missions.models import Satellite
from missions.revision import touch
from passes.models import Elements, Forecast, Pass
from satcom.orbit import ElementSet, find_passes
from satcom.times import to_datetime
from stations.models import Station

HORIZON = timedelta(days=3)
_LOOK_BACK = timedelta(hours=1)
_MOVING = ("aos", "tca", "los", "max_elevation_deg", "aos_azimuth_deg", "los_azimuth_deg")


@transaction.atomic
def add_elements(satellite: Satellite, element_set: ElementSet, source: str, now: datetime) -> Elements:
    stored = satellite.elements.create(
        epoch=to_datetime(element_set.epoch_s), omm=element_set.to_omm(), source=source
    )
    predict(satellite, now)
    return stored


@transaction.atomic
def predict(satellite: Satellite, now: datetime) -> None:
    lock(satellite)
    elements = satellite.elements.first()
    stations = list(Station.objects.filter(enabled=True))
    if elements is None:
        return
    basis = hashlib.sha256(
        repr((elements.omm, [(s.pk, s.site) for s in stations], now.timestamp() // 3600)).encode()
    ).hexdigest()
    if Forecast.objects.filter(satellite=satellite, basis=basis).exists():
        return
    Forecast.objects.update_or_create(satellite=satellite, defaults={"basis": basis})
    element_set = elements.element_set
    start_s, end_s = (now - _LOOK_BACK).timestamp(), (now + HORIZON).timestamp()
    found = (
        find_passes([element_set], [station.site for station in stations], start_s, end_s) if stations else []
    )
    stored = list(satellite.passes.filter(los__gt=now))
    new, moved = [], []
    for one in found:
        if one.los_s <= now.timestamp():
            continue
        times = (to_datetime(one.aos_s), to_datetime(one.tca_s), to_datetime(one.los_s))
        values = dict(
            zip(
                _MOVING,
                (*times, one.max_elevation_deg, one.aos_azimuth_deg, one.los_azimuth_deg),
                strict=True,
            )
        )
        station = stations[one.site]
        same = next(
            (p for p in stored if p.station_id == station.pk and p.aos < times[2] and times[0] < p.los), None
        )
        if same is None:
            new.append(Pass(satellite=satellite, station=station, **values))
            continue
        stored.remove(same)
        for name, value in values.items():
            setattr(same, name, value)
        moved.append(same)
    Pass.objects.filter(pk__in=[vanished.pk for vanished in stored]).delete()
    Pass.objects.bulk_update(moved, _MOVING, batch_size=200)
    Pass.objects.bulk_create(new)
    touch()
    publish(satellite, "passes", {})
