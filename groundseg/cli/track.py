"""`groundseg track`: what a rotator is to be told through a pass."""

import math
from typing import Annotated

import numpy as np
import typer

from groundseg.cli import orbit_options as options
from groundseg.cli.output import Format, FormatOption, warn, write_rows
from satcom.errors import InputError
from satcom.orbit import look
from satcom.orbit.rotator import Axis, Rotator, plan_path
from satcom.times import format_time

_COLUMNS = ("time", "azimuth_deg", "elevation_deg", "error_deg")
_LOST_DEG = 5


def command(
    elements: options.ElementsArgument,
    site: options.SitesOption,
    start: options.StartOption,
    end: options.EndOption,
    az_range: Annotated[str, typer.Option(metavar="MIN,MAX")] = "0,450",
    el_range: Annotated[str, typer.Option(metavar="MIN,MAX")] = "0,180",
    az_rate: Annotated[float, typer.Option(metavar="DEG_S")] = 6.2,
    el_rate: Annotated[float, typer.Option(metavar="DEG_S")] = 2.7,
    az_offset: Annotated[
        float, typer.Option(metavar="DEG", help="The true azimuth at its 0°: 180 for a south stop.")
    ] = 0.0,
    el_offset: Annotated[float, typer.Option(metavar="DEG", help="The true elevation at its 0°.")] = 0.0,
    satellite: options.SatellitesOption = None,
    min_elevation: options.MinElevationOption = 0.0,
    form: FormatOption = Format.TABLE,
) -> None:
    """Plan the first pass in the window, each second, in the rotator's own angles. The default is a G-5500."""
    rotator = Rotator(
        Axis(*_range("--az-range", az_range), az_rate, az_offset),
        Axis(*_range("--el-range", el_range), el_rate, el_offset),
    )
    if len(site) != 1:
        raise InputError("a rotator stands at one --site")
    found = options.search(elements, site, start, end, satellite, min_elevation)
    chosen = next((one for one in found.passes if math.ceil(one.aos_s) < one.los_s), None)
    if chosen is None:
        warn("there is no pass in the window")
        write_rows([], _COLUMNS, form)
        return
    orbit, times_s = (
        found.element_sets[chosen.satellite],
        np.arange(math.ceil(chosen.aos_s), chosen.los_s + 1e-6),
    )
    position = plan_path(rotator, orbit, found.sites[0], times_s[0], chosen.los_s).at(times_s)
    seen = look(orbit, found.sites[0], times_s)
    errors_deg = rotator.error_deg(position, (seen.azimuth_deg, seen.elevation_deg))
    angles = (
        rotator.azimuth.clip(position[0].round(4)),
        rotator.elevation.clip(position[1].round(4)),
        errors_deg.round(2),
    )
    rows = zip(map(format_time, times_s), *((one + 0.0).tolist() for one in angles), strict=True)
    write_rows((dict(zip(_COLUMNS, row, strict=True)) for row in rows), _COLUMNS, form)
    if lost_s := int((errors_deg > _LOST_DEG).sum()):
        warn(f"this rotator is over {_LOST_DEG}° off {orbit.name} for {lost_s} s of the pass")


def _range(option: str, text: str) -> tuple[float, float]:
    try:
        lowest, highest = map(float, text.replace("−", "-").split(","))
    except ValueError:
        raise InputError(f"{option} {text[:40]!r} is not MIN,MAX in degrees, such as 0,450") from None
    return lowest, highest
