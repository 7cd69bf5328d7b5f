"""How every process logs: to standard error, as text or as a JSON object on each line."""

import os
from typing import Any


def log_settings(process: str = "%(name)s") -> dict[str, Any]:
    """For `logging.config.dictConfig`."""
    formatter: dict[str, Any] = {"format": f"%(asctime)s %(levelname)s {process}: %(message)s"}
    if os.environ.get("GROUNDSEG_LOG_FORMAT", "").lower() == "json":
        formatter = {
            "()": "pythonjsonlogger.json.JsonFormatter",
            "fmt": "%(levelname)s %(name)s %(process)d %(message)s",
            "rename_fields": {"levelname": "level", "name": "logger"},
            "timestamp": "time",
        }
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": formatter},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
        "root": {
            "handlers": ["stderr"],
            "level": (os.environ.get("GROUNDSEG_LOG_LEVEL") or "WARNING").upper(),
        },
        "loggers": {"django": {"handlers": [], "level": "ERROR"}},
    }
