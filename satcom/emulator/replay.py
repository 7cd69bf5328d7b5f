"""A table of values as the satellite's telemetry."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable

from satcom.definition import Raw, Variable
from satcom.emulator.spacecraft import no_value
from satcom.errors import InputError
from satcom.tables import Row

_FAILURES_NAMED = 5


class Replay:
    """A spacecraft's `override`. The earliest row falls at `start_s`, and the table loops in both directions.

    A value holds until its column's next one. The last row lasts as long as the one before it.
    """

    def __init__(self, rows: Iterable[Row | InputError], start_s: float, source: str | None = None) -> None:
        columns = _gather(rows, source)
        times = sorted({time_ms for column in columns.values() for time_ms in column})
        if not times:
            raise InputError("has no rows with values", source=source)
        self._start_s, self._first_ms = start_s, times[0]
        self._loop_ms = 2 * times[-1] - times[-2] - times[0] if len(times) > 1 else 1
        self._times = {variable: sorted(column) for variable, column in columns.items()}
        self._columns = dict(columns)

    def __call__(self, variable: Variable, time_s: float) -> Raw:
        if (times := self._times.get(variable)) is None:
            return None
        time_ms = self._first_ms + round((time_s - self._start_s) * 1000) % self._loop_ms
        # Before its first value, a column still holds its last from the loop before.
        return self._columns[variable][times[bisect_right(times, time_ms) - 1]]


def _gather(rows: Iterable[Row | InputError], source: str | None) -> dict[Variable, dict[int, Raw]]:
    columns: dict[Variable, dict[int, Raw]] = defaultdict(dict)
    failures: list[InputError] = []
    for row in rows:
        if isinstance(row, InputError):
            failures.append(row)
            if len(failures) > _FAILURES_NAMED:
                break
            continue
        for variable, given in row.raw.items():
            raw = no_value(variable) if given is None else given
            if raw is None:
                continue
            kept = columns[variable].setdefault(round(row.time_s * 1000), raw)
            if variable.raw_to_json(kept) != variable.raw_to_json(raw):
                cause = f"{variable.full_name} already has another value at this time"
                failures.append(InputError(cause, line=row.line))
                break
    if failures:
        lines = ", ".join(str(failure.line) for failure in failures[1:_FAILURES_NAMED])
        more = " and more" if len(failures) > _FAILURES_NAMED else ""
        others = f" (other lines that fail: {lines}{more})" if lines else ""
        raise InputError(failures[0].cause + others, source=source, line=failures[0].line)
    return columns
