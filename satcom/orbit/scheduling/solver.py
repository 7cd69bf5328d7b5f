"""Makes a schedule: splits the problem, gives each part to the solver that suits it, explains the rest."""

import math
import time
from collections.abc import Callable, Sequence
from functools import cache

from satcom.orbit.limits import check_range
from satcom.orbit.scheduling.agenda import Agenda
from satcom.orbit.scheduling.jobs import Job, Plan, Solution, components, loose_bound, worth
from satcom.orbit.scheduling.models import choose_parts, choose_whole
from satcom.orbit.scheduling.outcome import Omission, Schedule
from satcom.orbit.scheduling.preparation import Preparation
from satcom.orbit.scheduling.problem import Candidate, Contact, Problem

DEFAULT_TIME_LIMIT_S = 20.0
# Up to this many jobs, a part is solved to the optimum rather than to the tolerance.
_SMALL = 12
_MEDIUM, _MEDIUM_WITH_GOALS = 40, 300
_TOLERANCE = 0.001
_PROVEN = 1e-9

Solver = Callable[[Sequence[Job], float, float], Solution]


class _Clock:
    def __init__(self, limit_s: float) -> None:
        self._deadline = time.monotonic() + limit_s

    @property
    def left_s(self) -> float:
        return self._deadline - time.monotonic()

    def without_counting(self, load: Callable[[], Solver]) -> Solver:
        """The first schedule after installing would otherwise lose its time to the compiler."""
        left_s, solver = self.left_s, load()
        self._deadline = time.monotonic() + left_s
        return solver


def schedule(problem: Problem, *, time_limit_s: float = DEFAULT_TIME_LIMIT_S) -> Schedule:
    """The most valuable schedule that can be found in about `time_limit_s`, with a bound on the optimum."""
    check_range("the time limit in seconds", time_limit_s, 0, 86_400)
    clock = _Clock(time_limit_s)
    prepared = Preparation(problem)
    plan: Plan = {}
    bound = 0.0
    waiting = len(prepared.jobs)
    for jobs in components(prepared.jobs):
        # Small parts come first and seldom use their time, so they may borrow from the large.
        share = min(1.0, len(jobs) / waiting * (4 if len(jobs) <= _SMALL else 1))
        found = _solve(jobs, problem.whole_passes, clock, share)
        plan |= found.plan
        bound += found.bound
        waiting -= len(jobs)
    return _report(problem, prepared, plan, bound)


def first_come_first_served(problem: Problem) -> Schedule:
    """Book each pass in order of AOS, under the same rules. It is the baseline that `schedule` must beat."""
    prepared = Preparation(problem)
    return _report(problem, prepared, {}, loose_bound(prepared.jobs))


def _solve(jobs: Sequence[Job], whole_passes: bool, clock: _Clock, share: float) -> Solution:
    best = Solution(_filled({}, jobs).plan, loose_bound(jobs))
    gap = 0.0 if len(jobs) <= _SMALL else _TOLERANCE
    reserved_s = clock.left_s * (1 - share)
    for load, part in _methods(jobs, whole_passes):
        if clock.left_s <= reserved_s or worth(best.plan) >= best.bound * (1 - gap - _PROVEN):
            break
        solver = clock.without_counting(load)
        found = solver(jobs, (clock.left_s - reserved_s) * part, gap)
        plan = max(
            best.plan, _filled(found.plan, jobs).plan, key=lambda plan: (round(worth(plan), 6), -len(plan))
        )
        best = Solution(plan, min(best.bound, found.bound))
    return best


def _methods(jobs: Sequence[Job], whole_passes: bool) -> list[tuple[Callable[[], Solver], float]]:
    """The solvers to try in turn, each with its part of the time that is then left."""
    if whole_passes:
        return [(lambda: choose_whole, 1.0)]
    if len(jobs) <= _SMALL:
        return [(lambda: choose_parts, 1.0)]
    if len(jobs) <= _MEDIUM_WITH_GOALS and any(job.has_goal for job in jobs):
        return [(lambda: choose_parts, 0.7), (_large_solver, 1.0)]
    # The search can stall a few percent short, which on a problem of this size the exact program makes up.
    exact: list[tuple[Callable[[], Solver], float]] = [(lambda: choose_parts, 1.0)]
    return [(_large_solver, 1.0), *(exact if len(jobs) <= _MEDIUM else [])]


@cache
def _large_solver() -> Solver:
    """Load the search, and run it once so that its loops are compiled. Most problems never need numba."""
    from satcom.orbit.scheduling.search import search_parts

    search_parts([Job(Candidate(0, 0, 0, 0.0, 2.0), 0.0, 2.0, 1.0, 0.0, True, 1.0)], math.inf, 0.0)
    return search_parts


def _filled(plan: Plan, jobs: Sequence[Job]) -> Agenda:
    agenda = Agenda(plan)
    agenda.fill(sorted(jobs, key=lambda job: job.start_s))
    return agenda


def _report(problem: Problem, prepared: Preparation, plan: Plan, bound: float) -> Schedule:
    agenda = _filled(plan, prepared.jobs)
    contacts = [
        Contact(job.candidate.key, job.candidate.satellite, job.candidate.station, *window)
        for job, window in agenda.plan.items()
    ]
    worked = {contact.key for contact in contacts}
    omissions = {omission.key: omission for omission in prepared.left_out}
    for job in prepared.jobs:
        if job.candidate.key not in worked and isinstance(found := agenda.room_for(job), Omission):
            omissions.setdefault(job.candidate.key, found)
    value = worth(agenda.plan)
    return Schedule(
        contacts=sorted([*problem.bookings, *contacts], key=lambda contact: contact.start_s),
        left_out=[omissions[one.key] for one in problem.candidates if one.key in omissions],
        conflicts=prepared.conflicts,
        shortfall_bytes={
            satellite: needed - agenda.moved_bytes[satellite]
            for satellite, needed in prepared.needed_bytes.items()
            if needed - agenda.moved_bytes[satellite] >= 1
        },
        value=value,
        # Times are rounded to the millisecond, which can put an optimum a hair over its bound.
        bound=value if bound < value < bound + 0.01 * sum(job.rate for job in agenda.plan) else bound,
    )
