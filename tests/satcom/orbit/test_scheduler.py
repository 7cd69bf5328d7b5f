import random
from dataclasses import replace
from itertools import combinations

import pytest

from satcom.errors import InputError
from satcom.orbit.scheduling import (
    BestQuality,
    Candidate,
    Contact,
    Longest,
    Problem,
    Reason,
    Regular,
    Satellite,
    Station,
    SunlitOnly,
    Volume,
    first_come_first_served,
    schedule,
)
from satcom.orbit.scheduling.jobs import worth
from satcom.orbit.scheduling.preparation import Preparation
from satcom.orbit.scheduling.search import search_parts

T0 = 1_800_000_000


def collide(problem, one, other):
    if one.station == other.station:
        gap_s = problem.stations[one.station].turnaround_s
    elif one.satellite == other.satellite and problem.satellites[one.satellite].exclusive:
        gap_s = 0
    else:
        return False
    return max(one.start_s, other.start_s) < min(one.end_s, other.end_s) + gap_s - 1e-5


def assert_obeys_the_rules(problem, result):
    passes = {one.key: one for one in problem.candidates}
    for contact in set(result.contacts) - set(problem.bookings):
        own = passes[contact.key]
        assert own.start_s - 1e-3 < contact.start_s < contact.end_s < own.end_s + 1e-3
        shortest_s = own.duration_s if problem.whole_passes else min(own.duration_s, problem.min_contact_s)
        assert contact.duration_s > shortest_s - 2e-3
        for start_s, end_s in problem.stations[contact.station].maintenance:
            assert contact.end_s < start_s + 1e-3 or contact.start_s > end_s - 1e-3
    assert not any(collide(problem, *pair) for pair in combinations(result.contacts, 2))
    assert {one.key for one in result.left_out} == set(passes) - {one.key for one in result.contacts}
    assert result.value <= result.bound


def score(problem, contacts):
    """The worth of some contacts as the strategies describe it, or None if they break a strategy's rule."""
    passes = {one.key: one for one in problem.candidates}
    total = 0
    for name, satellite in problem.satellites.items():
        own = sorted(
            ((passes[c.key], c) for c in contacts if c.satellite == name), key=lambda p: p[0].start_s
        )
        value = sum(c.duration_s for _, c in own)
        match satellite.strategy:
            case BestQuality():
                value = sum(c.duration_s * p.quality for p, c in own)
            case SunlitOnly():
                if any(a < c.end_s and c.start_s < b for p, c in own for a, b in p.eclipses):
                    return None
            case Regular(interval_s):
                middles = [(p.start_s + p.end_s) / 2 for p, _ in own]
                for a, b in combinations(middles, 2):
                    if round(a / interval_s) == round(b / interval_s) or abs(a - b) < interval_s / 2:
                        return None
                value += sum(interval_s - abs(m - round(m / interval_s) * interval_s) for m in middles)
            case Volume(left) if own:
                offered = [p for p in problem.candidates if p.satellite == name]
                first, last = min(p.start_s for p in offered), max(p.start_s for p in offered)
                value = 0
                for p, c in own:
                    moved = min(left, c.duration_s * p.bytes_per_s)
                    left -= moved
                    value += (
                        moved
                        / max(p.bytes_per_s for p in offered)
                        * (2 - (p.start_s - first) / (last - first or 1))
                    )
        total += value * satellite.priority
    return total


def exhaustive(problem, unit_s):
    """Try every start and end on a grid. All the data lie on it, so some optimum does too."""

    def ways(one):
        ticks = range(one.start_s, one.end_s + 1, unit_s)
        spans = [(one.start_s, one.end_s)] if problem.whole_passes else combinations(ticks, 2)
        return [Contact(one.key, one.satellite, one.station, *span) for span in spans]

    def best(chosen, remaining):
        if not remaining:
            return score(problem, chosen) or 0
        fitting = [way for way in remaining[0] if not any(collide(problem, way, other) for other in chosen)]
        return max(best(chosen + extra, remaining[1:]) for extra in [[], *([way] for way in fitting)])

    return best([], [ways(one) for one in problem.candidates])


def random_problem(seed, passes, span, *, strategies, unit_s=60, satellites=3, stations=2, **settings):
    draw = random.Random(seed)
    candidates = []
    for key in range(passes):
        start_s = T0 + unit_s * draw.randrange(span)
        end_s = start_s + unit_s * draw.randint(1, 4)
        shadow = [(start_s - unit_s, start_s + unit_s)] * (draw.random() < 0.3)
        owners = draw.randrange(satellites), draw.randrange(stations)
        candidates.append(Candidate(key, *owners, start_s, end_s, draw.uniform(0.1, 1), shadow, 100))
    return Problem(
        candidates,
        {
            key: Satellite(draw.choice(strategies), draw.choice([1, 1, 2.5]), (), draw.random() < 0.85)
            for key in range(satellites)
        },
        {key: Station(unit_s * draw.randint(0, 1)) for key in range(stations)},
        **{"min_contact_s": unit_s} | settings,
    )


PLAIN = [Longest(), BestQuality(), SunlitOnly()]
EVERY = [*PLAIN, Regular(300), Volume(30_000)]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(("passes", "span", "whole"), [(11, 12, True), (6, 5, False)])
def test_equals_exhaustive_search(seed, passes, span, whole):
    problem = random_problem(seed, passes, span, strategies=EVERY, whole_passes=whole)
    result = schedule(problem)
    assert_obeys_the_rules(problem, result)
    assert score(problem, result.contacts) == pytest.approx(exhaustive(problem, 60), abs=0.01)
    assert result.value == pytest.approx(score(problem, result.contacts))
    assert result.gap < 1e-4


def test_the_search_for_large_problems_brackets_the_exact_optimum():
    shares = []
    for seed in range(15):
        problem = random_problem(seed, 12, 8, strategies=PLAIN, unit_s=97.37, stations=3, min_contact_s=40)
        optimum = schedule(problem).value
        found = search_parts(Preparation(problem).jobs, 60, 0.001)
        assert worth(found.plan) - 0.01 <= optimum <= found.bound + 0.01 <= 1.05 * optimum
        shares.append(worth(found.plan) / optimum)
    assert sum(shares) / len(shares) >= 0.99


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("strategies", [PLAIN, EVERY])
def test_a_large_problem_with_every_constraint_beats_first_come_first_served(strategies, whole):
    problem = random_problem(
        1, 350, 60, strategies=strategies, unit_s=151.3, satellites=15, stations=4, whole_passes=whole
    )
    stations = problem.stations | {0: Station(45.5, maintenance=[(T0 + 1000.25, T0 + 1900)])}
    problem = replace(problem, stations=stations, bookings=[Contact("mine", 0, 1, T0 + 3000, T0 + 3400)])
    result, baseline = schedule(problem, time_limit_s=2), first_come_first_served(problem)
    assert_obeys_the_rules(problem, result)
    assert_obeys_the_rules(problem, baseline)
    assert result.value > baseline.value


def test_no_time_still_gives_a_valid_schedule_and_an_honest_gap():
    problem = random_problem(2, 100, 20, strategies=PLAIN)
    result = schedule(problem, time_limit_s=0)
    assert_obeys_the_rules(problem, result)
    assert result.contacts
    assert result.gap > 0.1


def solve(passes, satellite=None, station=None, **settings):
    """Passes are (satellite, station, start, end), keyed by position. `a` and `x` take the given settings."""
    candidates = [
        Candidate(key, name, place, T0 + start, T0 + end, **(extra[0] if extra else {}))
        for key, (name, place, start, end, *extra) in enumerate(passes)
    ]
    satellites = {"a": satellite or Satellite(), "b": Satellite()}
    return schedule(
        Problem(candidates, satellites, {"x": station or Station(60), "y": Station(60)}, **settings)
    )


def spans(result):
    return [(one.key, round(one.start_s - T0), round(one.end_s - T0)) for one in result.contacts]


@pytest.mark.parametrize(
    ("other", "settings", "reason"),
    [
        (("b", "x", 100, 900), {}, Reason.STATION_BUSY),
        (("b", "x", 330, 900), {}, Reason.TURNAROUND),
        (("a", "y", 100, 900), {}, Reason.SATELLITE_BUSY),
        (("a", "y", 400, 1400), {"satellite": Satellite(Regular(7200, T0 + 900))}, Reason.INTERVAL_SERVED),
        (("b", "x", 0, 300), {"bookings": [Contact(1, "b", "x", T0 + 310, T0 + 320)]}, Reason.HAND_BOOKING),
    ],
)
def test_a_pass_that_loses_says_to_which(other, settings, reason):
    result = solve([("a", "x", 0, 300), other], whole_passes=True, **settings)
    assert [(one.key, one.reason, one.blocked_by) for one in result.left_out] == [(0, reason, (1,))]


@pytest.mark.parametrize(
    ("extra", "satellite", "station", "reason"),
    [
        ({}, Satellite(bands=["S"]), Station(bands=["VHF", "UHF"]), Reason.NO_COMMON_BAND),
        ({}, Satellite(bands=["uhf"]), Station(0, ["UHF"], [(T0 - 1, T0 + 290)]), Reason.MAINTENANCE),
        ({"eclipses": [(T0, T0 + 300)]}, Satellite(SunlitOnly()), None, Reason.ECLIPSE),
        ({"bytes_per_s": 0}, None, None, Reason.NO_LINK),
        ({"bytes_per_s": 9}, Satellite(Volume(0)), None, Reason.VOLUME_REACHED),
    ],
)
def test_a_pass_that_cannot_be_worked_says_why(extra, satellite, station, reason):
    result = solve([("a", "x", 0, 300, extra)], satellite, station)
    assert (result.contacts, [one.reason for one in result.left_out]) == ([], [reason])


def test_a_volume_is_chained_across_stations_and_then_stops():
    rate = {"bytes_per_s": 100}
    passes = [("a", "x", 0, 500, rate), ("a", "y", 300, 900, rate), ("a", "x", 6000, 6600, rate)]
    result = solve(passes, Satellite(Volume(70_000)))
    assert spans(result) == [(0, 0, 500), (1, 500, 700)]
    assert (result.left_out[0].reason, result.shortfall_bytes) == (Reason.VOLUME_REACHED, {})
    assert solve(passes, Satellite(Volume(200_000))).shortfall_bytes == {"a": pytest.approx(50_000)}
    by_hand = solve(passes, Satellite(Volume(70_000)), bookings=[Contact(2, "a", "x", T0 + 6000, T0 + 6600)])
    assert spans(by_hand) == [(0, 0, 100), (2, 6000, 6600)]


def test_a_station_leaves_a_long_pass_for_a_higher_priority_and_comes_back():
    result = solve([("b", "x", 0, 20_000), ("a", "x", 9000, 9600)], Satellite(priority=5))
    assert spans(result) == [(0, 0, 8940), (1, 9000, 9600), (0, 9660, 20_000)]


def test_no_needless_handover():
    assert spans(solve([("a", "x", 0, 300), ("a", "y", 0, 600), ("a", "x", 400, 600)])) == [(1, 0, 600)]


def test_clashing_hand_bookings_are_kept_and_reported():
    bookings = [Contact("one", "a", "x", T0, T0 + 100), Contact("two", "b", "x", T0 + 130, T0 + 200)]
    result = solve([], bookings=bookings)
    assert result.contacts == bookings
    assert [(one.key, one.blocked_by) for one in result.conflicts] == [("two", ("one",))]


def test_a_problem_that_lacks_something_is_refused():
    with pytest.raises(InputError, match="not described"):
        solve([("c", "x", 0, 300)])
    with pytest.raises(InputError, match="bytes per second"):
        solve([("a", "x", 0, 300)], Satellite(Volume(1)))
    with pytest.raises(InputError, match="eclipses"):
        solve([("a", "x", 0, 300)], Satellite(SunlitOnly()))
    with pytest.raises(InputError, match="fewer stations"):
        solve([("a", "x", 0, 3e7), ("b", "x", 0, 3e7)])
