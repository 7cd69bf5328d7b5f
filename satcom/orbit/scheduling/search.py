"""Schedules parts of passes when there are too many for the exact program.

A `Market` and a `Draft` take turns: the prices lower the bound, and guide the moves that raise the value.
"""

import time
from collections.abc import Sequence

from satcom.orbit.scheduling.draft import Draft
from satcom.orbit.scheduling.grid import Grid
from satcom.orbit.scheduling.jobs import Job, Plan, Solution, loose_bound, without_surplus, worth
from satcom.orbit.scheduling.market import Market
from satcom.orbit.scheduling.models import choose_whole, retime

_ROUNDS = 50
_TRADES_PER_ROUND = 12
_FEWEST_MOVES_PER_ROUND = 60
_FIRST_STEP, _LAST_STEP = 0.1, 0.002
_FIRST_TOLERANCE_S = 10.0


def search_parts(jobs: Sequence[Job], time_limit_s: float, gap: float) -> Solution:
    started = time.monotonic()
    # `Regular` satellites choose their passes first, and then compete with their bonus spread over each.
    slotted = [job for job in jobs if job.slot]
    wanted = choose_whole(slotted, time_limit_s / 4, gap).plan if slotted else {}
    grid = Grid(jobs)
    rates = [
        job.rate + job.bonus / job.length_s if job in wanted or not job.slot else 0.0 for job in grid.jobs
    ]
    market = Market(grid)
    market.trade(_FIRST_STEP)
    draft = Draft(grid, rates, market.prices)
    goals_bound = loose_bound(job for job in jobs if job.has_goal)

    best: Plan = {}
    for number in range(_ROUNDS):
        # Each round is a fixed amount of work, cut short if it overruns its share of the time.
        now = time.monotonic()
        round_s = (started + 0.97 * time_limit_s - now) / (_ROUNDS - number)
        progress = number / (_ROUNDS - 1)
        for _ in range(_TRADES_PER_ROUND):
            if time.monotonic() < now + round_s * 0.4:
                market.trade(_FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress)
        for _ in range(max(len(jobs), _FEWEST_MOVES_PER_ROUND)):
            if time.monotonic() < now + round_s:
                draft.move(_FIRST_TOLERANCE_S * (1 - progress) ** 2)
        if number == _ROUNDS // 4:
            draft.settle_volumes()
        best = max(draft.plan(), best, key=worth)
        if worth(best) >= (market.bound + goals_bound) * (1 - gap):
            break
    return Solution(retime(without_surplus(best)), market.bound + goals_bound)
