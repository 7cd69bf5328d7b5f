"""What a satellite's operators want from its passes. Each says what a contact is worth."""

from dataclasses import dataclass

from satcom.orbit.limits import check_range


@dataclass(frozen=True)
class Longest:
    """As much contact as possible: a second is worth 1."""


@dataclass(frozen=True)
class BestQuality:
    """A second is worth its pass's `quality`, so high passes win over long ones."""


@dataclass(frozen=True)
class SunlitOnly:
    """As much contact as possible while the satellite is in sunlight."""


@dataclass(frozen=True)
class Regular:
    """One contact near each time `anchor_s + n * interval_s`, and none within half an interval of another.

    Beside its seconds, a contact is worth the interval less its pass's distance from that time.
    """

    interval_s: float
    anchor_s: float = 0.0

    def __post_init__(self) -> None:
        check_range("the interval in seconds", self.interval_s, 60, 366 * 86_400)
        check_range("the anchor", self.anchor_s, -1e10, 1e10)


@dataclass(frozen=True)
class Volume:
    """`volume_bytes` as early as possible, chained across stations, and no contact after that.

    A second at the satellite's best rate is worth 2 on its first pass, falling to 1 on its last.
    """

    volume_bytes: float

    def __post_init__(self) -> None:
        check_range("the volume in bytes", self.volume_bytes, 0, 1e18)


Strategy = Longest | BestQuality | SunlitOnly | Regular | Volume
