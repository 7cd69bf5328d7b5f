"""Notices when a variable's alarm level rises, which is what a rule on alarms fires on.

The archive's own alarms are not used, since anyone's frames can raise those.
"""

from collections import defaultdict
from collections.abc import Iterator

from commands.knowledge import Knowledge
from commands.models import Trigger
from commands.rules.matching import Occurrence
from satcom.definition import Value, Variable
from telemetry.alarms.persistence import GRAVITY, Standing


class LimitWatch:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._standings: dict[str, Standing] = defaultdict(Standing)

    def see(self, variable: Variable, value: Value, time_s: float) -> Iterator[Occurrence]:
        if (limits := variable.limits) is None:
            return
        standing = self._standings[variable.full_name]
        before, level = standing.level, standing.see(limits.in_force(self._knowledge.of(limits.names)), value)
        if GRAVITY[level] > GRAVITY[before]:
            yield Occurrence(
                Trigger.ALARM, time_s, {"variable": variable.full_name, "severity": level, "value": value}
            )
