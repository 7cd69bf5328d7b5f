"""`groundseg decode`: frames from a recording."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from groundseg.cli.output import Format, FormatOption, write_rows
from satcom.modem import DecodedFrame, Receiver, open_recording


def command(
    recording: Annotated[Path, typer.Argument(help="An audio file.")],
    mode: Annotated[str, typer.Option(help="afsk, fsk or auto.")] = "auto",
    baud: Annotated[float | None, typer.Option(help="Searched for if left out.")] = None,
    framing: Annotated[str | None, typer.Option(help="Searched for if left out.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Demodulate a recording into frames."""
    with open_recording(recording) as audio:
        receiver = Receiver(mode, audio.sample_rate_hz, baud, framing)

        def frames() -> Iterator[DecodedFrame]:
            for block in audio.blocks():
                yield from receiver.feed(block)
            yield from receiver.flush()

        rows = (
            {"offset_s": round(f.offset_s, 4), "frame": f.data.hex(), "repaired": f.repaired}
            for f in frames()
        )
        write_rows(rows, ("offset_s", "repaired", "frame"), form)
