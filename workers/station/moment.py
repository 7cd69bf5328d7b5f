from typing import NamedTuple


class Moment(NamedTuple):
    """Passes and frames go by UTC. Leases and link timers go by a clock that nobody can set."""

    utc_s: float
    uptime_s: float
