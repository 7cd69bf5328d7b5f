"""`groundseg decode`: frames, Morse or a picture from a recording."""

import gc
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Mode(StrEnum):
    AFSK = "afsk"
    FSK = "fsk"
    BPSK = "bpsk"
    CW = "cw"
    APT = "apt"
    AUTO = "auto"


class DecodeFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    HEX = "hex"


def _option(summary: str, panel: str | None = None, *names: str) -> object:
    return typer.Option(*names, help=summary, rich_help_panel=panel, show_default=False)


_IN, _OUT, _IQ = "Input", "Output", "Tuning of IQ"
_FRAMINGS = "ax25, ax25-g3ruh, ax100-asm, ax100-rs or ao40"
_SAMPLE_FORMATS = "IQ as cu8, cs8, cs16 or cf32; audio as u8, s16 or f32; or stereo-iq for I and Q in a WAV"


def command(
    recording: Annotated[
        Path, typer.Argument(help="WAV, FLAC, Ogg, SigMF or bare samples; - is standard input.")
    ],
    mode: Annotated[Mode, typer.Option(help="The modulation.", case_sensitive=False)] = Mode.AUTO,
    baud: Annotated[float | None, _option("Symbols a second. Searched for if left out.")] = None,
    framing: Annotated[str | None, _option(f"{_FRAMINGS}. Searched for if left out.")] = None,
    sample_format: Annotated[str | None, _option(f"{_SAMPLE_FORMATS}.", _IN)] = None,
    sample_rate: Annotated[float | None, _option("In Hz. Needed for bare samples.", _IN)] = None,
    channel: Annotated[int | None, _option("One audio channel, counted from 1.", _IN)] = None,
    start: Annotated[str | None, _option("The time of the first sample.", _IN)] = None,
    form: Annotated[
        DecodeFormat, _option("How to write the results.", _OUT, "--format")
    ] = DecodeFormat.TABLE,
    kiss: Annotated[Path | None, _option("Also write the frames to this KISS file.", _OUT)] = None,
    image: Annotated[
        Path | None, _option("The PNG for APT. Named after the recording if left out.", _OUT)
    ] = None,
    waterfall: Annotated[Path | None, _option("Also draw the spectrum over time in this PNG.", _OUT)] = None,
    definition: Annotated[Path | None, _option("Read Morse by its beacon templates.", _OUT)] = None,
    offset: Annotated[float | None, _option("The signal's distance from the centre, in Hz.", _IQ)] = None,
    frequency: Annotated[float | None, _option("The satellite's frequency, in Hz.", _IQ)] = None,
    centre: Annotated[
        float | None, _option("The recording's centre, in Hz.", _IQ, "--centre", "--center")
    ] = None,
    demodulation: Annotated[str | None, _option("fm or ssb. The mode decides if left out.", _IQ)] = None,
    bandwidth: Annotated[float | None, _option("In Hz. The mode decides if left out.", _IQ)] = None,
    search: Annotated[
        float | None, _option("How far FM follows a signal that is off tune, in Hz.", _IQ)
    ] = None,
    elements: Annotated[Path | None, _option("Remove the Doppler shift of this orbit.", _IQ)] = None,
    satellite: Annotated[
        str | None, _option("Its number or name, if the elements hold several.", _IQ)
    ] = None,
    site: Annotated[str | None, _option("Where it was recorded: LAT,LON[,ALT_M].", _IQ)] = None,
) -> None:
    """Demodulate a recording into frames, Morse text or an APT picture."""
    # Loading numba makes many objects and no garbage.
    gc.set_threshold(200_000)
    from groundseg.cli.decoding.job import Job, Outputs
    from groundseg.cli.decoding.tuning import TuningOptions

    tuning = TuningOptions(
        offset, frequency, centre, demodulation, bandwidth, search, elements, satellite, site
    )
    outputs = Outputs(form, kiss, image, waterfall, definition)
    job = Job(recording, mode, baud, framing and framing.lower(), start, tuning, outputs)
    job.run(sample_format and sample_format.lower(), sample_rate, channel)
