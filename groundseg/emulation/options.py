"""What `groundseg emulate` was asked to do."""

from dataclasses import dataclass
from pathlib import Path

from groundseg.emulation.audio_port import AudioOption
from satcom.emulator.sight import SATELLITE
from satcom.errors import InputError
from satcom.orbit import Site, parse_site

DEFAULT_PORT = 8001
MAX_HISTORY_S = 31 * 86400


@dataclass(frozen=True)
class Station:
    name: str
    port: int
    site: Site | None = None


@dataclass(frozen=True, kw_only=True)
class Options:
    """`bit_rate` and `turnaround_s` are None to follow the definition."""

    definition: Path
    key_file: Path | None
    host: str
    port: int | None
    pty: bool
    pty_link: Path | None
    stations: list[Station]
    audio: list[AudioOption]
    elements: Path | None
    log: Path | None
    state: Path | None
    history_s: float
    seed: int | None
    control_port: int | None
    loss: float
    turnaround_s: float | None
    bit_rate: int | None
    carrier_sense: bool
    replay: Path | None
    safe_mode: bool
    diagnostic_slowdown: float | None
    pcap: Path | None

    def __post_init__(self) -> None:
        if not 0 <= self.history_s <= MAX_HISTORY_S:
            raise InputError(f"--history-s runs from 0 to {MAX_HISTORY_S} (31 days), not {self.history_s:g}")
        names = [station.name for station in self.stations]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise InputError(f"--station {min(repeated)} is given twice")
        files = [self.definition, self.key_file, self.elements, self.replay, self.log, self.state, self.pcap]
        resolved = [path.resolve() for path in files if path]
        for path in filter(None, (self.log, self.state, self.pcap)):
            if resolved.count(path.resolve()) > 1:
                raise InputError("is given for two purposes, and would be overwritten", source=str(path))


def parse_station(text: str) -> Station:
    name, port, site = (part.strip() for part in [*text.split(":", 2), "", ""][:3])
    if not (name and port.isdecimal() and len(port) <= 5 and int(port) <= 65535):
        raise InputError(f"--station {text!r} is not NAME:PORT[:LAT,LON[,ALT_M]] with a port up to 65535")
    if name == SATELLITE:
        raise InputError(f"--station {text!r}: a station cannot be called {SATELLITE!r}")
    try:
        return Station(name, int(port), parse_site(site) if site else None)
    except InputError as error:
        raise InputError(f"--station {name}: {error.cause}") from None
