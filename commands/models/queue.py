"""The queue, its commands and stored batches, and the keys that sign them."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from missions.models import Satellite
from passes.models import Pass
from stations.models import Station


class Queue(models.Model):
    """A satellite's queue. Its row is locked by whoever changes the order or takes a number."""

    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="queue")
    held = models.BooleanField(default=False)
    ended_contact = models.PositiveIntegerField(null=True, help_text="The contact that was ended early.")
    last_instruction = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Queue of {self.satellite}"


class Keyring(models.Model):
    """A satellite's mission key, encrypted, and the one that is to replace it."""

    satellite = models.OneToOneField(Satellite, models.CASCADE, related_name="keyring")
    current = models.TextField(editable=False)
    pending = models.TextField(blank=True, editable=False)
    changed_at = models.DateTimeField(default=timezone.now, editable=False)
    batch_counter = models.PositiveBigIntegerField(default=0, editable=False)

    def __str__(self) -> str:
        return f"Keys of {self.satellite}"


class BatchState(models.TextChoices):
    WAITING = "waiting"
    SIGNED = "signed"
    STORED = "stored"
    DELIVERED = "delivered"
    EXPIRED = "expired"
    WITHDRAWN = "withdrawn"


RESERVING = (BatchState.SIGNED, BatchState.STORED)
OPEN = (BatchState.WAITING, *RESERVING)


class Batch(models.Model):
    """Instructions that one station delivers by itself, in a window that is reserved for it."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="batches")
    station = models.ForeignKey(Station, models.PROTECT, related_name="batches")
    start = models.DateTimeField()
    end = models.DateTimeField()
    state = models.CharField(max_length=16, choices=BatchState, default=BatchState.WAITING, db_index=True)
    withdrawing = models.BooleanField(default=False)
    counter = models.PositiveBigIntegerField(null=True)
    messages = models.JSONField(default=list)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"Batch {self.pk} at {self.station}"

    @property
    def may_still_run(self) -> bool:
        """Once it is signed, only the station's word or the end of the window rules a delivery out."""
        return self.state in OPEN


class State(models.TextChoices):
    PREPARING = "preparing"
    AWAITING_APPROVAL = "awaiting_approval"
    READY = "ready"
    SENDING = "sending"
    SENT = "sent"
    ANSWERED = "answered"
    COMPLETED = "completed"
    FAILED = "failed"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    UNKNOWN = "unknown"
    LOST = "lost"


UNSENT = (State.PREPARING, State.AWAITING_APPROVAL, State.READY)
IN_FLIGHT = (State.SENDING, State.SENT)
UNFINISHED = (*UNSENT, *IN_FLIGHT, State.ANSWERED)
MISCARRIED = (State.FAILED, State.UNKNOWN, State.LOST, State.EXPIRED)


class CommandKind(models.TextChoices):
    COMMAND = "command"
    DIAGNOSTIC = "diagnostic"


class OnFailure(models.TextChoices):
    DISCARD = "discard", "Discard it and go on"
    RETRY = "retry", "Move it to the front of the next pass"
    STOP = "stop", "Stop the queue"


class Awaiting(models.TextChoices):
    """What an answered command still waits for."""

    RESULT = "result"
    SCHEDULE = "schedule"
    FILE = "file"
    VERIFICATION = "verification"


class Command(models.Model):
    """A command or a diagnostic. Its number and bytes are fixed at its first attempt, and reused by every other."""

    satellite = models.ForeignKey(Satellite, models.PROTECT, related_name="commands", db_index=False)
    name = models.CharField(max_length=255)
    kind = models.CharField(max_length=16, choices=CommandKind)
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=20, choices=State)
    note = models.TextField(blank=True, help_text="Why it is in this state.")
    result = models.JSONField(null=True)
    position = models.BigIntegerField()
    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="commands")
    run = models.ForeignKey("commands.Run", models.PROTECT, null=True, related_name="commands")
    rule = models.ForeignKey("commands.Rule", models.SET_NULL, null=True, related_name="commands")
    retry_of = models.OneToOneField("self", models.PROTECT, null=True, related_name="retried_as")

    for_pass = models.ForeignKey(Pass, models.SET_NULL, null=True, related_name="commands")
    not_before = models.DateTimeField(null=True)
    expires_at = models.DateTimeField(null=True)
    execute_at = models.DateTimeField(null=True, help_text="By the onboard clock.")
    on_failure = models.CharField(max_length=16, choices=OnFailure, default=OnFailure.DISCARD)
    retries = models.PositiveSmallIntegerField(default=0)
    deferred_in = models.PositiveIntegerField(default=0, help_text="It waits for a contact after this one.")

    hazardous = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(default=1)
    editor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    approver = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()
    idempotency_key = models.CharField(max_length=255, null=True)
    request_digest = models.CharField(max_length=64, blank=True)

    instruction = models.PositiveBigIntegerField(null=True)
    address = models.PositiveSmallIntegerField(null=True)
    port = models.PositiveSmallIntegerField(null=True)
    body = models.BinaryField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    first_sent_at = models.DateTimeField(null=True)
    last_sent_at = models.DateTimeField(null=True)
    answered_at = models.DateTimeField(null=True)
    awaiting = models.CharField(max_length=16, choices=Awaiting, blank=True)
    started_onboard = models.BigIntegerField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["satellite", "state", "position"]),
            models.Index(fields=["satellite", "last_sent_at"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["satellite", "instruction"], name="instruction_never_reused"),
            models.UniqueConstraint(
                fields=["satellite", "author", "idempotency_key"], name="one_command_per_key"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} #{self.pk}"


class Stage(models.Model):
    """A step in a command's history. Each attempt to send it is one."""

    command = models.ForeignKey(Command, models.PROTECT, related_name="stages")
    state = models.CharField(max_length=20, choices=State)
    time = models.DateTimeField()
    station = models.CharField(max_length=64, blank=True)
    author = models.CharField(max_length=150, blank=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.command}: {self.state}"
