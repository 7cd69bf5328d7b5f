"""The scheduling problem as mixed-integer programs: one for whole passes, one for parts of passes."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise

from satcom.orbit.arrays import Floats
from satcom.orbit.scheduling.jobs import (
    Job,
    Plan,
    Resource,
    Solution,
    by_satellite,
    chains,
    cliques,
    grouped,
    resources,
)
from satcom.orbit.scheduling.program import Program, Terms, scaled
from satcom.orbit.scheduling.timeline import SLACK_S

_CUT_JOBS = 12
# Of two plans with the same time, the one with fewer handovers is better.
_TOLL_S = 1e-4


def choose_whole(jobs: Sequence[Job], time_limit_s: float, gap: float) -> Solution:
    """Set packing, with a row for each moment when the most jobs want one station or satellite."""
    program = Program()
    chosen = {job: program.choice() for job in jobs}
    for own, gap_s in resources(jobs):
        for clique in cliques({job: (job.start_s, job.end_s + gap_s) for job in own}):
            program.at_most([(chosen[job], 1) for job in clique], 1)
    _reward_seconds(program, {job: [(chosen[job], job.length_s)] for job in jobs})
    _reward_slots(program, chosen)
    values, bound = program.maximise(time_limit_s, gap)
    plan = {job: (job.start_s, job.end_s) for job in jobs if values is not None and values[chosen[job]] > 0.5}
    return Solution(plan, bound)


def choose_parts(jobs: Sequence[Job], time_limit_s: float, gap: float) -> Solution:
    """Each job has a start and an end, and each two that could collide have an order."""
    times = _Times(jobs)
    program = times.program
    chosen = {job: program.choice() for job in jobs}
    for job in jobs:
        program.at_most([*times.seconds[job], (chosen[job], -job.length_s)], 0)
        program.at_most([*scaled(times.seconds[job], -1), (chosen[job], job.shortest_s)], 0)
    for resource in resources(jobs):
        for chain in chains(resource):
            _order_pairs(times, chosen, Resource(chain, resource.gap_s))
            _limit_stretches(times, chosen, Resource(chain, resource.gap_s))
    _reward_slots(program, chosen)
    toll = _TOLL_S * min(job.rate for job in jobs)
    program.reward([(choice, 1) for choice in chosen.values()], -toll)
    values, bound = program.maximise(time_limit_s, gap)
    bound += toll * len(jobs)
    if values is None:
        return Solution({}, bound)
    # Solving again for the times alone rids them of the solver's tolerance on whole numbers.
    return Solution(retime(times.plan(values, [job for job in jobs if values[chosen[job]] > 0.5])), bound)


def retime(plan: Plan) -> Plan:
    """The best starts and ends for the same contacts in the same order, by a linear program."""
    if not plan:
        return plan
    times = _Times(list(plan))
    for job in plan:
        times.program.at_most(scaled(times.seconds[job], -1), SLACK_S / 10 - job.shortest_s)
    for own, gap_s in resources(plan):
        for first, second in pairwise(sorted(own, key=plan.__getitem__)):
            times.program.at_most([(times.end[first], 1), (times.start[second], -1)], -gap_s)
    values = times.program.maximise(math.inf).values
    return plan if values is None else times.plan(values, list(plan))


class _Times:
    """A program with each job's start and end, counted from the first start to keep the numbers small."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.program = Program()
        self._origin_s = min(job.start_s for job in jobs)
        ranges = {job: [round(t - self._origin_s, 3) for t in (job.start_s, job.end_s)] for job in jobs}
        self.start = {job: self.program.variable(*ranges[job]) for job in jobs}
        self.end = {job: self.program.variable(*ranges[job]) for job in jobs}
        self.seconds: dict[Job, Terms] = {job: [(self.end[job], 1), (self.start[job], -1)] for job in jobs}
        _reward_seconds(self.program, self.seconds)

    def plan(self, values: Floats, jobs: Sequence[Job]) -> Plan:
        times_s = [round(self._origin_s + value, 3) for value in values.tolist()]
        return {job: (times_s[self.start[job]], times_s[self.end[job]]) for job in jobs}


def _order_pairs(times: _Times, chosen: Mapping[Job, int], resource: Resource) -> None:
    program, gap_s = times.program, resource.gap_s
    for one, other in combinations(resource.jobs, 2):
        if other.start_s > one.end_s + gap_s - SLACK_S:
            continue
        orders = []
        for first, second in ((one, other), (other, one)):
            if first.start_s + first.shortest_s + gap_s + second.shortest_s < second.end_s + SLACK_S:
                orders.append(order := program.choice())
                overlap_s = round(first.end_s + gap_s - second.start_s, 3)
                terms: Terms = [(times.end[first], 1), (times.start[second], -1), (order, overlap_s)]
                program.at_most(terms, overlap_s - gap_s)
        program.at_most([(chosen[one], 1), (chosen[other], 1), *((order, -1) for order in orders)], 1)


def _limit_stretches(times: _Times, chosen: Mapping[Job, int], resource: Resource) -> None:
    """The contacts inside a stretch, with their gaps, must fit in it. Implied, but it tightens the bound."""
    jobs, gap_s = resource
    for index, first in enumerate(jobs):
        used: Terms = []
        for job in sorted(jobs[index : index + _CUT_JOBS], key=lambda job: job.end_s):
            used += [*times.seconds[job], (chosen[job], gap_s)]
            if job.end_s >= first.end_s:
                times.program.at_most(used, round(job.end_s - first.start_s + gap_s, 3))


def _reward_seconds(program: Program, seconds: Mapping[Job, Terms]) -> None:
    for own in by_satellite(seconds):
        quotas = {job: job.quota for job in own if job.quota}
        counted = {job: program.variable(0, math.inf) for job in quotas}
        for job in own:
            program.reward([(counted[job], 1)] if job.quota else seconds[job], job.rate)
        for job in quotas:
            program.at_most([(counted[job], 1), *scaled(seconds[job], -1)], 0)
        if quotas:
            needed_bytes, fastest = max(quotas.values())
            moved = [(counted[job], quota.bytes_per_s / fastest) for job, quota in quotas.items()]
            program.at_most(moved, needed_bytes / fastest)


def _reward_slots(program: Program, chosen: Mapping[Job, int]) -> None:
    for own in by_satellite(job for job in chosen if job.slot):
        too_close = cliques({job: job.slot.spacing for job in own if job.slot})
        for rivals in (*too_close, *grouped(own, lambda job: job.slot and job.slot.number)):
            program.at_most([(chosen[job], 1) for job in rivals], 1)
        program.reward([(chosen[job], job.bonus) for job in own], 1)
