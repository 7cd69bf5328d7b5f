"""The queue page: what waits for each pass, the stored batches, and the buttons that change them."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Count, Q
from django.shortcuts import get_object_or_404
from django.utils import timezone

from commands import editing
from commands.batches import store_pass, withdraw
from commands.clock import latest_reading
from commands.holding import contact_ended
from commands.models import OPEN, UNFINISHED, UNSENT, Batch, Command, Queue
from commands.pages.form import command_form
from missions.models import Role
from missions.pages import Context, SatelliteAction, SatellitePage
from missions.refusals import Conflict
from missions.roles import reaches
from passes.models import Pass
from stations.models import Link, Station
from stations.restarting import restart_station

MAX_SHOWN = 200
_ENDED_SHOWN = 8


@dataclass
class Row:
    """`before` and `after_next` are the commands that it would go in front of, to move up or down."""

    command: Command
    editable: bool
    first: bool = True
    last: bool = True
    before: int | None = None
    after_next: int | None = None


@dataclass
class Group:
    for_pass: Pass | None = None
    batch: Batch | None = None
    rows: list[Row] = field(default_factory=list)

    @property
    def start_s(self) -> float:
        return (
            self.batch.start.timestamp()
            if self.batch
            else self.for_pass.aos.timestamp()
            if self.for_pass
            else 0
        )


def _groups(commands: list[Command]) -> list[Group]:
    groups: dict[object, Group] = {}
    for command in commands:
        batch = command.batch if command.batch and command.batch.state in OPEN else None
        for_pass = command.for_pass if command.state in UNSENT else None
        group = groups.setdefault(batch or for_pass, Group(for_pass, batch))
        group.rows.append(Row(command, command.state in UNSENT and batch is None))
    for group in groups.values():
        movable = [row for row in group.rows if row.editable]
        ids = [None, *(row.command.pk for row in movable), None, None]
        for index, row in enumerate(movable):
            row.first, row.last = index == 0, index == len(movable) - 1
            row.before, row.after_next = ids[index], ids[index + 3]
    return sorted(groups.values(), key=lambda group: group.start_s)


def queue_state(page: SatellitePage) -> Context:
    satellite, now = page.satellite, timezone.now()
    commands = satellite.commands.select_related("author", "transfer")
    unfinished = commands.filter(state__in=UNFINISHED).order_by("position")
    waiting = unfinished.select_related("for_pass__station", "batch__station").prefetch_related("stages")
    shown = list(waiting[:MAX_SHOWN])
    link = Link.objects.select_related("station").get(satellite=satellite)
    ended = commands.exclude(state__in=UNFINISHED).prefetch_related("stages").order_by("-pk")
    return {
        "mission": page.mission,
        "groups": _groups(shown),
        "not_shown": max(0, unfinished.count() - MAX_SHOWN),
        # A command may end between the two queries.
        "ended": ended.exclude(pk__in=[command.pk for command in shown])[:_ENDED_SHOWN],
        "held": Queue.objects.get(satellite=satellite).held,
        "stored_batches": satellite.batches.aggregate(open=Count("pk", Q(state__in=OPEN)))["open"],
        "contact_ended": contact_ended(satellite, now),
        "contact_ends_at": link.contact_ends_at
        if link.contact_ends_at and link.contact_ends_at > now
        else None,
        "designated": link.station if link.shown["station"] else None,
        "clock": latest_reading(satellite),
    }


class QueuePage(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/queue.html"

    def content(self) -> Context:
        return queue_state(self) | (command_form(self) if reaches(self.role, Role.OPERATOR) else {})


class QueuePart(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/_queue.html"

    def content(self) -> Context:
        return queue_state(self)


class QueueAction(SatelliteAction):
    back_to = "queue"


class Switch(QueueAction):
    switch: Any = None
    on = False

    def act(self) -> None:
        self.switch(self.satellite, self.on, timezone.now(), self.operator.username)


class Change(QueueAction):
    """Submits, approves or cancels, as the command stood when the operator saw it."""

    change: Any = None

    def act(self) -> None:
        command = get_object_or_404(self.satellite.commands, pk=self.kwargs["pk"])
        self.change(command, timezone.now(), self.operator, self.number("revision"))


class Move(QueueAction):
    def act(self) -> None:
        command = get_object_or_404(self.satellite.commands, pk=self.kwargs["pk"])
        editing.move(command, self.number("before"), timezone.now(), self.operator, self.number("revision"))


class Store(QueueAction):
    def act(self) -> None:
        chosen = self.satellite.passes.filter(pk=self.number("pass_id") or 0).first()
        if chosen is None:
            raise Conflict("that pass is no longer predicted")
        store_pass(chosen, timezone.now(), self.operator)


class Withdraw(QueueAction):
    def act(self) -> None:
        batch = get_object_or_404(self.satellite.batches, pk=self.kwargs["pk"])
        withdraw(batch, timezone.now(), self.operator.username)


class Restart(QueueAction):
    def act(self) -> None:
        station = get_object_or_404(Station, pk=self.number("station"))
        restart_station(station, self.operator.username, timezone.now())
