"""Stations and their configuration files."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.admin.shared import open_now, save_valid, write_secret
from groundseg.cli.core_options import DataDirOption
from satcom.definition.errors import suggest
from satcom.errors import InputError
from satcom.orbit import parse_site

app = typer.Typer()

Output = Annotated[Path | None, typer.Option(help="Write the station's file here instead of printing it.")]


class ProfileChoice(StrEnum):
    TELEMETRY = "telemetry"
    TRUSTED = "trusted"
    MAIN = "main"


@app.command()
def add_station(
    slug: str,
    site: Annotated[str, typer.Option(help="LAT,LON[,ALT_M] or a Maidenhead locator.")],
    name: str = "",
    callsign: Annotated[str, typer.Option(help="Without one it only receives.")] = "",
    profile: ProfileChoice = ProfileChoice.TELEMETRY,
    network: Annotated[str, typer.Option(help="Limit the profile to this address and mask.")] = "",
    output: Output = None,
    data_dir: DataDirOption = None,
) -> None:
    """Add a station, and give its configuration file."""
    place = parse_site(site)
    open_now(data_dir)
    from django.db import transaction

    from stations.models import Station

    station = Station(
        slug=slug,
        name=name or slug.title(),
        callsign=callsign.upper(),
        profile=profile.value,
        network=network,
    )
    station.latitude_deg, station.longitude_deg, station.altitude_m = (
        place.latitude_deg,
        place.longitude_deg,
        place.altitude_m,
    )
    with transaction.atomic():
        save_valid(station)
        _give_config(slug, output)


@app.command()
def station_config(slug: str, output: Output = None, data_dir: DataDirOption = None) -> None:
    """Give a station a new password, which ends the old one, in a new configuration file."""
    open_now(data_dir)
    from django.db import transaction

    with transaction.atomic():
        _give_config(slug, output)


def _give_config(slug: str, output: Path | None) -> None:
    from stations.credentials import issue_config
    from stations.models import Station

    station = Station.objects.filter(slug=slug).first()
    if station is None:
        raise InputError(
            f"there is no station {slug!r}{suggest(slug, Station.objects.values_list('slug', flat=True))}"
        )
    if output is None:
        print(issue_config(station), end="")
    else:
        write_secret(output, issue_config(station))
