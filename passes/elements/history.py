"""Adds element sets to a satellite's history."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from missions.definitions import lock
from missions.models import Satellite
from passes.models import Elements
from passes.prediction import predict
from satcom.errors import InputError
from satcom.orbit import ElementSet, choose_satellites
from satcom.orbit.elements.selection import is_placeholder
from satcom.times import to_datetime

MAX_ELEMENTS_CHARS = 20_000_000
MAX_SETS = 20_000


def own_sets(satellite: Satellite, sets: Sequence[ElementSet], wanted: str = "") -> list[ElementSet]:
    """Those of a file's sets that are this satellite's. `wanted` names it as the file does."""
    if wanted:
        return choose_satellites(sets, wanted)
    if own := [one for one in sets if one.norad_id == satellite.norad_id]:
        return own
    objects = {(one.norad_id, one.name if is_placeholder(one.norad_id) else "") for one in sets}
    if len(objects) == 1 and (satellite.norad_id is None or is_placeholder(sets[0].norad_id)):
        return list(sets)
    number = f"the catalogue number {satellite.norad_id}" if satellite.norad_id else "no catalogue number"
    raise InputError(
        f"{satellite} has {number}, and no set here has; name the object to take, such as {sets[0].norad_id}"
    )


def add_elements(
    satellite: Satellite, sets: Sequence[ElementSet], source: str, now: datetime
) -> list[Elements]:
    """Store those that are new, and move the passes to suit."""
    if len(sets) > MAX_SETS:
        raise InputError(
            f"there are {len(sets):,} sets of this satellite; the limit is {MAX_SETS:,} at a time"
        )
    epochs = [to_datetime(one.epoch_s) for one in sets]
    with transaction.atomic():
        lock(satellite)
        known = {
            row.element_set for row in satellite.elements.filter(epoch__range=(min(epochs), max(epochs)))
        }
        new = Elements.objects.bulk_create(
            Elements(
                satellite=satellite, epoch=to_datetime(one.epoch_s), omm=one.to_omm(), source=source[:200]
            )
            for one in dict.fromkeys(sets)
            if one not in known
        )
    predict(satellite, now)
    return new


def remove_elements(row: Elements, now: datetime) -> None:
    row.delete()
    predict(row.satellite, now)


def elements_at(satellite: Satellite, time: datetime) -> ElementSet | None:
    """The set in force or, for a time before its epoch, the nearest of the history."""
    sides = (
        satellite.elements.filter(epoch__lte=time).first(),
        satellite.elements.filter(epoch__gt=time).last(),
    )
    nearest = min(filter(None, sides), key=lambda row: abs(row.epoch - time), default=None)
    return nearest.element_set if nearest else None


def elements_in_force(satellite: Satellite) -> ElementSet | None:
    newest = satellite.elements.first()
    return newest.element_set if newest else None
