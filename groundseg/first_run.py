"""Who may create the first account."""

from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User

from groundseg.data_dir import DataDir


def setup_code() -> str | None:
    """Only whoever runs the server can read it, so no passer-by claims a new installation."""
    return None if User.objects.exists() else DataDir(Path(settings.DATA_DIR)).secret("setup.code")
