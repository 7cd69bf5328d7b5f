from telemetry.models.alarms import Alarm, AlarmKind, Vigil
from telemetry.models.dashboards import Dashboard
from telemetry.models.frames import Forwarder, Frame, Reception, Source, SourceKind
from telemetry.models.jobs import UNDER_WAY, Job, JobKind, JobState
from telemetry.models.onboard import LoggedError, RetrievalCursor, RetrievalRequest, RetrievalState
from telemetry.models.recordings import Recording, RecordingKind
from telemetry.models.samples import CURRENT, ClockSpan, Rollup, Sample, SampleStatus, Series

__all__ = [
    "CURRENT",
    "UNDER_WAY",
    "Alarm",
    "AlarmKind",
    "ClockSpan",
    "Dashboard",
    "Forwarder",
    "Frame",
    "Job",
    "JobKind",
    "JobState",
    "LoggedError",
    "Reception",
    "Recording",
    "RecordingKind",
    "RetrievalCursor",
    "RetrievalRequest",
    "RetrievalState",
    "Rollup",
    "Sample",
    "SampleStatus",
    "Series",
    "Source",
    "SourceKind",
    "Vigil",
]
