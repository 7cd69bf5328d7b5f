"""When a run of samples amounts to an alarm. Live data, backlogs and rules are all judged by this."""

from dataclasses import dataclass

from satcom.definition import Limits, Value
from satcom.definition.limits import judge

GRAVITY = {"ok": 0, "warning": 1, "critical": 2}


@dataclass(slots=True)
class Standing:
    """A variable's level, and how many samples in a row have been at least at each."""

    level: str = "ok"
    warning_run: int = 0
    critical_run: int = 0

    def see(self, limits: Limits, value: Value) -> str:
        """A level is reached after `persistence` samples and left at once. An invalid sample changes nothing."""
        status = judge(limits, value, self.level)
        if status != "invalid":
            self.warning_run = min(self.warning_run + 1, limits.persistence) if status != "ok" else 0
            self.critical_run = min(self.critical_run + 1, limits.persistence) if status == "critical" else 0
            held = status == "critical" == self.level or self.critical_run >= limits.persistence
            warned = (status != "ok" != self.level) or self.warning_run >= limits.persistence
            self.level = "critical" if held else "warning" if warned else "ok"
        return self.level
