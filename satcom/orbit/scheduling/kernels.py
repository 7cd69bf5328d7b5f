"""The compiled loops of the search, on the tables of `grid`.

They use plain loops, allocate nothing and do not call each other, which keeps their compilation short.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcom.modem.compiled import kernel
from satcom.orbit.arrays import Flags, Indices

Prices = NDArray[np.float32]
Table = NDArray[Any]

# A piece is a stretch of one job that may be used. It also holds the running state of `best_sequence`.
PIECE = np.dtype(
    [(name, np.intp) for name in ("row", "job_start", "start", "end", "shortest", "offset", "opened_at")]
    + [(name, np.float64) for name in ("rate", "opening", "earned", "earned_before")]
)
# The most that can be had from contacts that end by some second, and the last of those contacts.
STEP = np.dtype([("best", np.float64), ("piece", np.int32), ("start", np.int32)])
_NONE = -1
_TIE = 1e-9


@kernel
def free_pieces(jobs: Table, plan: Indices, busy: Flags, low: int, high: int, pieces: Table) -> int:
    """List the stretches, from `low` to `high`, when each job without a contact has its satellite free."""
    count = 0
    for row in range(len(jobs)):
        job = jobs[row]
        t = job.start if job.start > low else low
        stop = job.end if job.end < high else high
        while t < stop and plan[row, 0] == plan[row, 1] and job.rate > 0 and count < len(pieces):
            start = t
            while t < stop and not busy[np.uint64(job.offset + t)]:
                t += 1
            if t - start >= job.shortest:
                piece = pieces[count]
                piece.row, piece.job_start, piece.start, piece.end = row, job.start, start, t
                piece.shortest, piece.offset, piece.rate = job.shortest, job.offset, job.rate
                count += 1
            while t < stop and busy[np.uint64(job.offset + t)]:
                t += 1
    return count


@kernel
def best_sequence(
    pieces: Table,
    prices: Prices,
    weight: float,
    toll: float,
    turnaround: int,
    steps: Table,
    contacts: Indices,
) -> tuple[float, int]:
    """The most valuable contacts for one station, exactly: their value and number, and rows of `contacts`.

    A second is worth its job's rate less `weight` times its price, and each contact costs `toll`.
    A job may be used more than once.
    """
    low, high, block = pieces[0].start, pieces[0].end, pieces[0].shortest
    for k in range(len(pieces)):
        piece = pieces[k]
        piece.opening, piece.earned, piece.earned_before = -1e300, 0.0, 0.0
        low = piece.start if piece.start < low else low
        high = piece.end if piece.end > high else high
        block = piece.shortest if piece.shortest < block else block
    # Within a block no contact can follow another, so each piece runs through it in one tight loop.
    block += turnaround
    for t in range(high - low + 1):
        steps[t].best, steps[t].piece = 0.0, _NONE

    oldest = first = 0
    while first < high - low:
        last = first + block if first + block < high - low else high - low
        while pieces[oldest].end - low <= first:
            oldest += 1
        k = oldest
        while k < len(pieces) and pieces[k].job_start - low < last:
            piece = pieces[k]
            rate, shortest, base, start = piece.rate, piece.shortest, piece.offset + low, piece.start - low
            earned, before, opening, opened_at = (
                piece.earned,
                piece.earned_before,
                piece.opening,
                piece.opened_at,
            )
            stop = piece.end - low if piece.end - low < last else last
            for t in range(start if start > first else first, stop):
                earned += rate - weight * prices[np.uint64(base + t)]
                # `opening` is the best over every start that leaves a long enough contact.
                latest = t + 1 - shortest
                if latest >= start:
                    free = latest - turnaround if latest > turnaround else 0
                    value = steps[np.uint64(free)].best - before - toll
                    if value > opening + _TIE:
                        opening, opened_at = value, latest
                    before += rate - weight * prices[np.uint64(base + latest)]
                    step = steps[np.uint64(t + 1)]
                    if opening + earned > step.best:
                        step.best, step.piece, step.start = opening + earned, k, opened_at
            piece.earned, piece.earned_before, piece.opening, piece.opened_at = (
                earned,
                before,
                opening,
                opened_at,
            )
            k += 1
        best = steps[first].best
        while first < last:
            first += 1
            step = steps[np.uint64(first)]
            if best > step.best + _TIE:
                step.best, step.piece = best, _NONE
            best = step.best

    count, t = 0, high - low
    while t > 0:
        step = steps[t]
        if step.piece == _NONE:
            t -= 1
        else:
            contacts[count, 0] = pieces[step.piece].row
            contacts[count, 1], contacts[count, 2] = low + step.start, low + t
            count, t = count + 1, step.start - turnaround
    return steps[high - low].best, count


@kernel
def book(jobs: Table, plan: Indices, busy: Flags, contacts: Indices) -> float:
    """Add contacts to the plan, keeping the longer of two in one job, and return the value that they add."""
    for k in range(len(contacts)):
        row = contacts[k, 0]
        if contacts[k, 2] - contacts[k, 1] > plan[row, 1] - plan[row, 0]:
            plan[row, 0], plan[row, 1] = contacts[k, 1], contacts[k, 2]
    value = 0.0
    for k in range(len(contacts)):
        job, start, end = jobs[contacts[k, 0]], contacts[k, 1], contacts[k, 2]
        if plan[contacts[k, 0], 0] == start:
            value += job.rate * (end - start) - job.toll
            for second in range(job.offset + start, job.offset + end):
                busy[np.uint64(second)] = True
    return value


@kernel
def release(
    jobs: Table, plan: Indices, busy: Flags, low: int, high: int, removed: Indices
) -> tuple[float, int]:
    """Take out the contacts within `low` to `high`: their value and number, and rows of `removed`."""
    value, count = 0.0, 0
    for row in range(len(jobs)):
        job, start, end = jobs[row], plan[row, 0], plan[row, 1]
        if low <= start < end <= high:
            value += job.rate * (end - start) - job.toll
            for second in range(job.offset + start, job.offset + end):
                busy[np.uint64(second)] = False
            removed[count, 0], removed[count, 1], removed[count, 2] = row, start, end
            plan[row, 0] = plan[row, 1] = 0
            count += 1
    return value, count


@kernel
def add_demand(jobs: Table, contacts: Indices, demand: Prices, amount: np.float32) -> None:
    for k in range(len(contacts)):
        offset = jobs[contacts[k, 0]].offset
        for second in range(offset + contacts[k, 1], offset + contacts[k, 2]):
            demand[np.uint64(second)] += amount
