"""Stretches of time that are taken, and what is left between them."""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterable
from typing import NamedTuple

# Times are whole milliseconds held in floats, so anything finer than this is rounding.
SLACK_S = 1e-5

Window = tuple[float, float]


class Taken(NamedTuple):
    start_s: float
    end_s: float
    key: Hashable = None


class Timeline:
    def __init__(self, windows: Iterable[Window] = ()) -> None:
        self._taken: list[Taken] = []
        self._longest_s = 0.0
        for window in windows:
            self.add(*window)

    def add(self, start_s: float, end_s: float, key: Hashable = None) -> None:
        insort(self._taken, Taken(start_s, end_s, key), key=_start)
        self._longest_s = max(self._longest_s, end_s - start_s)

    def near(self, start_s: float, end_s: float, margin_s: float = 0.0) -> list[Taken]:
        """What overlaps a window, or comes closer to it than `margin_s`."""
        start_s, end_s = start_s - margin_s + SLACK_S, end_s + margin_s - SLACK_S
        first = bisect_left(self._taken, start_s - self._longest_s, key=_start)
        last = bisect_left(self._taken, end_s, key=_start)
        return [taken for taken in self._taken[first:last] if taken.end_s > start_s]

    def free(self, windows: Iterable[Window], shortest_s: float, margin_s: float = 0.0) -> list[Window]:
        """The parts of `windows` that keep `margin_s` clear of all that is taken, if long enough."""
        parts = []
        for start_s, end_s in windows:
            for taken in self.near(start_s, end_s, margin_s):
                parts.append((start_s, taken.start_s - margin_s))
                start_s = max(start_s, taken.end_s + margin_s)
            parts.append((start_s, end_s))
        return [(start_s, end_s) for start_s, end_s in parts if end_s - start_s > shortest_s - SLACK_S]


def _start(taken: Taken) -> float:
    return taken.start_s
