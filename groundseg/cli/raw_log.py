"""`groundseg raw-log`: gain and phase from a Pratham raw log."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import Format, FormatOption, Row, warn, write_rows
from satcom.acquisition import ad8302
from satcom.acquisition.plot import Plot
from satcom.acquisition.raw_log import RawLog
from satcom.errors import InputError
from satcom.times import to_datetime


def command(
    file: Annotated[Path, typer.Argument(help="A raw log.")],
    plot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Draw it here instead of listing it.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Convert a raw log's AD8302 voltages to gain and phase."""
    try:
        with file.open("rb") as stream:
            log = RawLog(stream, str(file))
            _report(log, plot, form, str(file))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(str(error.strerror), source=error.filename) from None
    for problem in log.problems:
        warn(str(problem))


def _report(log: RawLog, plot: Path | None, form: Format, source: str) -> None:
    channels, remaining = log.header.channels, log.blocks()
    if (first := next(remaining, None)) is None:
        raise log.problems[0] if log.problems else InputError("has no rows", source=source)
    names = ad8302.converted_names(channels)
    blocks = ((times_s, ad8302.convert(channels, volts)) for times_s, volts in chain([first], remaining))

    def rows() -> Iterator[Row]:
        for times_s, values in blocks:
            for time_s, row in zip(times_s.tolist(), values.round(4).tolist(), strict=True):
                yield {
                    "time": f"{to_datetime(time_s):%Y-%m-%dT%H:%M:%S.%fZ}",
                    **dict(zip(names, row, strict=True)),
                }

    if plot is None:
        write_rows(rows(), ["time", *names], form)
        return
    chart = Plot(names, log.header.sample_rate_hz)
    for _, values in blocks:
        chart.feed(values)
    chart.picture().save(plot, "PNG")
