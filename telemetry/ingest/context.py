"""The values that other variables had at a sample's time, for limits that depend on them and for derived variables."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from functools import lru_cache

from satcom.definition import Mission, Value, Variable
from telemetry.models import Sample, Series
from telemetry.packing import unpack

_HELD_S = 300.0
_HELD_PERIODS = 3


@lru_cache(maxsize=64)
def context_names(mission: Mission) -> frozenset[str]:
    read_by_limits = {name for one in mission.variables.values() if one.limits for name in one.limits.names}
    return frozenset(read_by_limits | readers_of(mission).keys())


@lru_cache(maxsize=64)
def readers_of(mission: Mission) -> Mapping[str, list[Variable]]:
    """For each variable, the derived ones that join it with others."""
    readers: dict[str, list[Variable]] = {}
    for derived in mission.variables.values():
        for name in set(derived.inputs.values()):
            readers.setdefault(name, []).append(derived)
    return readers


class Context:
    """It knows only the samples of frames stored before, so that reprocessing finds the same values."""

    def __init__(self, series: Mapping[str, Series], start_us: int, end_us: int) -> None:
        self._series, self._span = series, (start_us, end_us)
        self._lines: dict[str, tuple[list[int], list[Value]]] = {}
        self._pending: dict[str, list[tuple[int, Value]]] = {}

    def add(self, name: str, time_us: int, value: Value) -> None:
        self._pending.setdefault(name, []).append((time_us, value))

    def at(self, names: Iterable[str], time_us: int) -> dict[str, Value]:
        """The last value of each, however old. One with none yet is left out."""
        return {name: last[1] for name in names if (last := self._last(name, time_us))}

    def derive(self, mission: Mission, given: Mapping[str, Value], time_us: int) -> dict[str, Value]:
        """The derived variables that `given` feeds but could not settle alone. Other inputs must be recent."""
        readers, values, wanted = readers_of(mission), dict(given), set[str]()
        waiting = [derived for name in given for derived in readers.get(name, ())]
        while waiting:
            derived = waiting.pop()
            if derived.full_name not in given and derived.full_name not in wanted:
                wanted.add(derived.full_name)
                waiting += readers.get(derived.full_name, ())
        for name in (
            {name for one in wanted for name in mission.variables[one].inputs.values()}
            - wanted
            - given.keys()
        ):
            held = mission.variables[name]
            held_s = held.stale_after_s or max(_HELD_S, _HELD_PERIODS * (held.period_s or 0))
            if (last := self._last(name, time_us)) and time_us - last[0] <= held_s * 1e6:
                values[name] = last[1]
        return (
            {name: value for name, value in mission.derive(values).items() if name in wanted}
            if wanted
            else {}
        )

    def _last(self, name: str, time_us: int) -> tuple[int, Value] | None:
        if name not in self._lines:
            self._lines[name] = self._load(name)
        times, values = self._lines[name]
        for added_us, value in self._pending.pop(name, ()):
            index = bisect_right(times, added_us)
            if not index or times[index - 1] != added_us:
                times.insert(index, added_us)
                values.insert(index, value)
        index = bisect_right(times, time_us)
        return (times[index - 1], values[index - 1]) if index else None

    def _load(self, name: str) -> tuple[list[int], list[Value]]:
        if name not in self._series:
            return [], []
        samples = Sample.objects.filter(series=self._series[name]).values_list(
            "time_us", "number", "raw", "detail"
        )
        before = samples.filter(time_us__lt=self._span[0]).order_by("-time_us")[:1]
        rows = [*before, *samples.filter(time_us__range=self._span).order_by("time_us")]
        return [row[0] for row in rows], [unpack(*row[1:])[1] for row in rows]
