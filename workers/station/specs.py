"""The shape of a station's file. docs/stations.md explains each key."""

import shlex
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from satcom.acquisition.raw_log import CHANNELS
from satcom.definition.mission import Framing, Mode
from satcom.definition.schema import Frequency, Spec
from satcom.definition.schema_values import (
    AnyCase,
    Integer,
    Name,
    Number,
    Seconds,
    Text,
    TimeText,
    Truth,
    within,
)
from satcom.errors import InputError
from satcom.orbit.rotator import Axis, Rotator


def _words(value: Any) -> Any:
    """A command is split as a shell would, but no shell runs it."""
    try:
        words = shlex.split(value) if isinstance(value, str) else value
    except ValueError:
        raise InputError("has a quotation mark that is not closed") from None
    if not words:
        raise InputError("needs a command")
    if isinstance(value, str) and {"|", "&&", ">", ";"} & set(words):
        raise InputError("is not run by a shell; write it as sh -c '...'")
    return words


Command = Annotated[list[Text], BeforeValidator(_words)]
Commands = Annotated[
    list[Command], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]
Port = Annotated[Integer, within(1, 65535)]
SampleRate = Annotated[Number, within(4000, 20_000_000)]
SampleFormat = Annotated[Literal["u8", "s16", "f32", "cu8", "cs8", "cs16", "cf32"], AnyCase]
Angles = tuple[Number, Number]


class Endpoint(Spec):
    host: Text = "127.0.0.1"
    port: Port


class SerialSpec(Spec):
    device: Text
    baud: Annotated[Integer, within(50, 4_000_000)] = 9600
    # Sent when the port opens, for a TNC that must be put into KISS mode.
    setup: list[Text] = []


class RecordingSpec(Spec):
    path: Text
    start: TimeText | None = None
    realtime: Truth = False
    sample_format: SampleFormat | None = None
    sample_rate_hz: SampleRate | None = None
    offset_hz: Number = 0


class RtlTcpSpec(Endpoint):
    port: Port = 1234
    sample_rate_hz: Annotated[Integer, within(225_001, 3_200_000)] = 288_000
    gain_db: Annotated[Number, within(0, 60)] | None = None
    ppm: Annotated[Integer, within(-1000, 1000)] = 0
    bias_tee: Truth = False


class StreamSpec(Spec):
    """Bare samples from a command's output, or from a TCP port."""

    command: Command | None = None
    tcp: Endpoint | None = None
    sample_format: SampleFormat = "s16"
    sample_rate_hz: SampleRate = 48_000
    centre_hz: Frequency | None = None


class PlaySpec(Spec):
    command: Command
    sample_rate_hz: Annotated[Integer, within(8000, 192_000)] = 48_000
    radio: Text | None = None
    preamble_s: Annotated[Number, within(0, 2)] = 0.2


class Banded(Spec):
    band_hz: tuple[Frequency, Frequency] | None = None

    def covers(self, frequency_hz: float | None) -> bool:
        return frequency_hz is not None and (
            not self.band_hz or self.band_hz[0] <= frequency_hz <= self.band_hz[1]
        )


class ModemSpec(Banded):
    kiss_tcp: Endpoint | None = None
    kiss_serial: SerialSpec | None = None
    rtl_tcp: RtlTcpSpec | None = None
    stream: StreamSpec | None = None
    recording: RecordingSpec | None = None
    play: PlaySpec | None = None
    satellite: Text | None = None
    transmit: Truth = True
    mode: Annotated[Mode, AnyCase] | None = None
    baud: Annotated[Number, within(1, 1_000_000)] | None = None
    framing: Annotated[Framing, AnyCase] | None = None
    record: Annotated[Literal["none", "waterfall", "audio", "iq"], AnyCase] = "audio"


class RotatorSpec(Spec):
    protocol: Annotated[Literal["gs232a", "gs232b", "lvb", "easycomm2", "rotctld", "simulated"], AnyCase]
    device: Text | None = None
    baud: Annotated[Integer, within(50, 4_000_000)] = 9600
    host: Text = "127.0.0.1"
    port: Port = 4533
    azimuth_deg: Angles = (0, 450)
    elevation_deg: Angles = (0, 180)
    azimuth_rate_deg_s: Number = 6.2
    elevation_rate_deg_s: Number = 2.7
    azimuth_offset_deg: Number = 0
    elevation_offset_deg: Number = 0
    dead_band_deg: Annotated[Number, within(0, 20)] = 1
    park_deg: Angles | None = None
    park: Truth = True
    stall_s: Annotated[Number, within(2, 600)] = 10

    @property
    def rotator(self) -> Rotator:
        return Rotator(
            Axis(*self.azimuth_deg, self.azimuth_rate_deg_s, self.azimuth_offset_deg),
            Axis(*self.elevation_deg, self.elevation_rate_deg_s, self.elevation_offset_deg),
        )


class RadioSpec(Banded):
    host: Text = "127.0.0.1"
    port: Port = 4532
    use: Annotated[Literal["downlink", "uplink", "both"], AnyCase] = "downlink"
    mode: Name | None = None
    passband_hz: Annotated[Integer, within(0, 1_000_000)] = 0
    power: Annotated[Number, within(0, 1)] | None = None
    step_hz: Annotated[Integer, within(1, 100_000)] = 20
    ptt_limit_s: Annotated[Number, within(1, 180)] = 30


class HooksSpec(Spec):
    aos: Commands = []
    los: Commands = []
    timeout_s: Seconds = 20


class AcquisitionSpec(Spec):
    command: Command
    satellite: Text | None = None
    channels: Annotated[list[Text], Field(min_length=1, max_length=64)] = list(CHANNELS)
    sample_format: Annotated[Literal["u8", "s16", "f32"], AnyCase] = "s16"
    sample_rate_hz: Annotated[Number, within(1, 200_000)] = 10_000
    full_scale_v: Number = 10


class StorageSpec(Spec):
    quota_mb: Annotated[Number, within(0, 10**9)] = 2000
    keep_free_mb: Annotated[Number, within(0, 10**9)] = 500


class StationSpec(Spec):
    broker: Text
    core: Text | None = None
    ca_certificate: Text | None = None
    data_dir: Text | None = None
    modems: dict[Name, ModemSpec] = {}
    rotator: RotatorSpec | None = None
    radios: dict[Name, RadioSpec] = {}
    hooks: HooksSpec | None = None
    acquisition: AcquisitionSpec | None = None
    recordings: StorageSpec = StorageSpec()
