import json
from datetime import timedelta

import pytest
from django.utils import timezone

from commands.needs import needed_passes
from missions.definitions import add_satellite
from passes.elements.history import add_elements
from passes.scheduling.runs import reschedule
from satcom.orbit import elements_over


@pytest.fixture
def now():
    return timezone.now().replace(microsecond=0)


@pytest.fixture
def orbit_over(station, now):
    """Elements that put a satellite over the station some minutes from now."""

    def make(minutes=60, north_deg=0, **options):
        time_s = (now + timedelta(minutes=minutes)).timestamp()
        return elements_over(station.latitude_deg + north_deg, station.longitude_deg, time_s, **options)

    return make


@pytest.fixture
def flying(satellite, orbit_over, now):
    add_elements(satellite, [orbit_over()], "test", now)
    return satellite


@pytest.fixture
def rival(db, now):
    def make(elements, name="Rival", downlink_hz=145_900_000):
        text = f"name: {name}\ntransmitters: {{main: {{downlink_hz: {downlink_hz}, mode: afsk}}}}"
        made = add_satellite(text)
        add_elements(made, [elements], "test", now)
        return made

    return make


@pytest.fixture
def schedule(now):
    return lambda time=now: reschedule(time, needed_passes)


@pytest.fixture
def as_omm():
    return lambda *sets: json.dumps([one.to_omm() for one in sets])
