"""Notices when a variable's limit state gets worse, which is what a rule on alarms fires on."""

from collections.abc import Iterator

from commands.models import Trigger
from commands.rules.matching import Occurrence
from satcom.definition import Value, Variable

_GRAVITY = {"ok": 0, "warning": 1, "critical": 2}


class LimitWatch:
    def __init__(self) -> None:
        self._states: dict[str, str] = {}

    def see(self, variable: Variable, value: Value, time_s: float) -> Iterator[Occurrence]:
        name, status = variable.full_name, variable.status(value)
        if variable.limits is None or status not in _GRAVITY:
            return
        before, self._states[name] = self._states.get(name, "ok"), status
        if _GRAVITY[status] > _GRAVITY[before]:
            yield Occurrence(Trigger.ALARM, time_s, {"variable": name, "severity": status, "value": value})
