from telemetry.models import uploads
from telemetry.models.archive import (
    Frame,
    LoggedError,
    Reception,
    RetrievalCursor,
    RetrievalRequest,
    RetrievalState,
    Sample,
    SampleStatus,
    Series,
)

__all__ = [
    "Frame",
    "LoggedError",
    "Reception",
    "RetrievalCursor",
    "RetrievalRequest",
    "RetrievalState",
    "Sample",
    "SampleStatus",
    "Series",
    "uploads",
]
