"""After a restore, the queue is as it was at the backup, and any of it may have been sent since."""

from datetime import datetime

from django.db.models import F

from commands.batches import set_state
from commands.holding import set_held
from commands.models import OPEN, UNFINISHED, Batch, BatchState, Command, Queue, Run, RunState, State
from commands.procedures.runs import cancel_run
from commands.stages import advance
from missions.models import Satellite

_NUMBERS_SKIPPED = 1_000_000
_BY = "a restore"
_NOTE = "It was restored from a backup, and may have run since that was made."


def distrust_queues(now: datetime) -> int:
    """End all that was unfinished, hold every queue, and say how many commands are now unknown."""
    commands = list(Command.objects.filter(state__in=UNFINISHED))
    for command in commands:
        advance(command, State.UNKNOWN, now, only_from=UNFINISHED, note=_NOTE)
    for batch in Batch.objects.filter(state__in=OPEN):
        set_state(batch, BatchState.WITHDRAWN)
    for run in Run.objects.filter(state=RunState.RUNNING):
        cancel_run(run, now, _BY)
    for satellite in Satellite.objects.all():
        set_held(satellite, True, now, _BY)
    # A number that the satellite has on record would be answered from there, and its command never run.
    Queue.objects.update(last_instruction=F("last_instruction") + _NUMBERS_SKIPPED)
    return len(commands)
