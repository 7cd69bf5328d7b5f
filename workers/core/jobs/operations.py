from django.core.management import call_command
from django.utils import timezone

from commands.reports import report_ended_passes
from missions.notifications import deliver_due
from workers.core.jobs.app import every


@every(2)
def deliver_notifications() -> None:
    deliver_due(timezone.now())


@every(3600)
def clear_sessions() -> None:
    call_command("clearsessions")


@every(10)
def report_passes() -> None:
    report_ended_passes(timezone.now())
