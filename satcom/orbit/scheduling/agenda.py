"""The contacts chosen so far: fits more into the gaps, and says what keeps the rest out."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

from satcom.orbit.scheduling.jobs import Job, Plan, without_surplus
from satcom.orbit.scheduling.outcome import Omission, Reason
from satcom.orbit.scheduling.preparation import slots_clash
from satcom.orbit.scheduling.timeline import SLACK_S, Timeline, Window


class Agenda:
    def __init__(self, plan: Plan) -> None:
        self.plan: Plan = {}
        self._stations: dict[Hashable, Timeline] = defaultdict(Timeline)
        self._satellites: dict[Hashable, Timeline] = defaultdict(Timeline)
        self._slotted: dict[tuple[Hashable, int], Job] = {}
        self.moved_bytes: dict[Hashable, float] = defaultdict(float)
        for job, window in without_surplus(plan).items():
            self._book(job, window)

    def fill(self, jobs: Iterable[Job]) -> None:
        """First come, first served: give each job in turn the longest gap that it can use."""
        for job in jobs:
            if job not in self.plan and isinstance(found := self.room_for(job), list):
                start_s, end_s = max(found, key=lambda window: window[1] - window[0])
                if job.quota:
                    end_s = min(end_s, start_s + max(self._needed_s(job) + 0.001, job.shortest_s))
                self._book(job, (round(start_s, 3), round(end_s, 3)))

    def room_for(self, job: Job) -> list[Window] | Omission:
        key, satellite = job.candidate.key, job.candidate.satellite
        if job.quota and self._needed_s(job) < SLACK_S:
            return Omission(key, Reason.VOLUME_REACHED)
        if job.slot:
            for number in range(job.slot.number - 1, job.slot.number + 2):
                other = self._slotted.get((satellite, number))
                if other and other.slot and slots_clash(job.slot, other.slot):
                    return Omission(key, Reason.INTERVAL_SERVED, (other.candidate.key,))
        station = self._stations[job.candidate.station]
        obstacles = [(Reason.STATION_BUSY, station, 0.0), (Reason.TURNAROUND, station, job.turnaround_s)]
        if job.exclusive:
            obstacles.append((Reason.SATELLITE_BUSY, self._satellites[satellite], 0.0))
        windows = [(job.start_s, job.end_s)]
        for reason, timeline, margin_s in obstacles:
            if not (windows := timeline.free(windows, job.shortest_s, margin_s)):
                in_the_way = timeline.near(job.start_s, job.end_s, margin_s)
                return Omission(key, reason, tuple(taken.key for taken in in_the_way))
        return windows

    def _needed_s(self, job: Job) -> float:
        quota = job.quota
        return (
            (quota.needed_bytes - self.moved_bytes[job.candidate.satellite]) / quota.bytes_per_s
            if quota
            else 0.0
        )

    def _book(self, job: Job, window: Window) -> None:
        candidate = job.candidate
        self.plan[job] = window
        self._stations[candidate.station].add(*window, candidate.key)
        self._satellites[candidate.satellite].add(*window, candidate.key)
        if job.slot:
            self._slotted[candidate.satellite, job.slot.number] = job
        if job.quota:
            self.moved_bytes[candidate.satellite] += (window[1] - window[0]) * job.quota.bytes_per_s
