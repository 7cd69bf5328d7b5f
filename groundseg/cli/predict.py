"""`groundseg predict`: the passes of satellites over sites."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

import numpy as np
import typer

from groundseg.cli import orbit_options as options
from groundseg.cli.output import Format, FormatOption, Row, write_rows
from satcom import orbit
from satcom.errors import InputError

_BATCH = 50_000


def command(
    elements: options.ElementsArgument,
    site: options.SitesOption,
    start: options.StartOption,
    end: options.EndOption,
    satellite: options.SatellitesOption = None,
    min_elevation: options.MinElevationOption = 0.0,
    horizon: options.HorizonsOption = None,
    details: Annotated[
        bool, typer.Option("--details", help="Add range, delay, orbit number and light.")
    ] = False,
    frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="Add the details, with Doppler and path loss.")
    ] = None,
    uplink_frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="Likewise for an uplink, as uplink_ keys.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the passes of satellites over sites."""
    for option, value in (("--frequency", frequency), ("--uplink-frequency", uplink_frequency)):
        if value is not None and not 1e5 <= value <= 1e15:
            raise InputError(f"{option} is in hertz, from 1e5 to 1e15, such as 437.5e6; {value:g} is not")
    found = options.search(elements, site, start, end, satellite, min_elevation, horizon)

    def columns(passes: orbit.Passes) -> dict[str, list[Any]]:
        table = _pass_columns(found, passes)
        if details or frequency or uplink_frequency:
            table |= _detail_columns(found, passes, frequency, uplink_frequency)
        return table

    def rows() -> Iterator[Row]:
        for first in range(0, len(found.passes), _BATCH):
            table = columns(found.passes[first : first + _BATCH])
            for values in zip(*table.values(), strict=True):
                yield dict(zip(table, values, strict=False))

    write_rows(rows(), list(columns(found.passes[:0])), form)


def _pass_columns(found: options.Search, passes: orbit.Passes) -> dict[str, list[Any]]:
    table = passes.table
    satellites = [found.element_sets[index] for index in table["satellite"].tolist()]
    return {
        "satellite": [one.name for one in satellites],
        "norad_id": [one.norad_id for one in satellites],
        "site": table["site"].tolist(),
        **{event: _times(table[f"{event}_s"]) for event in ("aos", "tca", "los")},
        "aos_clipped": table["aos_clipped"].tolist(),
        "los_clipped": table["los_clipped"].tolist(),
        "max_elevation_deg": table["max_elevation_deg"].round(4).tolist(),
        **{key: (table[key].round(4) % 360).tolist() for key in ("aos_azimuth_deg", "los_azimuth_deg")},
    }


def _times(times_s: Any) -> Any:
    """As `format_time`, for a whole array."""
    return np.datetime_as_string(np.round(times_s * 1000).astype("datetime64[ms]"), timezone="UTC").tolist()


def _detail_columns(
    found: options.Search, passes: orbit.Passes, downlink_hz: float | None, uplink_hz: float | None
) -> dict[str, list[Any]]:
    details = orbit.pass_details(found.element_sets, found.sites, passes)

    def column(field: str) -> Any:
        return np.array([getattr(one, field) for one in details])

    def radio(frequency_hz: float | None) -> dict[str, list[Any]]:
        def figures(effect: Callable[[float, Any], Any], cause: str) -> list[Any]:
            return (
                list(effect(frequency_hz, column(cause)).round(2).tolist())
                if frequency_hz
                else [None] * len(details)
            )

        return {
            "aos_doppler_hz": figures(orbit.doppler_hz, "aos_range_rate_km_s"),
            "los_doppler_hz": figures(orbit.doppler_hz, "los_range_rate_km_s"),
            "aos_path_loss_db": figures(orbit.path_loss_db, "aos_range_km"),
            "tca_path_loss_db": figures(orbit.path_loss_db, "tca_range_km"),
        }

    return {
        "aos_range_km": column("aos_range_km").round(3).tolist(),
        "tca_range_km": column("tca_range_km").round(3).tolist(),
        **radio(downlink_hz),
        **{f"uplink_{key}": values for key, values in radio(uplink_hz).items() if uplink_hz},
        "aos_delay_ms": orbit.delay_ms(column("aos_range_km")).round(3).tolist(),
        "orbit_number": column("orbit_number").tolist(),
        "sunlit_fraction": column("sunlit_fraction").round(3).tolist(),
        "daylight": column("daylight").tolist(),
    }
