"""What the Core and a station say to each other, as versioned JSON. See docs/stations.md.

Any of these can be lost, repeated or delayed, so each states what should be rather than what changed.
"""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import Mode
from satcom.protocols.link_format import LinkFormat

VERSION = 1
ORDERS_TASK = "groundseg.station.orders"
TASK_QUEUE = "tasks"
MAX_REPORT_BYTES = 200_000
MAX_FRAME_BYTES = 65_542

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_.-]{1,64}$")]
Text = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]
Count = Annotated[int, Field(ge=0, lt=2**53)]
Seconds = Annotated[float, Field(ge=0, lt=2**33)]
Frame = Annotated[bytes, Field(max_length=MAX_FRAME_BYTES)]


def key_prefix(station: str) -> str:
    return f"st:{station}:"


def stream_key(station: str) -> str:
    return f"up:{station}"


class Model(BaseModel):
    # Unknown keys are ignored, so that a Core and its stations can be upgraded one at a time.
    model_config = ConfigDict(frozen=True, ser_json_bytes="hex", val_json_bytes="hex", allow_inf_nan=False)


class Carried(Model):
    """A message for or from a subsystem. Without INCP, `port` is a CSP port or unused."""

    source: Count
    destination: Count
    port: Count
    body: Frame

    @classmethod
    def of(cls, datagram: Datagram) -> "Carried":
        return cls(
            source=datagram.source, destination=datagram.destination, port=datagram.opcode, body=datagram.body
        )

    @property
    def datagram(self) -> Datagram:
        return Datagram(self.source, self.destination, self.port, self.body)


class TransmitterPlan(Model):
    name: str
    downlink_hz: float | None
    uplink_hz: float | None
    mode: str | None
    baud: float | None
    framing: str | None


class SatellitePlan(Model):
    slug: Name
    link: LinkFormat
    transmitters: tuple[TransmitterPlan, ...] = ()
    elements: dict[str, Any] | None = None


class Booking(Model):
    satellite: Name
    start_s: Seconds
    end_s: Seconds


class Batch(Model):
    """Signed messages that the station delivers by itself, transmitting only inside the window."""

    id: Count
    satellite: Name
    start_s: Seconds
    end_s: Seconds
    messages: tuple[Carried, ...]
    withdrawn: bool = False


class SitePlan(Model):
    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0
    min_elevation_deg: float = 0
    horizon: tuple[tuple[float, float], ...] = ()


class Plan(Model):
    kind: Literal["plan"] = "plan"
    digest: str = ""
    callsign: str = ""
    site: SitePlan
    satellites: tuple[SatellitePlan, ...] = ()
    bookings: tuple[Booking, ...] = ()
    booked_until_s: Seconds = 0
    batches: tuple[Batch, ...] = ()


class Lease(Model):
    """Connect, and transmit until `duration_s` after the heartbeat that these orders answer."""

    kind: Literal["lease"] = "lease"
    satellite: Name
    grant: Count
    duration_s: Seconds


class Release(Model):
    """Stop transmitting. With no successor to take the link over, say goodbye to the satellite first."""

    kind: Literal["release"] = "release"
    grant: Count
    disconnect: bool


class Send(Model):
    """The `number`th message, from 1, of one connection. It is taken in order and once."""

    kind: Literal["send"] = "send"
    grant: Count
    connection: Count
    number: Count
    mode: Mode
    message: Carried


class Confirm(Model):
    """Reports up to `through` are committed. `resend` names the round in which later ones went missing."""

    kind: Literal["confirm"] = "confirm"
    spool: Name
    through: Count
    resend: Count | None = None


class Restart(Model):
    """Close the station's devices and open them again."""

    kind: Literal["restart"] = "restart"
    number: Count


Order = Annotated[Plan | Lease | Release | Send | Confirm | Restart, Field(discriminator="kind")]


class Orders(Model):
    """One task. It quotes the station's last heartbeat, so that leases need no shared clock."""

    version: Literal[1] = 1
    boot: Name
    uptime_s: Seconds
    orders: tuple[Order, ...]


class LinkStatus(Model):
    """The result of the orders under the newest grant."""

    grant: Count
    state: Literal["calling", "connected", "released"]
    connection: Count
    taken: Count
    transmitted: Count


class Pointing(Model):
    satellite: Name
    azimuth_deg: float
    elevation_deg: float
    range_km: float = 0
    range_rate_km_s: float = 0


class Heartbeat(Model):
    """Sent every `interval_s` and on each change; the first of a boot is the hello. It is never spooled."""

    kind: Literal["heartbeat"] = "heartbeat"
    boot: Name
    uptime_s: Seconds
    time_s: Seconds
    interval_s: Annotated[float, Field(gt=0, le=30)]
    oldest: Count
    sent: Count
    round: Count
    plan: Text
    can_transmit: bool
    restarts: Count = 0
    link: LinkStatus | None = None
    heard_ago_s: dict[Name, Seconds] = {}
    batches: tuple[Count, ...] = ()
    pointing: Pointing | None = None
    faults: dict[Name, Text] = {}
    readings: Annotated[
        dict[Name, Annotated[dict[Name, float], Field(max_length=20)]], Field(max_length=50)
    ] = {}
    """By device: where the rotator points and how far off, frequencies, signal levels."""
    disk_free_mb: float | None = None


class FrameReport(Model):
    kind: Literal["frame"] = "frame"
    satellite: Name | None
    time_s: Seconds
    frame: Annotated[Frame, Field(min_length=1)]
    receiver: Name
    uplink: bool = False
    repaired: bool = False
    live: bool = True
    """False for a frame out of a recording."""
    morse: bool = False
    """The frame is text, which had no check."""


class MessageReport(Model):
    """An INCP message from the connected link. `grant` is 0 while a stored batch is being delivered."""

    kind: Literal["message"] = "message"
    satellite: Name
    time_s: Seconds
    grant: Count
    connection: Count
    mode: Mode
    message: Carried


class BatchReport(Model):
    """The station is done with a batch and will not transmit for it again."""

    kind: Literal["batch"] = "batch"
    batch: Count
    time_s: Seconds
    outcome: Literal["delivered", "withdrawn", "expired"]
    attempted: Count


class FaultReport(Model):
    """A device failed, or, with no `fault`, works again."""

    kind: Literal["fault"] = "fault"
    time_s: Seconds
    device: Name
    fault: Text | None


Report = Heartbeat | FrameReport | MessageReport | BatchReport | FaultReport
REPORTS: TypeAdapter[Report] = TypeAdapter(Annotated[Report, Field(discriminator="kind")])


def stream_entry(spool: str, number: int, report_json: str) -> dict[str, str]:
    """The fields of a report in a station's stream. A heartbeat's number is 0."""
    return {"version": str(VERSION), "spool": spool, "number": str(number), "report": report_json}
