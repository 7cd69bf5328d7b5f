"""`groundseg emulate`: fly an emulated satellite behind KISS modems."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from groundseg.emulation.audio_port import parse_audio
from groundseg.emulation.options import DEFAULT_PORT, Options, parse_station
from groundseg.emulation.process import run


class _OptionalPtyLink(TyperGroup):
    """Typer has no option whose value may be left out, so a bare `--pty` is given an empty one."""

    allow_interspersed_args = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        filled = [
            "--pty=" if word == "--pty" and following.startswith("-") else word
            for word, following in zip(args, [*args[1:], "-"], strict=False)
        ]
        rest = super().parse_args(ctx, filled)
        if ctx._protected_args:
            ctx.fail(f"Got unexpected extra argument {ctx._protected_args[0]!r}")
        return rest


app = typer.Typer(cls=_OptionalPtyLink, subcommand_metavar=" ")


def _option(metavar: str, text: str, **limits: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False, **limits)


@app.callback(invoke_without_command=True)
def command(
    definition: Annotated[Path, typer.Argument(help="The mission definition, in YAML.")],
    key_file: Annotated[Path | None, _option("FILE", "The mission key in 64 hex digits, for INCP.")] = None,
    port: Annotated[
        int | None, _option("N", "A KISS TCP port; 8001 if there is no other modem.", min=0, max=65535)
    ] = None,
    host: Annotated[str, typer.Option(help="The address that KISS ports listen on.")] = "127.0.0.1",
    pty: Annotated[str | None, _option("[LINK_PATH]", "A serial KISS modem, and a link to it.")] = None,
    station: Annotated[
        list[str] | None, _option("NAME:PORT[:LAT,LON[,ALT_M]]", "A station's KISS port. Repeatable.")
    ] = None,
    audio: Annotated[
        list[str] | None,
        _option("STATION:TRANSMITTER:PORT", "Stream what a station hears, as s16 audio. Repeatable."),
    ] = None,
    elements: Annotated[Path | None, _option("FILE", "The orbit. Read again when it changes.")] = None,
    log: Annotated[Path | None, _option("FILE", "Append a JSON line for all that is executed.")] = None,
    state: Annotated[Path | None, _option("FILE", "Keep the satellite's persistent memory here.")] = None,
    history_s: Annotated[float, _option("SECONDS", "Start this long ago, for a backlog.")] = 0.0,
    seed: Annotated[int | None, _option("N", "Make noise and losses repeatable.")] = None,
    control_port: Annotated[
        int | None, _option("N", "A loopback port that takes injections.", min=0, max=65535)
    ] = None,
    loss: Annotated[float, _option("FRACTION", "The share of frames that are lost.")] = 0.0,
    turnaround_s: Annotated[float | None, _option("S", "Time to key up; 0.3 unless given.")] = None,
    bit_rate: Annotated[int | None, _option("N", "Bits a second; the definition's unless given.")] = None,
    carrier_sense: Annotated[bool, typer.Option(help="Wait for a clear channel to transmit.")] = True,
    replay: Annotated[Path | None, _option("CSV", "Take telemetry from a table, in a loop.")] = None,
    safe_mode: Annotated[bool, typer.Option("--safe-mode", help="Start in safe mode.")] = False,
    diagnostic_slowdown: Annotated[float | None, _option("X", "Multiply diagnostics' durations.")] = None,
    pcap: Annotated[Path | None, _option("FILE", "Capture the link for Wireshark.")] = None,
) -> None:
    """Fly an emulated satellite behind KISS. Once it listens, it prints its ports as a line of JSON."""
    run(
        Options(
            definition=definition,
            key_file=key_file,
            host=host,
            port=DEFAULT_PORT if port is None and pty is None and not station else port,
            pty=pty is not None,
            pty_link=Path(pty) if pty else None,
            stations=[parse_station(text) for text in station or ()],
            audio=[parse_audio(text) for text in audio or ()],
            elements=elements,
            log=log,
            state=state,
            history_s=history_s,
            seed=seed,
            control_port=control_port,
            loss=loss,
            turnaround_s=turnaround_s,
            bit_rate=bit_rate,
            carrier_sense=carrier_sense,
            replay=replay,
            safe_mode=safe_mode,
            diagnostic_slowdown=diagnostic_slowdown,
            pcap=pcap,
        )
    )
