"""What the scheduler is asked. Keys of passes, satellites and stations are the caller's own."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from satcom.errors import InputError
from satcom.orbit.limits import check_range, check_window
from satcom.orbit.scheduling.strategies import Longest, Strategy

MAX_CANDIDATES = 50_000
MAX_CANDIDATE_HOURS = 10_000


@dataclass(frozen=True, slots=True)
class Contact:
    """A station working a satellite, on the pass that `key` names."""

    key: Hashable
    satellite: Hashable
    station: Hashable
    start_s: float
    end_s: float

    def __post_init__(self) -> None:
        check_window(self.start_s, self.end_s)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, slots=True)
class Candidate(Contact):
    """A pass that could be worked.

    `quality`, from 0 to 1, is for `BestQuality`; `eclipses` for `SunlitOnly`; `bytes_per_s` for `Volume`.
    A rate of zero says that the link never closes, which rules the pass out under any strategy.
    """

    quality: float = 1.0
    eclipses: Sequence[tuple[float, float]] | None = None
    bytes_per_s: float | None = None

    def __post_init__(self) -> None:
        Contact.__post_init__(self)
        check_range("a pass's quality", self.quality, 0, 1)
        check_range("a pass's bytes per second", self.bytes_per_s or 0, 0, 1e12)


@dataclass(frozen=True)
class Satellite:
    """`priority` multiplies what its contacts are worth. With no `bands` it matches every station.

    An `exclusive` satellite is worked by one station at a time; one that is only listened to need not be.
    """

    strategy: Strategy = field(default_factory=Longest)
    priority: float = 1.0
    bands: Collection[str] = ()
    exclusive: bool = True

    def __post_init__(self) -> None:
        check_range("a priority", self.priority, 0.001, 1000)


@dataclass(frozen=True)
class Station:
    """`turnaround_s` is the least time between two contacts. With no `bands` it matches every satellite."""

    turnaround_s: float = 0.0
    bands: Collection[str] = ()
    maintenance: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        check_range("the turnaround in seconds", self.turnaround_s, 0, 86_400)
        if not all(start_s < end_s for start_s, end_s in self.maintenance):
            raise InputError("a maintenance window must end after it starts")


@dataclass(frozen=True)
class Problem:
    """`bookings` were made by hand and are kept as they are. One with a candidate's key replaces it.

    Unless `whole_passes` is set a contact may be part of a pass, but no shorter than `min_contact_s`.
    A pass that is itself shorter than that may still be worked whole.
    """

    candidates: Sequence[Candidate]
    satellites: Mapping[Hashable, Satellite]
    stations: Mapping[Hashable, Station]
    bookings: Sequence[Contact] = ()
    whole_passes: bool = False
    min_contact_s: float = 30.0

    def __post_init__(self) -> None:
        check_range("the shortest contact in seconds", self.min_contact_s, 1, 86_400)
        check_size(len(self.candidates), sum(one.duration_s for one in self.candidates))
        if len({one.key for one in self.candidates}) < len(self.candidates):
            raise InputError("two candidates have the same key")
        for one in (*self.candidates, *self.bookings):
            if one.satellite not in self.satellites or one.station not in self.stations:
                raise InputError(f"pass {one.key!r} is of a satellite or a station that is not described")


def check_size(passes: int, total_s: float) -> None:
    if passes > MAX_CANDIDATES or total_s > MAX_CANDIDATE_HOURS * 3600:
        raise InputError(
            f"there are {passes:,} passes, of {total_s / 3600:,.0f} hours in all; the scheduler takes "
            f"{MAX_CANDIDATES:,} and {MAX_CANDIDATE_HOURS:,} hours, so give it fewer stations, satellites or days"
        )
