"""The problem as the solvers see it: free windows, what each is worth, and which exclude each other."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from satcom.orbit.scheduling.problem import Candidate
from satcom.orbit.scheduling.timeline import SLACK_S, Window


class Slot(NamedTuple):
    """A `Regular` satellite's nth interval, and the stretch that keeps its next contact away."""

    number: int
    spacing: Window


class Quota(NamedTuple):
    """What a `Volume` satellite still needs, and what a second of this job gives."""

    needed_bytes: float
    bytes_per_s: float


@dataclass(frozen=True, slots=True, eq=False)
class Job:
    """A window that may hold one contact, worth `bonus` and `rate` for each second."""

    candidate: Candidate
    start_s: float
    end_s: float
    shortest_s: float
    turnaround_s: float
    exclusive: bool
    rate: float
    bonus: float = 0.0
    slot: Slot | None = None
    quota: Quota | None = None

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def has_goal(self) -> bool:
        return self.slot is not None or self.quota is not None


Plan = dict[Job, Window]


class Solution(NamedTuple):
    plan: Plan
    bound: float


class Resource(NamedTuple):
    """Jobs, by start, whose contacts must be `gap_s` apart."""

    jobs: list[Job]
    gap_s: float


def grouped(jobs: Iterable[Job], key: Callable[[Job], Hashable]) -> list[list[Job]]:
    groups: dict[Hashable, list[Job]] = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job.start_s):
        groups[key(job)].append(job)
    return list(groups.values())


def by_satellite(jobs: Iterable[Job]) -> list[list[Job]]:
    return grouped(jobs, lambda job: job.candidate.satellite)


def resources(jobs: Iterable[Job]) -> list[Resource]:
    jobs = list(jobs)
    stations = [
        Resource(own, own[0].turnaround_s) for own in grouped(jobs, lambda job: job.candidate.station)
    ]
    return stations + [Resource(own, 0.0) for own in by_satellite(job for job in jobs if job.exclusive)]


def chains(resource: Resource) -> Iterator[list[Job]]:
    """Split a resource's jobs wherever none reaches the next."""
    chain: list[Job] = []
    reach_s = 0.0
    for job in resource.jobs:
        if chain and job.start_s > reach_s - SLACK_S:
            yield chain
            chain = []
        reach_s = max(reach_s, job.end_s + resource.gap_s) if chain else job.end_s + resource.gap_s
        chain.append(job)
    yield chain


def cliques(windows: Mapping[Job, Window]) -> Iterator[list[Job]]:
    """Each largest set of windows that share a moment."""
    open_jobs: list[Job] = []
    for job in sorted(windows, key=windows.__getitem__):
        still_open = [other for other in open_jobs if windows[other][1] > windows[job][0] + SLACK_S]
        if len(still_open) < len(open_jobs):
            yield open_jobs
        open_jobs = [*still_open, job]
    yield open_jobs


def components(jobs: Sequence[Job]) -> list[list[Job]]:
    """Split the jobs into sets that can be solved apart, smallest first."""
    parent = {job: job for job in jobs}

    def root(job: Job) -> Job:
        while parent[job] is not job:
            parent[job] = parent[parent[job]]
            job = parent[job]
        return job

    linked = [chain for resource in resources(jobs) for chain in chains(resource)]
    for first, *others in linked + by_satellite(job for job in jobs if job.has_goal):
        for job in others:
            parent[root(job)] = root(first)
    return sorted(grouped(jobs, root), key=len)


def useful_seconds(plan: Plan) -> dict[Job, float]:
    """Each contact's length, less any that comes after its satellite's volume is reached."""
    useful = {job: end_s - start_s for job, (start_s, end_s) in plan.items()}
    moved: dict[Hashable, float] = defaultdict(float)
    for job in sorted((job for job in plan if job.quota), key=lambda job: job.start_s):
        if quota := job.quota:
            left_s = (quota.needed_bytes - moved[job.candidate.satellite]) / quota.bytes_per_s
            useful[job] = min(useful[job], left_s) if left_s > SLACK_S else 0.0
            moved[job.candidate.satellite] += useful[job] * quota.bytes_per_s
    return useful


def worth(plan: Plan) -> float:
    return sum(job.bonus + job.rate * seconds for job, seconds in useful_seconds(plan).items())


def without_surplus(plan: Plan) -> Plan:
    """Drop or shorten the contacts that run past a volume."""
    kept = {}
    for job, seconds in useful_seconds(plan).items():
        start_s, end_s = plan[job]
        if seconds:
            # A millisecond more, so that rounding never leaves the volume short.
            kept[job] = (start_s, min(end_s, round(start_s + max(seconds + 0.001, job.shortest_s), 3)))
    return kept


def loose_bound(jobs: Iterable[Job]) -> float:
    """What the jobs would be worth if none were in another's way."""
    jobs = list(jobs)
    slots = grouped(
        (job for job in jobs if job.slot), lambda job: (job.candidate.satellite, job.slot and job.slot.number)
    )
    best_of_slots = sum(max(job.bonus + job.rate * job.length_s for job in slot) for slot in slots)
    return best_of_slots + worth({job: (job.start_s, job.end_s) for job in jobs if not job.slot})
