"""Turns a problem into jobs: takes out what is fixed, and prices what is left by each strategy."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

from satcom.errors import InputError
from satcom.orbit.scheduling.jobs import Job, Quota, Slot
from satcom.orbit.scheduling.outcome import Omission, Reason
from satcom.orbit.scheduling.problem import Candidate, Contact, Problem
from satcom.orbit.scheduling.strategies import BestQuality, Regular, SunlitOnly, Volume
from satcom.orbit.scheduling.timeline import SLACK_S, Timeline, Window

_LONG_PASS_S = 3600.0
# A poor pass is still better than an idle station.
_LOWEST_QUALITY = 0.001


class Preparation:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._maintenance = {key: Timeline(station.maintenance) for key, station in problem.stations.items()}
        self._station_booked: dict[Hashable, Timeline] = defaultdict(Timeline)
        self._satellite_booked: dict[Hashable, Timeline] = defaultdict(Timeline)
        self._passes: dict[Hashable, list[Candidate]] = defaultdict(list)
        for candidate in problem.candidates:
            self._passes[candidate.satellite].append(candidate)
        self.jobs: list[Job] = []
        self.left_out: list[Omission] = []
        self.conflicts: list[Omission] = []
        self.needed_bytes = {
            key: satellite.strategy.volume_bytes
            for key, satellite in problem.satellites.items()
            if isinstance(satellite.strategy, Volume)
        }
        self._book_by_hand()
        booked = {booking.key for booking in problem.bookings}
        for satellite, passes in self._passes.items():
            jobs = [job for one in passes if one.key not in booked for job in self._jobs_of(one)]
            self.jobs += self._with_quotas(jobs) if satellite in self.needed_bytes and jobs else jobs
        if not problem.whole_passes:
            self.jobs = _part_long_passes(self.jobs)

    def _book_by_hand(self) -> None:
        rates = {one.key: one.bytes_per_s for one in self._problem.candidates}
        for booking in self._problem.bookings:
            window = (booking.start_s, booking.end_s)
            for reason, timeline, margin_s in self._obstacles(booking):
                if in_the_way := timeline.near(*window, margin_s):
                    keys = tuple(taken.key for taken in in_the_way if taken.key is not None)
                    self.conflicts.append(Omission(booking.key, reason, keys))
            self._station_booked[booking.station].add(*window, booking.key)
            self._satellite_booked[booking.satellite].add(*window, booking.key)
            if booking.satellite in self.needed_bytes:
                moved = booking.duration_s * (rates.get(booking.key) or 0.0)
                self.needed_bytes[booking.satellite] = max(0.0, self.needed_bytes[booking.satellite] - moved)

    def _obstacles(self, contact: Contact) -> Iterator[tuple[Reason, Timeline, float]]:
        yield Reason.MAINTENANCE, self._maintenance[contact.station], 0.0
        turnaround_s = self._problem.stations[contact.station].turnaround_s
        yield Reason.HAND_BOOKING, self._station_booked[contact.station], turnaround_s
        if self._problem.satellites[contact.satellite].exclusive:
            yield Reason.HAND_BOOKING, self._satellite_booked[contact.satellite], 0.0

    def _jobs_of(self, candidate: Candidate) -> list[Job]:
        satellite = self._problem.satellites[candidate.satellite]
        station = self._problem.stations[candidate.station]
        strategy = satellite.strategy
        if satellite.bands and station.bands and not _bands(*satellite.bands) & _bands(*station.bands):
            return self._omit(candidate, Reason.NO_COMMON_BAND)
        start_s, end_s = round(candidate.start_s, 3), round(candidate.end_s, 3)
        if candidate.bytes_per_s == 0 or start_s == end_s:
            return self._omit(candidate, Reason.NO_LINK)

        obstacles = list(self._obstacles(candidate))
        if isinstance(strategy, SunlitOnly):
            if candidate.eclipses is None:
                raise InputError(f"pass {candidate.key!r} needs its eclipses, for the sunlit strategy")
            obstacles.insert(0, (Reason.ECLIPSE, Timeline(candidate.eclipses), 0.0))
        shortest_s = min(
            math.inf if self._problem.whole_passes else self._problem.min_contact_s, end_s - start_s
        )
        windows = [(start_s, end_s)]
        for reason, timeline, margin_s in obstacles:
            if not (windows := timeline.free(windows, shortest_s, margin_s)):
                return self._omit(candidate, reason, timeline, (start_s - margin_s, end_s + margin_s))

        rate = satellite.priority
        if isinstance(strategy, BestQuality):
            rate *= max(candidate.quality, _LOWEST_QUALITY)
        job = Job(candidate, start_s, end_s, shortest_s, station.turnaround_s, satellite.exclusive, rate)
        if isinstance(strategy, Regular):
            slot, off_target_s = _slot(strategy, start_s, end_s)
            job = replace(job, slot=slot, bonus=satellite.priority * (strategy.interval_s - off_target_s))
            reach = (start_s - strategy.interval_s, end_s + strategy.interval_s)
            for taken in self._satellite_booked[candidate.satellite].near(*reach):
                if slots_clash(slot, _slot(strategy, taken.start_s, taken.end_s)[0]):
                    self.left_out.append(Omission(candidate.key, Reason.INTERVAL_SERVED, (taken.key,)))
                    return []
        return [_within(job, window) for window in windows]

    def _with_quotas(self, jobs: list[Job]) -> list[Job]:
        satellite = jobs[0].candidate.satellite
        rates = [job.candidate.bytes_per_s or 0.0 for job in jobs]
        if not all(rates):
            raise InputError(
                f"each pass of {satellite!r} needs its bytes per second, for the volume strategy"
            )
        first_s, best_rate = min(job.start_s for job in jobs), max(rates)
        span_s = max(job.start_s for job in jobs) - first_s or 1.0
        return [
            replace(
                job,
                rate=job.rate * rate / best_rate * (2 - (job.start_s - first_s) / span_s),
                quota=Quota(self.needed_bytes[satellite], rate),
            )
            for job, rate in zip(jobs, rates, strict=True)
        ]

    def _omit(
        self, candidate: Candidate, reason: Reason, timeline: Timeline | None = None, window: Window = (0, 0)
    ) -> list[Job]:
        keys = (
            tuple(taken.key for taken in timeline.near(*window) if taken.key is not None) if timeline else ()
        )
        self.left_out.append(Omission(candidate.key, reason, keys))
        return []


def slots_clash(one: Slot, other: Slot) -> bool:
    overlap_s = min(one.spacing[1], other.spacing[1]) - max(one.spacing[0], other.spacing[0])
    return one.number == other.number or overlap_s > SLACK_S


def _slot(strategy: Regular, start_s: float, end_s: float) -> tuple[Slot, float]:
    middle_s = (start_s + end_s) / 2
    number = round((middle_s - strategy.anchor_s) / strategy.interval_s)
    off_target_s = abs(middle_s - strategy.anchor_s - number * strategy.interval_s)
    return Slot(number, (middle_s, middle_s + strategy.interval_s / 2)), off_target_s


def _bands(*names: str) -> set[str]:
    return {name.strip().casefold() for name in names}


def _within(job: Job, window: Window) -> Job:
    start_s, end_s = round(window[0], 3), round(window[1], 3)
    return replace(job, start_s=start_s, end_s=end_s, shortest_s=min(job.shortest_s, end_s - start_s))


def _part_long_passes(jobs: list[Job]) -> list[Job]:
    """Cut a long pass at each short one that is worth more, so that the station can come back to it."""
    short: dict[Hashable, Timeline] = defaultdict(Timeline)
    for job in jobs:
        if job.length_s <= _LONG_PASS_S and not job.has_goal:
            short[job.candidate.station].add(job.start_s, job.end_s, job)
    parts = []
    for job in jobs:
        if job.length_s <= _LONG_PASS_S or job.slot:
            parts.append(job)
            continue
        middles = [
            (taken.start_s + taken.end_s) / 2
            for taken in short[job.candidate.station].near(job.start_s, job.end_s)
            if isinstance(taken.key, Job) and taken.key.rate > job.rate
        ]
        cuts = Timeline((middle_s, middle_s) for middle_s in middles)
        windows = cuts.free([(job.start_s, job.end_s)], job.shortest_s)
        parts += [_within(job, window) for window in windows] or [job]
    return parts
