"""Booking one pass by hand."""

from datetime import datetime
from typing import Any

from django.utils import timezone

from missions.pages import Outcome, Task
from missions.pages.inputs import time_input
from passes import booking


class _OnComingPass(Task):
    @classmethod
    def offered(cls, page: Any) -> bool:
        return super().offered(page) and page.chosen.los > timezone.now()


class Book(_OnComingPass):
    key, title, button, other_button = "book", "Book by hand", "Book it", "Leave it out"
    about = "The scheduler works around what you decide. Leave the times empty for the whole pass."
    start = time_input("From")
    end = time_input("To")

    def perform(self, now: datetime) -> Outcome:
        if self.chose_other:
            booking.skip(self.page.chosen, self.by, now)
            return "The pass is left out."
        booking.book(self.page.chosen, self.by, now, self.cleaned_data["start"], self.cleaned_data["end"])
        return "The pass is booked."


class Release(_OnComingPass):
    key = "release"

    def perform(self, now: datetime) -> Outcome:
        booking.leave_to_scheduler(self.page.chosen, self.by, now)
        return "The scheduler now decides on this pass."
