"""Spends the time that a schedule leaves idle on listening, for a second copy of each frame and for handover."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from satcom.orbit.scheduling.problem import Contact, Problem
from satcom.orbit.scheduling.timeline import Timeline, Window

# Contacts are rounded to the millisecond, and passes are not.
_ROUNDING_S = 0.002


def listen_when_idle(
    problem: Problem, contacts: Iterable[Contact], passes: Sequence[Contact]
) -> list[Contact]:
    """Lengthen the contacts on each of `passes`, or add one, in their order, wherever the station is free."""
    booked: dict[Hashable, list[Contact]] = defaultdict(list)
    busy = {key: Timeline() for key in problem.stations}
    closed = {key: Timeline(station.maintenance) for key, station in problem.stations.items()}
    for contact in contacts:
        booked[contact.key].append(contact)
        busy[contact.station].add(contact.start_s, contact.end_s, contact.key)
    # Lengthening comes first, or a new contact could wedge itself against one that is already worked.
    for whole in sorted(passes, key=lambda one: one.key not in booked):
        own, timeline = booked[whole.key], busy[whole.station]
        turnaround_s = problem.stations[whole.station].turnaround_s
        near = timeline.near(whole.start_s, whole.end_s, turnaround_s)
        others = Timeline((taken.start_s, taken.end_s) for taken in near if taken.key != whole.key)
        shortest_s = min(problem.min_contact_s, *(one.duration_s for one in (whole, *own)))
        open_windows = closed[whole.station].free([(whole.start_s, whole.end_s)], shortest_s)
        free = others.free(open_windows, shortest_s, turnaround_s)
        if own:
            windows = {_around(contact, free) for contact in own}
        else:
            windows = set(sorted(free, key=lambda window: window[0] - window[1])[:1])
        booked[whole.key] = [replace(whole, start_s=start_s, end_s=end_s) for start_s, end_s in windows]
        for window in windows:
            timeline.add(*window, whole.key)
    return sorted(
        (contact for own in booked.values() for contact in own), key=lambda contact: contact.start_s
    )


def _around(contact: Contact, free: list[Window]) -> Window:
    for start_s, end_s in free:
        if start_s - _ROUNDING_S <= contact.start_s and contact.end_s <= end_s + _ROUNDING_S:
            return start_s, end_s
    return contact.start_s, contact.end_s
