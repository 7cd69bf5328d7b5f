"""What pages are made from, and those of accounts, events and a satellite's settings."""

from missions.pages.base import Context, Page, SatelliteAction, SatellitePage
from missions.pages.tasks import Outcome, Task

__all__ = ["Context", "Outcome", "Page", "SatelliteAction", "SatellitePage", "Task"]
