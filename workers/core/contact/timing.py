"""The contact service's times, all of which follow from the link's bit rate."""

from dataclasses import dataclass

from satcom.protocols.link_format import LinkFormat

# How far a station's clock may be from UTC without its reserved window overlapping another's lease.
CLOCK_SLACK_S = 5.0


@dataclass(frozen=True)
class Timing:
    lease_s: float
    """Long enough to ride out a few lost heartbeats and still send a full frame."""
    guard_s: float
    """After a lease, a modem may still hold frames while it waits for the satellite's burst to end."""
    lead_s: float
    """How long before LOS a handover begins."""
    patience_s: float
    """How long an answer may take on a lossy link."""
    telemetry_s: float
    """How long a command waits, with the link up, for telemetry that it depends on."""
    poll_s: float
    """How often a subsystem that has nothing new is asked again."""

    @classmethod
    def of(cls, link_format: LinkFormat) -> "Timing":
        link = link_format.settings()
        return cls(
            lease_s=4.2 + link.turnaround_s + 2 * link.frame_s,
            guard_s=link.burst_s + link.turnaround_s + 0.2,
            lead_s=2 * link.burst_s + 5,
            patience_s=4 * link.burst_s + 10,
            telemetry_s=24 * link.burst_s,
            poll_s=max(5.0, round(20 * link.frame_s)),
        )
