"""The passes that the scheduler must keep, because something waits for them."""

from commands.models import OPEN, UNFINISHED, Batch, Command
from passes.models import Pass


def needed_passes() -> set[int]:
    queued = Command.objects.filter(state__in=UNFINISHED, for_pass__isnull=False)
    needed = set(queued.values_list("for_pass", flat=True))
    for batch in Batch.objects.filter(state__in=OPEN):
        over = Pass.objects.filter(satellite=batch.satellite_id, station=batch.station_id)
        needed.update(over.filter(aos__lt=batch.end, los__gt=batch.start).values_list("pk", flat=True))
    return needed
