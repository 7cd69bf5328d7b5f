from django.conf import settings
from django.core.validators import URLValidator, validate_email
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Satellite(models.Model):
    slug = models.SlugField(unique=True, help_text="Its name in addresses and in stations' files.")
    name = models.CharField(max_length=200)
    norad_id = models.PositiveIntegerField("NORAD id", null=True, blank=True)
    private = models.BooleanField(default=False, help_text="Hidden from all but its crew.")
    emulated = models.BooleanField(default=False, help_text="Its pages say that it is not real.")
    takes_amateur_frames = models.BooleanField(
        default=True, help_text="By SiDS and as recordings, unless private."
    )
    launched_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["slug"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("satellite", args=[self.slug])


class Definition(models.Model):
    """One version of a mission definition, as it was written. Versions are added, never changed."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="definitions")
    version = models.PositiveIntegerField()
    text = models.TextField()
    valid_from = models.DateTimeField(
        null=True, blank=True, help_text="Frames from before this keep the older version. Empty: all frames."
    )
    valid_until = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["satellite", "version"], name="definition_version")]

    def __str__(self) -> str:
        return f"{self.satellite} version {self.version}"


class Role(models.TextChoices):
    GUEST = "guest"
    OPERATOR = "operator"
    ADMINISTRATOR = "administrator"


class Membership(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    satellite = models.ForeignKey(Satellite, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=16, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "satellite"], name="one_role_per_satellite")]

    def __str__(self) -> str:
        return f"{self.user}: {self.role} of {self.satellite}"


class ApiToken(models.Model):
    """Only the token's digest is kept, so it is shown once, when it is made."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    expires_at = models.DateTimeField(null=True, blank=True)
    role = models.CharField(
        max_length=16, choices=Role, default=Role.ADMINISTRATOR, help_text="The most that it may act as."
    )
    satellite = models.ForeignKey(
        Satellite,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty: all of the user's.",
    )

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return f"{self.user}: {self.name}"

    @property
    def is_limited(self) -> bool:
        return self.role != Role.ADMINISTRATOR or self.satellite_id is not None


class EventKind(models.TextChoices):
    LINK = "link"
    STATION = "station"
    COMMAND = "command"
    DIAGNOSTIC = "diagnostic"
    ERROR = "error"
    SECURITY = "security"
    MISSION = "mission"
    RULE = "rule"
    ALARM = "alarm"
    PASS = "pass"


class Severity(models.TextChoices):
    INFO = "info"
    WARNING = "warning"
    CRITICAL = "critical"


class Event(models.Model):
    """A line of the log. One without a satellite concerns a station, and shows in every satellite's log."""

    satellite = models.ForeignKey(Satellite, models.CASCADE, null=True, blank=True, related_name="events")
    time = models.DateTimeField()
    kind = models.CharField(max_length=16, choices=EventKind)
    severity = models.CharField(max_length=16, choices=Severity, default=Severity.INFO)
    text = models.TextField()
    station = models.CharField(max_length=64, blank=True)
    public = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["satellite", "-time"]), models.Index(fields=["-time"])]

    def __str__(self) -> str:
        return self.text


class Revision(models.Model):
    """One row, whose mark changes with anything that the contact service keeps in memory."""

    mark = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.mark


class AuditEntry(models.Model):
    """Who did what. Names are copied in, and the database itself refuses to change or delete a row."""

    time = models.DateTimeField()
    user = models.CharField(max_length=150)
    satellite = models.CharField(max_length=50, blank=True)
    action = models.CharField(max_length=50)
    target = models.CharField(max_length=300, blank=True)
    details = models.JSONField(default=dict)

    class Meta:
        verbose_name_plural = "audit trail"
        indexes = [models.Index(fields=["satellite", "-id"])]

    def __str__(self) -> str:
        return f"{self.user}: {self.action} {self.target}"


def validate_address(text: str) -> None:
    (URLValidator(["http", "https"]) if "://" in text else validate_email)(text)


class Recipient(models.Model):
    """An email address or a webhook, and what it wants to hear of."""

    address = models.CharField(
        max_length=500, validators=[validate_address], help_text="An email address or a URL."
    )
    satellite = models.ForeignKey(
        Satellite,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty: every satellite.",
    )
    rules = models.BooleanField(default=True, help_text="Rules that notify, and queues that stop.")
    alarms = models.BooleanField(default=True)
    stations = models.BooleanField(default=True, help_text="Stations that fail and recover.")

    def __str__(self) -> str:
        return self.address


class Notification(models.Model):
    """A message that waits for one recipient. It is written with its cause and delivered by a job."""

    recipient = models.ForeignKey(Recipient, models.CASCADE, related_name="+")
    content = models.JSONField()
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(null=True, db_index=True, help_text="Empty once delivered or given up.")
    failure = models.TextField(blank=True)

    def __str__(self) -> str:
        return str(self.content["subject"])
